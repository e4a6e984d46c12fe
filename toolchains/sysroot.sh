#!/usr/bin/env bash
# Unpacks Debian 12's libraries for another architecture into build/sysroot-ARCH. It runs none of
# that architecture's code.
# Usage: toolchains/sysroot.sh armhf|arm64
set -euo pipefail
cd "$(dirname "$0")/.."
source toolchains/debian.sh
choose_architecture "${1-}"
sysroot=$PWD/build/sysroot-$1

deploy/install-packages.sh cross
packages=libc6-dev,libstdc++6,libgmock-dev,$(packages_of deploy/packages/build-libraries.txt)
[[ $(cat "$sysroot/packages" 2>/dev/null) != "$packages" ]] || exit 0

echo "Making $sysroot"
rm -rf "$sysroot"
mkdir -p build
# The shlibs files say which package a program depends on for each library.
# shellcheck disable=SC2016 # the hook's own shell expands it
bootstrap "$sysroot" --mode=chrootless --variant=extract --arch="$1" --include="$packages" \
  --extract-hook='for deb in "$1"/var/cache/apt/archives/lib*.deb "$1"/var/cache/apt/archives/zlib*.deb
    do dpkg-deb --info "$deb" shlibs 2>/dev/null || true; done >"$1/shlibs"'

# qemu-user would look for /dev/ptmx and the like in here first.
rm -rf "${sysroot:?}"/{dev,etc,tmp,var}
# An absolute link would lead to this machine's own libraries.
find "$sysroot" -type l -lname '/*' -print0 | while IFS= read -rd '' link; do
  ln -sfnr "$sysroot$(readlink "$link")" "$link"
done
echo "$packages" >"$sysroot/packages"
