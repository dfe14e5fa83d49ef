#!/usr/bin/env bash
# Installs each argument, which is anything that pip takes, in a new environment outside the checkout. It tries the
# package with NumPy alone, and then beside highspy and SciPy, which carry their own HiGHS.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# A build from source takes HiGHS from the target folder, which it does only if this setting is the same.
export CMAKE_TOOLCHAIN_FILE="${CMAKE_TOOLCHAIN_FILE:-$root/.cargo/highs.cmake}"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1

for source in "$@"; do
    echo "Installing $source"
    python3 -m venv --clear env
    env/bin/pip install --quiet "$source"
    env/bin/python -c 'import pmedian; assert pmedian.solve([[0, 2], [3, 0]], 1).objective == 2'
    env/bin/pip install --quiet highspy scipy pytest
    env/bin/pytest --quiet "$root"/bindings/python/tests/test_{command,package}.py
done
