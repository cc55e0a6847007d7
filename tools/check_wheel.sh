#!/usr/bin/env bash
# Install the wheel in a new environment outside the checkout, and run the commands there.
set -euo pipefail
python="${1:-python3}"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1 UCG_CACHE="$scratch/cache"
unset PYTHONPATH UCG_DATA

"$python" -m pip wheel --no-deps --wheel-dir "$scratch" "$(dirname "$0")/.."
if [ -n "${UV:-}" ]; then
    "$python" -m venv --without-pip "$scratch/env"
    "$UV" pip install --quiet --python "$scratch/env/bin/python" "$scratch"/*.whl
else
    "$python" -m venv "$scratch/env"
    "$scratch/env/bin/pip" install --no-compile "$scratch"/*.whl
fi
cd "$scratch"
env/bin/ucg rank les-miserables --measure degree --top 3
env/bin/ucg notebooks mine
printf 'from,to,score\nAlpha,Beta,0.9\nBeta,Gamma,0.5\n' > mine.csv
env/bin/ucg report 00_start --graph mine.csv -p measure degree
test -s mine/08_benchmarks.ipynb
grep -q 'Beta has the highest expected degree' reports/00_start.html
