# shellcheck shell=bash disable=SC2154 # board.sh sets the folders
# Debian's part of the root, in $out/base. It takes minutes under emulation, so it is made again
# only when its recipe changes, or on another day, for Debian's security updates.

# The packages' own scripts run as the board's code.
enable_emulation() {
  [[ $architecture != "$(dpkg --print-architecture)" ]] || return 0
  choose_architecture "$architecture"
  [[ -e /proc/sys/fs/binfmt_misc/${emulator%-static} ]] ||
    update-binfmts --enable "${emulator%-static}"
}

make_base() { # PACKAGE
  local needed packages recipe
  enable_emulation
  needed=$(dpkg-deb --field "$1" Depends | sed 's/ ([^)]*)//g; s/ //g')
  packages=$(packages_of firmware/packages.txt "$board_dir/packages.txt"),$needed
  recipe=$(date +%F && echo "$packages" && cat firmware/dpkg.cfg firmware/steps/base.sh)
  [[ $(cat "$out/base.recipe" 2>/dev/null) != "$recipe" ]] || return 0

  echo "Installing Debian 12 for $architecture"
  rm -rf --one-file-system "$out/base" "$out/base.recipe"
  # Without the first hook the root gets all of Perl, only to merge /usr. The second keeps the
  # kernel's package from making an initramfs for this machine's disks.
  # shellcheck disable=SC2016 # the hook's own shell expands it
  bootstrap "$out/base" --mode=root --variant=essential --arch="$architecture" \
    --include="$packages" --dpkgopt=firmware/dpkg.cfg \
    --hook-dir=/usr/share/mmdebstrap/hooks/merged-usr \
    --setup-hook='mkdir -p "$1/etc/tiny-initramfs" &&
      printf "AUTO_MODULES=no\nMICROCODE=no\n" >"$1/etc/tiny-initramfs/tiny-initramfs.conf"'
  echo "$recipe" >"$out/base.recipe"
}
