# shellcheck shell=sh
echo "Firmware $(sed -n 's/^VERSION=//p' /usr/lib/metergate-firmware/release)." \
  'Begin with "metergate status" or "metergate doctor".'
echo 'The manual is in /usr/share/doc/metergate/docs.'
mountpoint -q /data || echo 'THE DATA PARTITION IS NOT MOUNTED: see "journalctl -b -p err".'
[ ! -e /data/firmware/rollback.log ] ||
  echo 'The last update was rolled back: see /data/firmware/rollback.log.'
