#!/usr/bin/env bash
# Builds Metergate and shows its whole job on loopback: simulated meters, the daemon, a broker and
# the receiver. With --keep it all runs on until Ctrl-C. METERGATE_BIN names programs built before.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
case "${1-}" in
  "" | --keep) keep=${1-} ;;
  *) echo "Usage: deploy/demo.sh [--keep]" >&2 && exit 2 ;;
esac

if [[ -z ${METERGATE_BIN-} ]]; then
  "$root/deploy/install-packages.sh" build demo
  (cd "$root" && cmake --preset release && cmake --build --preset release)
fi
bin=$(realpath "${METERGATE_BIN:-$root/build/release/bin}")
export PATH="$bin:$PATH:/usr/sbin" TZ=Europe/Moscow

work=$(mktemp -d -t metergate-demo.XXXXXX)
started=()
finish() {
  ((${#started[@]} == 0)) || kill "${started[@]}" 2>/dev/null || true
  wait
  rm -rf "$work"
}
trap finish EXIT
trap 'exit 130' INT TERM
cd "$work"

start() {
  "$@" >"$1.log" 2>&1 &
  started+=($!)
}

wait_for() {
  for _ in {1..600}; do
    if "$@" >/dev/null 2>&1; then return; fi
    sleep 0.1
  done
  echo "Gave up waiting for: $*" >&2
  tail -n 20 ./*.log >&2
  exit 1
}

say() { printf '\n== %s\n' "$*"; }
gateway() { metergate --config site.toml "$@"; }
centre() { metergate-receiver --config receiver.toml "$@"; }
show() {
  printf '\n$ metergate %s\n' "$*"
  gateway "$@"
}

free_port() {
  local port
  while port=$(($1 + RANDOM % 5000)) && (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do :; done
  echo "$port"
}

# shellcheck source=deploy/demo/site.sh
source "$root/deploy/demo/site.sh"
# shellcheck source=deploy/demo/tour.sh
source "$root/deploy/demo/tour.sh"
# shellcheck source=deploy/demo/web.sh
source "$root/deploy/demo/web.sh"
# shellcheck source=deploy/demo/bill.sh
source "$root/deploy/demo/bill.sh"

if [[ $keep ]]; then
  say "Everything is still running. In another terminal:"
  cat <<END
  cd $work
  export PATH=$bin:\$PATH
  metergate --config site.toml status
  metergate-sim --control sim.sock --send 'fault lighting reversed-ct phase=2'
  metergate-receiver --config receiver.toml gateways
The web console is at http://127.0.0.1:$web_port/ (demo, $web_password). Ctrl-C stops it all.
END
  wait
fi
