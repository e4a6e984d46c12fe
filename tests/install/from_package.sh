#!/usr/bin/env bash
# Runs inside the clean root, where no service manager runs.
set -euo pipefail
trap 'echo "Failed at line $LINENO: $BASH_COMMAND" >&2' ERR
gateway=(/given/metergate_*.deb)
apt_get() { apt-get -y -qq --no-install-recommends "$@" >/dev/null; }
as() { setpriv --reuid "$1" --regid "$1" --init-groups "${@:2}"; }
hours() { metergate profile --point shop --from 2026-03-01 --to 2026-03-02 --format csv; }

echo "== The receiver needs nothing of the gateway"
apt_get install /given/metergate-receiver_*.deb
as metergate-receiver timeout --preserve-status 2 metergate-receiver
metergate-receiver gateways
apt_get purge metergate-receiver
test -s /var/lib/metergate-receiver/central.db

echo "== The shipped configuration is valid, and so is all that it suggests"
apt_get install "${gateway[@]}"
metergate config check
mkdir /tmp/suggested
sed 's/^#\([a-z[]\)/\1/; /_file = /d' /etc/metergate/site.toml >/tmp/suggested/site.toml
metergate --config /tmp/suggested/site.toml config check

echo "== The daemon's own user takes over what root began, and a technician adds a meter"
metergate status >/dev/null
useradd --groups metergate,metergate-tech tech
setpriv --reuid metergated --regid metergated --init-groups metergated &
daemon=$!
timeout 60 sh -c 'until [ -S /var/lib/metergate/console.sock ]; do sleep 0.1; done'
sed -i 's/^#clock = .*/clock = "system"/' /etc/metergate/site.toml
metergate config reload
as tech metergate meter add shop --model manual --point shop --since 2026-03-01
printf 'start,kwh\n2026-03-01T00:00,7\n2026-03-01T01:00,8\n' >/tmp/shop.csv
as tech metergate import --meter shop /tmp/shop.csv
kill $daemon
wait $daemon
stored=$(hours)
grep -q '8.000,measured' <<<"$stored"

echo "== An upgrade, a removal and a purge keep the data"
dpkg-deb --raw-extract "${gateway[@]}" /tmp/later
sed -i 's/^Version: .*/&+later/' /tmp/later/DEBIAN/control
dpkg-deb -Znone --build /tmp/later /tmp/later.deb >/dev/null
apt_get install /tmp/later.deb
[[ $(hours) == "$stored" ]]
apt_get remove metergate
apt_get install "${gateway[@]}"
[[ $(hours) == "$stored" ]]
apt_get purge metergate
test ! -e /etc/metergate/site.toml
apt_get install "${gateway[@]}"
cp /var/lib/metergate/site.toml.purged /etc/metergate/site.toml
[[ $(hours) == "$stored" ]]

echo "== The main job"
apt_get install /given/metergate-receiver_*.deb mosquitto
METERGATE_BIN=/usr/bin /given/deploy/demo.sh
