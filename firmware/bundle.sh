#!/usr/bin/env bash
# Packs a root folder, such as build.sh leaves in build/firmware/BOARD/root, as a signed update.
# Usage: firmware/bundle.sh BOARD ROOT FILE   METERGATE_KEYS names the folder of the signing key.
set -euo pipefail
(($# == 3)) || { echo "Usage: firmware/bundle.sh BOARD ROOT FILE" >&2 && exit 2; }
root=$(realpath -e "$2") file=$(realpath "$3")
# shellcheck source=firmware/steps/board.sh
source "$(dirname "$0")/steps/board.sh" "$1"

content=$(mktemp -d "$out/bundle.XXXXXX")
trap 'rm -rf "$content" "$content.raucb"' EXIT
make_slot "$root" "$content/root.img"
cp firmware/install-check "$root/usr/lib/metergate-firmware/release" "$content"
cat >"$content/manifest.raucm" <<END
[update]
compatible=metergate-$board
version=$(sed -n 's/^VERSION=//p' "$content/release")

[bundle]
format=verity

[hooks]
filename=install-check
hooks=install-check

[image.root]
filename=root.img
END
quietly rauc bundle --cert="$keys/signing.crt" --key="$keys/signing.key" \
  --signing-keyring="$keys/signing.crt" --mksquashfs-args='-comp zstd' "$content" "$content.raucb"
mv "$content.raucb" "$file"
