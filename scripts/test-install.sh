#!/usr/bin/env bash
# Installs the committed workspace from its packages and from a git URL, and has each binary open the
# workbench in an empty folder. HiGHS is taken from the target folder. Arguments go to Cargo.
set -euo pipefail
cd "$(dirname "$0")/.."
mkdir -p "${CARGO_TARGET_DIR:=target}"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
export CARGO_TARGET_DIR
# `cargo install` does not read .cargo/config.toml, and without this setting it would compile HiGHS again.
export CMAKE_TOOLCHAIN_FILE="${CMAKE_TOOLCHAIN_FILE:-$PWD/.cargo/highs.cmake}"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cargo package --workspace --exclude pmedian-python --locked --no-verify --target-dir "$scratch"
for package in "$scratch"/package/*.crate; do
    name=$(basename "$package")
    mkdir "$scratch/${name%-[0-9]*}"
    tar -xzf "$package" --strip-components=1 -C "$scratch/${name%-[0-9]*}"
done

# The root package asks the registry for the other three, so each is patched in from its unpacked package.
patches=()
for crate in "$scratch"/pmedian-*; do
    patches+=(--config "patch.crates-io.$(basename "$crate").path='$crate'")
done
# A patched crate has no source or checksum in a lock file. Without those lines, `--locked` accepts the package's own.
lock="$scratch/pmedian/Cargo.lock"
awk '/^name = / { is_patched = /"pmedian-/ } !(is_patched && /^(source|checksum) = /)' "$lock" >"$lock.patched"
mv "$lock.patched" "$lock"

cargo install --locked --root "$scratch/from-package" --path "$scratch/pmedian" "${patches[@]}" "$@"
cargo install --locked --root "$scratch/from-git" --git "file://$PWD" --rev "$(git rev-parse HEAD)" "$@" pmedian
for root in from-package from-git; do
    PMEDIAN_INSTALLED="$scratch/$root/bin/pmedian" cargo test --release --locked --test release "$@" first_start::
done
