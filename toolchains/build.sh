#!/usr/bin/env bash
# Cross-builds the programs into build/ARCH/bin, after making the sysroot.
# Usage: toolchains/build.sh armhf|arm64 [CMAKE-OPTION...]
set -euo pipefail
cd "$(dirname "$0")/.."
source toolchains/debian.sh
choose_architecture "${1-}"

deploy/install-packages.sh build cross "$1"
toolchains/sysroot.sh "$1"
cmake --preset "$@"
cmake --build --preset "$1" --parallel "$(nproc)"
