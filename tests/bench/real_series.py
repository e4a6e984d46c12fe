#!/usr/bin/python3
"""Statistical filling and flags on real load series, each a CSV file with start,kwh in UTC.

Usage: real_series.py FILE...

It prints each file's flags, for comparing with its known faults, and then the median over the files
of `metergate backtest`.
"""

import csv
import datetime
import pathlib
import statistics
import sys

from bench import Gateway, point, report, workshop

METHODS = ("last_year", "four_weekdays", "statistical")


def examine(processes, file):
    with file.open() as opened:
        days = [datetime.date.fromisoformat(row["start"][:10]) for row in csv.DictReader(opened)]
    until = max(days) + datetime.timedelta(days=1)
    site = Gateway(processes, point("p", min(days), f"until = {until}"), name=file.stem)
    site.config.write_text(site.config.read_text().replace("Europe/Moscow", "UTC"))
    site.run("import", "--meter", "p", file)
    print(f"{file.name}, {(until - min(days)).days / 365.25:.1f} years")
    for kind in ("stuck-run", "zero-run", "spike"):
        for event in site.events(kind):
            print(f"  {kind} from {event['time']} to {event['cleared']}")
    results = site.json("backtest", file, "--timezone", "UTC")["results"]
    return {one["gap_hours"]: one for one in results}


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with workshop() as processes:
        files = [examine(processes, pathlib.Path(name)) for name in sys.argv[1:]]
    for hours in (6, 24, 168):
        year, weekdays, ours = (
            statistics.median(one[hours][method] for one in files if one[hours][method] is not None)
            for method in METHODS)
        report(f"median WAPE in gaps of {hours} h",
               f"{ours:.1f}%; four weekdays {weekdays:.1f}%, last year {year:.1f}%",
               "0.9 of four weekdays", ours <= 0.9 * weekdays)


if __name__ == "__main__":
    main()
