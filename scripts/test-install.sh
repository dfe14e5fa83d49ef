#!/usr/bin/env bash
# Installs the committed crate from its package and from a git URL, and has each binary open the
# workbench in an empty folder. HiGHS is taken from the target folder. Arguments go to Cargo.
set -euo pipefail
cd "$(dirname "$0")/.."
mkdir -p "${CARGO_TARGET_DIR:=target}"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
export CARGO_TARGET_DIR
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cargo package --locked --no-verify --target-dir "$scratch"
tar -xzf "$scratch"/package/pmedian-*.crate -C "$scratch"
cargo install --locked --root "$scratch/from-package" --path "$scratch"/pmedian-*/ "$@"
cargo install --locked --root "$scratch/from-git" --git "file://$PWD" --rev "$(git rev-parse HEAD)" "$@" pmedian
for root in from-package from-git; do
    PMEDIAN_INSTALLED="$scratch/$root/bin/pmedian" cargo test --release --locked --test release "$@" first_start::
done
