# shellcheck shell=bash disable=SC2154 # site.sh sets the dates
# The shop's bill for last month, at made-up prices.

month_days=$(seq -f "$month-%02g" "$(date -d "$month_end -1 day" +%-d)")

{
  echo "date,$(seq -s, 24)"
  for day in $month_days; do
    printf '%s' "$day"
    for hour in {1..24}; do printf ',%d' $(((hour > 7 && hour < 23 ? 3900 : 2700) + 10#${day:8} * hour % 200)); done
    echo
  done
} >energy.csv

{
  echo date,hour
  for day in $month_days; do echo "$day,$((10#${day:8} % 3 == 0 ? 20 : 11))"; done
} >capacity-hours.csv

cat >prices.toml <<END
period = "$month"
vat_percent = 22

energy = "energy.csv"
capacity = 1000000
capacity_hours = "capacity-hours.csv"
network_capacity = 1500000

[category.1]
energy = 9600

[category.2]
energy = { day = 11400, night = 4900 }
END

say "The shop's month under each price category, at made-up prices"
show prices add prices.toml
show compare --contract c-17 --period "$month"

say "The month's bill"
show settle --contract c-17 --period "$month"
