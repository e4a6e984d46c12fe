#!/usr/bin/env bash
# Installs what is missing, then builds, tests and lints, and cross-builds the packages for armhf.
# Usage: tests/run.sh [PRESET]   With a preset such as asan, only the tests run, on that build.
set -euo pipefail
cd "$(dirname "$0")/.."
preset=${1:-release}

deploy/install-packages.sh build demo test

cmake --preset "$preset" -DMETERGATE_TESTS=ON
cmake --build --preset "$preset" --parallel "$(nproc)"
ctest --test-dir "build/$preset" --parallel "$(nproc)" --output-on-failure --no-tests=error
METERGATE_BIN=build/$preset/bin /usr/bin/python3 -m pytest -q tests/e2e
(($# == 0)) || exit 0

tests/lint.sh
deploy/package.sh armhf
METERGATE_ARCHITECTURES=armhf /usr/bin/python3 -m pytest -q tests/cross
