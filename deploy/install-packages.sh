#!/usr/bin/env bash
# Installs the missing Debian packages of the given lists in deploy/packages.
# Usage: install-packages.sh LIST...   (a list "test" also takes in test-*.txt)
set -euo pipefail
shopt -s nullglob
lists="$(dirname "$0")/packages"

missing=()
for list in "$@"; do
  while read -r package; do
    status=$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null || true)
    [[ $status == installed* ]] || missing+=("$package")
  done < <(grep -hv '^#' "$lists/$list.txt" "$lists/$list"-*.txt)
done
((${#missing[@]})) || exit 0

as_root=()
((EUID == 0)) || as_root=(sudo)
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${missing[@]}"
