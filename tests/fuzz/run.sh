#!/usr/bin/env bash
# Fuzzes the parsers with libFuzzer under AddressSanitizer and UBSan.
# Usage: tests/fuzz/run.sh [SECONDS_EACH [TARGET...]]; the targets are the folders of seeds/.
set -euo pipefail
cd "$(dirname "$0")/../.."

seconds=${1:-60}
(($#)) && shift
if (($# == 0)); then
  for folder in tests/fuzz/seeds/*; do set -- "$@" "${folder##*/}"; done
fi

deploy/install-packages.sh build test fuzz
cmake -S . -B build/fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_UNITY_BUILD=ON \
  -DCMAKE_UNITY_BUILD_BATCH_SIZE=24 -DMETERGATE_TESTS=ON -DMETERGATE_FUZZ=ON \
  -DCMAKE_CXX_FLAGS='-w -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all' \
  >/dev/null
cmake --build build/fuzz --target fuzzer --parallel "$(nproc)"

status=0
for target in "$@"; do
  mkdir -p "build/fuzz/corpus/$target" build/fuzz/findings
  log=build/fuzz/$target.log
  if FUZZ_TARGET=$target build/fuzz/bin/fuzzer -max_total_time="$seconds" -max_len=4096 -timeout=20 \
    -artifact_prefix="build/fuzz/findings/$target-" "build/fuzz/corpus/$target" \
    "tests/fuzz/seeds/$target" 2>"$log"; then
    echo "$target: $(tail -n 1 "$log")"
  else
    echo "$target: FAILED; see $log and build/fuzz/findings"
    status=1
  fi
done
exit "$status"
