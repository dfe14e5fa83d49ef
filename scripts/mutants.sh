#!/usr/bin/env bash
# Runs cargo-mutants on each file that a proof rests on, against the unit tests of that file's part.
#
# Usage: scripts/mutants.sh [PATTERN [OPTION...]]. PATTERN picks files, and the options go to cargo-mutants.
set -euo pipefail
cd "$(dirname "$0")/.."

# Each file of the solver, and the tests that must notice a change to it.
parts='
lp/bound.rs                    lp::tests
numerics/parity.rs             parity::
state/bounds.rs                state::
problem/reduced_costs.rs       reduced_costs::
problem/mod.rs                 problem::tests
benders/cuts.rs                benders::tests::after_any_edits
benders/zero_half.rs           no_zero_half_cut
lagrangian/evaluation.rs       lagrangian::c
lagrangian/cells.rs            lagrangian::cells::
lagrangian/cuts/mod.rs         lagrangian::cuts::
lagrangian/separation.rs       each_cut_is_half
islands/knapsack.rs            knapsack
islands/value_function.rs      knapsack
dynamic_program/table.rs       dynamic_program::
dynamic_program/pass.rs        dynamic_program::
zones/decomposition.rs         zones::
presolve/*.rs                  presolve::
covering/cuts.rs               covering::
covering/matrix.rs             covering::
covering/quick_nodes.rs        covering::
covering/tree.rs               covering::
subgradient/group.rs           subgradient::
subgradient/table.rs           subgradient::
subgradient/node.rs            subgradient::
tree/*.rs                      tree::
'

CARGO_TARGET_DIR="$(realpath -m "${CARGO_TARGET_DIR:-target}")"
export CARGO_TARGET_DIR RUST_BACKTRACE=0
results="$CARGO_TARGET_DIR/mutants"

# The mutants go into a copy of the workspace in which the solver is unoptimised, so that it is rebuilt in seconds.
copy="$results/workspace"
rm -rf "$copy"
mkdir -p "$copy"
cp -R .cargo Cargo.lock Cargo.toml README.md benches crates src "$copy"
printf '[profile.release.package.pmedian-solver]\nopt-level = 0\nincremental = true\n' >>"$copy/Cargo.toml"
# CMake's settings keep their path, so that HiGHS is not compiled again for that reason.
export CMAKE_TOOLCHAIN_FILE="${CMAKE_TOOLCHAIN_FILE:-$PWD/.cargo/highs.cmake}"

while read -r file tests; do
    output="$results/$(tr '/*' '--' <<<"${file%.rs}")"
    mkdir -p "$output"
    # 2 and 3 say that some mutant survived or hung.
    cargo mutants --dir "$copy" --in-place --package pmedian-solver --file "crates/pmedian-solver/src/$file" \
        --output "$output" "${@:2}" -- "$tests" </dev/null || [[ $? == [23] ]]
done < <(grep -E "${1:-.}" <<<"$parts")

for verdict in caught timeout unviable missed; do
    echo "$verdict: $(cat "$results"/*/mutants.out/$verdict.txt | wc -l)"
done
