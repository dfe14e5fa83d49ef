#!/usr/bin/env bash
# Builds this machine's release archive into dist/, and tries the binary in it. Arguments go to Cargo.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

flags=(-C strip=debuginfo)
if [ "$(uname -s)" = Linux ]; then
    # A static binary asks nothing of an old cluster's glibc or libstdc++. HiGHS's crate asks for
    # the shared libstdc++, so the linker is shown the static one first.
    ln -s "$("${CXX:-c++}" -print-file-name=libstdc++.a)" "$scratch/libstdc++.a"
    flags+=(-C target-feature=+crt-static -L "native=$scratch")
else
    export MACOSX_DEPLOYMENT_TARGET=11.0
fi
cargo rustc --release --locked --bin pmedian "$@" -- "${flags[@]}"
built="${CARGO_TARGET_DIR:-target}/release/pmedian"
if [ "$(uname -s)" = Linux ] && [[ $(objdump -p "$built") == *NEEDED* ]]; then
    echo "$built needs shared libraries" >&2
    exit 1
fi

name="pmedian-$("$built" --version | cut -d' ' -f2)-$(uname -s | tr '[:upper:]' '[:lower:]')-$(uname -m)"
root="$scratch/$name"
mkdir -p "$root"/{bin,share/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d,doc/pmedian}} dist
pmedian="$root/bin/pmedian"
cp "$built" "$pmedian"
"$pmedian" man --output "$root/share/man/man1"
"$pmedian" completions bash > "$root/share/bash-completion/completions/pmedian"
"$pmedian" completions zsh > "$root/share/zsh/site-functions/_pmedian"
"$pmedian" completions fish > "$root/share/fish/vendor_completions.d/pmedian.fish"
cp -R README.md CHANGELOG.md CITATION.cff CONTRIBUTING.md LICENSE docs "$root/share/doc/pmedian/"
scripts/licences.sh > "$root/share/doc/pmedian/THIRD-PARTY-LICENCES"

"$pmedian" init "$scratch/trial" > /dev/null
(
    cd "$scratch/trial"
    "$pmedian" generate uniform -n 60 -o points.tsp
    "$pmedian" solve points.tsp -p 5 --preset paper --quiet > /dev/null
    "$pmedian" run experiments/template.toml
    "$pmedian" verify output/template > /dev/null
)

tar -czf "dist/$name.tar.gz" -C "$scratch" "$name"
echo "dist/$name.tar.gz"
