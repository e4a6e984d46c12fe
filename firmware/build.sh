#!/usr/bin/env bash
# Builds a board's disk image and its signed update into build/firmware/BOARD.
# Usage: firmware/build.sh [BOARD]   METERGATE_KEYS names the folder of the signing key.
set -euo pipefail
# shellcheck source=toolchains/debian.sh
source "$(dirname "$0")/../toolchains/debian.sh"
become_root "$0" "$@"
# shellcheck source=firmware/steps/board.sh
source "$(dirname "$0")/steps/board.sh" "${1:-qemu-virt}"
source firmware/steps/keys.sh
source firmware/steps/base.sh
source firmware/steps/root.sh
source firmware/steps/disk.sh

deploy/package.sh "$architecture"
deploy/install-packages.sh firmware
package=$(echo build/packages/metergate_*_"$architecture".deb)

make_keys
make_base "$package"
make_root "$package"
make_disk
firmware/bundle.sh "$board" "$out/root" "$out/update.raucb"

echo "Built in $out:"
(cd "$out" && du -h disk.img update.raucb)
