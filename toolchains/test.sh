#!/usr/bin/env bash
# Cross-builds the unit tests, runs them under qemu-user, and compares a month's bill with this
# machine's own.
# Usage: toolchains/test.sh armhf|arm64
set -euo pipefail
cd "$(dirname "$0")/.."

toolchains/build.sh "${1-}" -DMETERGATE_TESTS=ON
deploy/install-packages.sh pytest
# An emulated year would take a quarter of an hour.
METERGATE_YEAR_DAYS=${METERGATE_YEAR_DAYS:-20} \
  ctest --test-dir "build/$1" --parallel "$(nproc)" --output-on-failure --no-tests=error

[[ -e build/release/build.ninja ]] || cmake --preset release
cmake --build --preset release --parallel "$(nproc)" --target metergate
METERGATE_ARCHITECTURES=$1 /usr/bin/python3 -m pytest -q tests/cross
