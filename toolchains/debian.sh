# shellcheck shell=bash
# What the scripts that make Debian 12 roots share.

# Sets `emulator` for a Debian architecture.
choose_architecture() {
  # shellcheck disable=SC2034 # for the scripts that source this
  case $1 in
    armhf) emulator=qemu-arm-static ;;
    arm64) emulator=qemu-aarch64-static ;;
    *) echo "\"$1\" is not armhf or arm64" >&2 && exit 2 ;;
  esac
}

# The packages of some lists, without comments and joined by commas.
packages_of() { grep -hv -e '^#' -e '^$' "$@" | paste -sd,; }

# This machine's own Debian 12 sources, so that its mirror is the one used.
debian_sources() {
  # shellcheck disable=SC2016 # these are apt's fields
  apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) $(COMPONENT)' \
    'Created-By: Packages' 'Origin: Debian' 'Component: main' |
    grep -E ' (bookworm|bookworm-updates|bookworm-security) ' | sort -u
}

# bootstrap TARGET [OPTION...]: mmdebstrap, with this machine's sources and proxy.
bootstrap() {
  local sources proxies
  mapfile -t sources < <(debian_sources)
  if ((${#sources[@]} == 0)); then
    echo "apt knows no Debian 12 (bookworm) source; add one, and run apt-get update" >&2
    exit 1
  fi
  mapfile -t proxies < <(apt-config dump | sed -n 's/^Acquire::https\?::Proxy.*/--aptopt=&/p')
  mmdebstrap --quiet "${proxies[@]}" "${@:2}" bookworm "$1" "${sources[@]}"
}

# Runs the script again as root, which a chroot needs.
become_root() { ((EUID == 0)) || exec sudo --preserve-env=METERGATE_KEYS -- "$@"; }
