#!/usr/bin/env bash
# Fails if the wheel's build gives a crate other features than the tests' build does. Cargo would then compile that crate
# again, with all that depends on it: the solver, or even HiGHS.
set -euo pipefail
cd "$(dirname "$0")/.."

crates() { cargo tree --locked --prefix none --format '{p} {f}' "$@" | sed 's/ (\*)$//' | sort -u; }
tested=$(crates --edges normal,build,dev)
different=$(comm -13 <(echo "$tested") <(crates --edges normal,build --package pmedian-python) |
    awk 'NR == FNR { shared[$1, $2]; next } ($1, $2) in shared' <(echo "$tested") -)
if [ -n "$different" ]; then
    echo "The wheel builds these crates with other features than the tests do:" >&2
    echo "$different" >&2
    echo "Compare them by \`cargo tree -e features -i CRATE\`, and see bindings/python/Cargo.toml." >&2
    exit 1
fi
