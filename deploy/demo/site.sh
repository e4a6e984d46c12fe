# shellcheck shell=bash
# The demo's site, written into the current folder. Dates are counted back from today.

month_end=$(date +%Y-%m-01)
month=$(date -d "$month_end -1 month" +%Y-%m)
year_before=$(date -d "$month-01 -1 year" +%F)
history=$(date -d "-10 days" +%F)
broker_port=$(free_port 20000)
web_port=$(free_port 25000)

printf 'listener %s 127.0.0.1\nallow_anonymous true\n' "$broker_port" >mosquitto.conf
printf 'broker = "mqtt://127.0.0.1:%s"\ndatabase = "central.db"\n' "$broker_port" >receiver.toml

cat >sim.toml <<END
control = "sim.sock"

[[bus]]
name = "rs485"
pty = "rs485"
meter = [
  { name = "lighting", model = "eastron-sdm630", address = 1, load_kw = 9 },
  { name = "inlet", model = "mercury-234", address = 17, load_kw = 1.2, history_days = 12 },
  { name = "pumps", model = "abb-a44", address = 5, load_kw = 24, history_days = 12, search_ms = 50 },
]
END

cat >site.toml <<END
[gateway]
id = "ps-north"
timezone = "Europe/Moscow"
state_dir = "state"
clock = "system"

[[bus]]
name = "rs485"
device = "$PWD/rs485"

[[meter]]
name = "lighting"
model = "eastron-sdm630"
bus = "rs485"
address = 1
poll_s = 5

[[meter]]
name = "inlet"
model = "mercury-234"
bus = "rs485"
address = 17
ct = "200/5"
poll_s = 5

[[meter]]
name = "pumps"
model = "abb-a44"
bus = "rs485"
address = 5
poll_s = 5

[[meter]]
name = "shop"
model = "manual"

[[point]]
name = "inlet"
meter = "inlet"
since = $history
max_power_kw = 400

[[point]]
name = "pumps"
meter = "pumps"
since = $history
max_power_kw = 120

[[point]]
name = "shop"
meter = "shop"
since = $month-01
until = $month_end
max_power_kw = 150

[[contract]]
name = "c-17"
points = ["shop"]
price_category = 4

[web]
listen = "127.0.0.1:$web_port"

[uplink]
broker = "mqtt://127.0.0.1:$broker_port"
END

# The shop's month from that date, in Wh: busy by day, and never twice the same.
shop_hours() {
  local first end time start
  first=$(date -d "$1" +%s)
  end=$(date -d "$1 +1 month" +%s)
  for ((time = first; time < end; time += 3600)); do
    printf -v start '%(%FT%H:%M)T' "$time"
    local hour=$((10#${start:11:2}))
    echo "$start $(((hour >= 8 && hour < 19 ? 70000 : 18000) + time * 7 % 8999))"
  done
}
as_kwh() { awk -v header="$1" 'BEGIN { print header } { printf "%s,%.3f\n", $1, $2 / 1000 }'; }

shop_hours "$year_before" | as_kwh start,kwh >last-year.csv
# The 12th to the 14th were lost, but the register was read at both ends of the month.
shop_hours "$month-01" | grep -v "^$month-1[234]" | as_kwh start,kwh >month.csv
used=$(shop_hours "$month-01" | awk '{ sum += $2 } END { printf "%d", sum }')
printf '%s\n' "$month-01 500000000" "$month_end $((500000000 + used))" |
  as_kwh time,register_kwh >readings.csv
