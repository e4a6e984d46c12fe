#!/usr/bin/env bash
# Installs what is missing, then builds and runs every test and linter.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh build demo test

for preset in release asan; do
  cmake --preset "$preset"
  cmake --build --preset "$preset"
done
ctest --preset asan
METERGATE_BIN=build/release/bin /usr/bin/python3 -m pytest -q tests/e2e
tests/lint.sh
