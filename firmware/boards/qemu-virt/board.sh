# shellcheck shell=bash disable=SC2034,SC2154 # the build's steps share these
# QEMU's ARM `virt` board, with a Cortex-A15.

architecture=armhf
slot_mib=320
data_mib=1024
# A file in the kernel's package. QEMU makes its own.
device_tree=
# What reaches the root, and the watchdog. This kernel has no driver for any that QEMU emulates.
boot_modules=(virtio_mmio virtio_blk crc32c_generic ext4 softdog)
# What those would bring along, and this processor cannot load. The initramfs stops at such a one.
unfit_modules=(crc32-arm-ce)

# add_boot_loader BASE OUT: a real board writes U-Boot into the first 8 MiB of OUT/disk.img.
add_boot_loader() {
  cp "$1/usr/lib/u-boot/qemu_arm/u-boot.bin" "$2"
  mkenvimage -s 0x40000 -o "$2/flash.img" "$board_dir/u-boot.env"
  truncate -s 64M "$2/flash.img"
}
