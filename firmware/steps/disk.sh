# shellcheck shell=bash disable=SC2154 # board.sh sets the folders
# The whole disk, in $out/disk.img. Slot B stays empty until the first update.

make_disk() {
  local parts=$out/parts
  rm -rf "$parts"
  mkdir -p "$parts/boot" "$parts/empty"
  quietly mkimage -T script -A arm -C none -d firmware/boot.cmd "$parts/boot/boot.scr"
  quietly mke2fs -t ext2 -d "$parts/boot" "$parts/boot.img" 1M
  printf 'BOOT_ORDER=A\nBOOT_A_LEFT=9\nBOOT_B_LEFT=0\n' | mkenvimage -s 512 -p 0 -o "$parts/state.img" -
  make_slot "$out/root" "$parts/root.img"
  quietly mke2fs -t ext4 -L data -b 4096 -I 256 -m 1 "$parts/data.img" "${data_mib}M"

  # boot.cmd knows the slots as partitions 3 and 4.
  cat >"$parts/genimage.cfg" <<END
image disk.img {
  hdimage {
    partition-table-type = gpt
    align = 1M
  }
  partition boot {
    image = boot.img
    offset = 8M
    bootable = true
  }
  partition boot-state {
    image = state.img
    size = 1M
  }
  partition root-a {
    image = root.img
    size = ${slot_mib}M
  }
  partition root-b {
    size = ${slot_mib}M
  }
  partition data {
    image = data.img
  }
}
END
  rm -f "$out/disk.img"
  quietly genimage --config "$parts/genimage.cfg" --inputpath "$parts" --outputpath "$out" \
    --rootpath "$parts/empty" --tmppath "$parts/tmp"
  rm -r "$parts"
  add_boot_loader "$out/base" "$out"
}
