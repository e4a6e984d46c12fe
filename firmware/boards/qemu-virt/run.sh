#!/usr/bin/env bash
# Boots a disk image, with the technician's console on this terminal. Ctrl-A X cuts the power.
# The image is written to, so use a copy. This machine's loopback is 10.0.2.2 to the gateway.
# Usage: run.sh DISK [QEMU-OPTION...]   METERGATE_LINE=HOST:PORT leads its RS-485 adapter to a
#                                       simulator's rtu_over_tcp port.
set -euo pipefail
(($#)) || { echo "Usage: run.sh DISK [QEMU-OPTION...]" >&2 && exit 2; }
built=$(dirname "$0")/../../../build/firmware/qemu-virt

adapter=()
if [[ -n ${METERGATE_LINE-} ]]; then
  adapter=(-chardev "socket,id=line,host=${METERGATE_LINE%:*},port=${METERGATE_LINE##*:},nodelay=on"
    -device 'usb-serial,chardev=line,serial=RS485')
fi

exec qemu-system-arm -machine virt,highmem=off -cpu cortex-a15 -m 128 -nographic \
  -bios "$built/u-boot.bin" -drive "if=pflash,index=1,format=raw,readonly=on,file=$built/flash.img" \
  -drive "if=none,id=disk,format=raw,file=${1//,/,,}" -device virtio-blk-device,drive=disk \
  -netdev user,id=net,ipv6=off -device virtio-net-device,netdev=net \
  -device virtio-rng-device -device qemu-xhci "${adapter[@]}" "${@:2}"
