# shellcheck shell=bash disable=SC2034 # the other steps use these
# Reads a board's folder, and moves to the top of the project. Usage: source board.sh BOARD

board=$1
keys=${METERGATE_KEYS:+$(realpath -m "$METERGATE_KEYS")}
cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
keys=${keys:-$PWD/build/firmware/keys}
board_dir=$PWD/firmware/boards/$board
out=$PWD/build/firmware/$board
if [[ ! -f $board_dir/board.sh ]]; then
  echo "There is no board \"$board\"; firmware/boards has: $(ls -m firmware/boards)" >&2
  exit 2
fi
# shellcheck source=firmware/boards/qemu-virt/board.sh
source "$board_dir/board.sh"
umask 022
mkdir -p "$out"

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || { echo "$output" >&2 && return 1; }
}

# make_slot ROOT IMAGE: with no journal and little room to spare, since nothing writes to it.
make_slot() {
  local kib files
  kib=$(($(du -sk --apparent-size "$1" | cut -f1) * 103 / 100 + 4096))
  files=$(find "$1" | wc -l)
  kib=$((kib + files * 4))
  if ((kib > slot_mib * 1024)); then
    echo "The root needs $((kib / 1024)) MiB, and a slot of $board has $slot_mib" >&2
    exit 1
  fi
  rm -f "$2"
  quietly mke2fs -t ext4 -b 4096 -m 0 -N $((files + 100)) -O ^has_journal,^resize_inode \
    -d "$1" "$2" "${kib}k"
  quietly tune2fs -O read-only "$2"
}
