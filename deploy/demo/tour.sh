# shellcheck shell=bash disable=SC2154 # site.sh sets the dates
# What the demo starts and shows.

say "A month of a shop's hours comes from files, with three days lost"
for file in month.csv last-year.csv readings.csv; do show import --meter shop "$file"; done

say "Starting a broker, the receiver, three simulated meters and the daemon"
start mosquitto -c mosquitto.conf
start metergate-receiver --config receiver.toml
start metergate-sim --config sim.toml
wait_for grep -q ready metergate-sim.log
start metergated --config site.toml
wait_for gateway read inlet

say "Live readings, with the 200/5 current transformers applied"
show read inlet

say "A Mercury and an ABB meter give back ten days of their own history"
has_history() { gateway profile --point "$1" --from "$history" --to "${history}T01:00" | grep -q measured; }
for point in inlet pumps; do
  wait_for has_history "$point"
  show profile --point "$point" --from "${history}T09:00" --to "${history}T12:00"
done

say "The shop's gap, and how it was filled"
show gaps --point shop
show profile --point shop --from "$month-11T22:00" --to "$month-12T02:00"
show explain --point shop --at "$month-12T10:00"

say "The same hours at the centre"
whole=(profile --point shop --from "$month-01" --to "$month_end" --format csv)
equal() { [[ $(gateway "${whole[@]}") == "$(centre "${whole[@]}" --gateway ps-north)" ]]; }
wait_for equal
centre profile --gateway ps-north --point shop --from "$month-11T22:00" --to "$month-12T02:00"
echo "All $(gateway "${whole[@]}" | grep -c "^$month") hours of $month are equal at both ends."
uploaded() { gateway status --format json | grep -q '"backlog_records": 0,'; }
wait_for uploaded
show status
