#!/usr/bin/env bash
# Installs Metergate into a clean Debian 12 root, and runs the main job there with no checkout.
# Usage: tests/install/run.sh package   from the packages; also upgrades, removes and purges them
#        tests/install/run.sh clone     from a clone of the last commit, with cmake --install
#        tests/install/run.sh readme    the same, after the README's two commands
set -euo pipefail
# shellcheck source=toolchains/debian.sh
source "$(dirname "$0")/../../toolchains/debian.sh"
case ${1-} in
  package) script=from_package.sh ;;
  clone | readme) script=from_clone.sh ;;
  *) echo "Usage: tests/install/run.sh package|clone|readme" >&2 && exit 2 ;;
esac
become_root "$0" "$@"
cd "$(dirname "$0")/../.."
deploy/install-packages.sh root

given=$(mktemp -d)
trap 'rm -rf "$given"' EXIT
chmod 755 "$given"
# The demo's scripts are the main job. They bring no program or data of the product.
mkdir "$given/deploy"
cp -r deploy/demo.sh deploy/demo "$given/deploy"
cp "tests/install/$script" "$given"
if [[ $1 == package ]]; then
  deploy/package.sh
  cp build/packages/*_"$(dpkg --print-architecture)".deb "$given"
else
  git -c safe.directory='*' clone --quiet --bare . "$given/metergate.git"
fi

# mmdebstrap mounts /proc, /sys and /dev for the hook, and throws the root away afterwards.
bootstrap /dev/null --mode=root --variant=minbase \
  --customize-hook="cp -a '$given' \"\$1/given\"" \
  --customize-hook="chroot \"\$1\" env -i HOME=/root PATH=/usr/local/bin:/usr/sbin:/usr/bin \
    DEBIAN_FRONTEND=noninteractive /given/$script $1 </dev/null"
echo "A clean root runs the main job: $1"
