#!/usr/bin/env bash
# Runs the linters. With folders as arguments, such as gateway/store, clang-tidy reads only those.
set -euo pipefail
cd "$(dirname "$0")/.."

sources() { find .ci deploy drivers firmware gateway proto tests toolchains -type f \( "$@" \) -print0; }

sources -name '*.cpp' -o -name '*.hpp' | xargs -0r clang-format-19 --dry-run --Werror
sources -name '*.sh' -o -exec awk '{ exit !/^#!.*sh$/ }' {} ';' -size +0 |
  xargs -0r shellcheck --external-sources
/usr/bin/python3 -m flake8
sources -name '*.py' -not -path 'tests/*' | xargs -0r /usr/bin/python3 -m mypy --strict
tsc --project gateway/web/jsconfig.json

cmake --preset lint >/dev/null
cmake --build build/lint --target proto_sources >/dev/null
(($#)) || set -- drivers gateway tests
patterns=()
for folder in "$@"; do patterns+=(-e "/build/lint/${folder%/}/" -e "$PWD/${folder%/}/"); done
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/lint/compile_commands.json | grep -F "${patterns[@]}" |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy-19 -p build/lint --quiet --config-file=.clang-tidy \
    --extra-arg=-w --extra-arg=-fno-caret-diagnostics
