#!/usr/bin/env bash
# Prints the licences of the crates that are linked in, HiGHS's among them. LICENSE covers the workspace's own crates.
set -euo pipefail
cd "$(dirname "$0")/.."

here=$(pwd -P)
host=$(rustc -vV | sed -n 's/^host: //p')
cargo metadata --locked --format-version 1 --filter-platform "$host" | grep -o '"manifest_path":"[^"]*"' |
    cut -d'"' -f4 | grep -vF -e "$here/Cargo.toml" -e "$here/crates/" -e "$here/bindings/" | while read -r manifest; do
        crate=$(dirname "$manifest")
        find "$crate" -maxdepth 2 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' \) | sort | while read -r file; do
            printf '\n==== %s ====\n\n' "${file#"$(dirname "$crate")"/}"
            cat "$file"
        done
    done
