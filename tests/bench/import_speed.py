#!/usr/bin/python3
"""Ten years of half-hours: `metergate import`, through to published hours, beside sqlite3's."""

import datetime
import random
import subprocess
import time

from bench import Gateway, point, report, workshop


def seconds(action):
    began = time.monotonic()
    action()
    return time.monotonic() - began


def main():
    start, values = datetime.datetime(2016, 1, 1), random.Random(1)
    rows = (f"{start + datetime.timedelta(minutes=30 * i):%Y-%m-%dT%H:%M},"
            f"{values.uniform(5, 40):.3f}\n" for i in range(3653 * 48))
    ours, theirs = [], []
    with workshop() as processes:
        file = processes.folder / "ten-years.csv"
        file.write_text("start,kwh\n" + "".join(rows))
        for turn in range(7):
            site = Gateway(processes, point("p", "2016-01-01", "until = 2026-01-01"), f"site{turn}")
            ours.append(seconds(lambda: site.run("import", "--meter", "p", file)))
            theirs.append(seconds(lambda: subprocess.run(
                ["sqlite3", site.folder / "bare.db", f".import --csv {file} rows"], check=True)))
        assert site.profile("p", "2025-12-31", "2026-01-01").count("measured") == 24
    ratio = min(ours) / min(theirs)
    report("importing ten years of half-hours",
           f"{min(ours):.2f} s, {ratio:.1f} x sqlite3's {min(theirs):.2f} s", "5 x", ratio <= 5)


if __name__ == "__main__":
    main()
