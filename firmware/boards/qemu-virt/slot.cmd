# Starts the kernel of the slot that boot.cmd has chosen.

setenv bootargs root=/dev/vda${slot_partition} ro rauc.slot=${slot} panic=5 oops=panic
setenv bootargs ${bootargs} fsck.repair=yes systemd.condition-needs-update=0
setenv bootargs ${bootargs} console=ttyAMA0 quiet cma=0

# The kernel unpacks itself over the place where QEMU leaves the device tree.
fdt addr ${fdt_addr}
fdt move ${fdt_addr} ${fdt_addr_r} 0x100000
load ${devtype} ${devnum}:${slot_partition} ${kernel_addr_r} /boot/vmlinuz || reset
load ${devtype} ${devnum}:${slot_partition} ${ramdisk_addr_r} /boot/initrd || reset
bootz ${kernel_addr_r} ${ramdisk_addr_r}:${filesize} ${fdt_addr_r}
