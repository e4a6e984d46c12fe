#!/usr/bin/env bash
# Builds the image for QEMU, and takes it through a gateway's life. It ends with the image's size,
# its boot time and its memory. Arguments go to pytest.
set -euo pipefail
# shellcheck source=toolchains/debian.sh
source "$(dirname "$0")/../toolchains/debian.sh"
become_root "$0" "$@"
cd "$(dirname "$0")/.."

deploy/install-packages.sh build demo pytest qemu
[[ -e build/release/build.ninja ]] || cmake --preset release
cmake --build --preset release --parallel "$(nproc)" --target programs
firmware/build.sh qemu-virt

# A network of its own: the ports of the broker and the time server are free, and nothing leaves.
export METERGATE_BIN=build/release/bin PYTHONPATH=tests/e2e
unshare --net sh -c 'ip link set lo up && exec "$@"' - \
  /usr/bin/python3 -m pytest -v -x --durations=0 --capture=tee-sys tests/firmware "$@"
