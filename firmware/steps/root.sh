# shellcheck shell=bash disable=SC2154 # board.sh sets the folders
# A slot's content, in $out/root: the base, the gateway's package, and the files of rootfs/.

root=$out/root
inside() { quietly chroot "$root" env -i PATH=/usr/sbin:/usr/bin "$@"; }

# The data partition outlives releases, so the owners of its files need the same numbers in each.
add_accounts() {
  inside groupadd --gid 700 metergated
  inside groupadd --gid 701 metergate
  inside groupadd --gid 702 metergate-tech
  inside useradd --system --uid 700 --gid 700 --home-dir /var/lib/metergate \
    --shell /usr/sbin/nologin metergated
  inside useradd --uid 1000 --user-group --create-home --shell /bin/bash \
    --groups metergate,metergate-tech,systemd-journal,sudo tech
}

install_gateway() { # PACKAGE
  cp "$1" "$root/tmp/metergate.deb"
  inside dpkg --install /tmp/metergate.deb
  rm "$root/tmp/metergate.deb" "$root/etc/metergate/site.toml"
}

lay_files() {
  local layer
  for layer in firmware/rootfs "$board_dir/rootfs"; do
    [[ ! -d $layer ]] ||
      tar -C "$layer" --owner=0 --group=0 --mode=go=rX -c . | tar -C "$root" --no-overwrite-dir -x
  done
  sed -i "s/@BOARD@/$board/" "$root/etc/rauc/system.conf"
  install -m 644 "$keys/signing.crt" "$root/etc/rauc/keyring.pem"
  mkdir -p "$root/data" "$root/etc/systemd/timesyncd.conf.d"
  ln -sf ../run/systemd/resolve/stub-resolv.conf "$root/etc/resolv.conf"
  inside systemctl enable systemd-networkd metergate-data metergate-confirm
  inside systemctl disable systemd-networkd-wait-online
  # Each would fail on a read-only root, or take memory for nothing.
  inside systemctl mask getty-static getty@tty1 dpkg-db-backup.timer \
    e2scrub_all.timer e2scrub_reap apt-daily.timer apt-daily-upgrade.timer systemd-pstore
}

describe_release() {
  local migrations=(gateway/store/migrations/*.sql) version oldest
  version=$(dpkg-deb --field "$1" Version)+$(date -u +%Y%m%d.%H%M)
  oldest=$({ cat "${migrations[@]}" && echo "SELECT value FROM facts WHERE name = 'oldest_reader';"; } |
    sqlite3 -bail :memory:)
  printf 'VERSION=%s\nSTORE_FORMAT=%d\nOLDEST_STORE_READER=%d\n' \
    "$version" "${#migrations[@]}" "$oldest" >"$root/usr/lib/metergate-firmware/release"
}

# Debian's kernel comes with the drivers of every board.
keep_board_s_modules() { # KERNEL-VERSION
  local wanted modules=$root/usr/lib/modules/$1
  mapfile -t wanted < <(grep -hv -e '^#' -e '^$' firmware/modules.txt "$board_dir/modules.txt")
  modprobe --config /dev/null --dirname "$root" --set-version "$1" --show-depends \
    --all "${wanted[@]}" "${boot_modules[@]}" |
    sed -n 's|^insmod .*/\(kernel/[^ ]*\).*|\1|p' | sort -u |
    grep -vFf <(printf '/%s.ko\n' "${unfit_modules[@]}") >"$out/modules"
  mv "$modules/kernel" "$out/kernel"
  (cd "$out" && xargs --arg-file=modules cp --parents -t "$modules")
  rm -r "$out/kernel" "$out/modules"
  depmod --basedir "$root" "$1"
}

make_bootable() {
  local kernel
  kernel=$(basename "$root"/usr/lib/modules/*)
  keep_board_s_modules "$kernel"
  rm "$root/boot/initrd.img-$kernel"
  mv "$root/boot/vmlinuz-$kernel" "$root/boot/vmlinuz"
  inside mktirfs -o /boot/initrd -m no -M no \
    --include-modules="$(IFS=, && echo "${boot_modules[*]}")" "$kernel"
  quietly mkimage -T script -A arm -C none -d "$board_dir/slot.cmd" "$root/boot/slot.scr"
  [[ -z $device_tree ]] || cp "$root/usr/lib/linux-image-$kernel/$device_tree" "$root/boot/dtb"
  rm -r "$root/usr/lib/linux-image-$kernel"
}

# Nothing may be left that names the building machine, or that gateways would share as a secret.
forget_the_build() {
  : >"$root/etc/machine-id"
  rm -rf "$root"/{vmlinuz,initrd.img}{,.old} "$root"/etc/apt "$root"/var/{cache,log}/* \
    "$root"/var/lib/{apt,dbus/machine-id,systemd/random-seed} "$root/usr/lib/u-boot"
}

make_root() { # PACKAGE
  rm -rf --one-file-system "$root" "$out/kernel"
  cp -a "$out/base" "$root"
  add_accounts
  install_gateway "$1"
  lay_files
  describe_release "$1"
  make_bootable
  forget_the_build
}
