#!/usr/bin/python3
"""A fleet's day through Mosquitto and receivers into PostgreSQL, beside a bare COPY of its rows.

    cmake --preset release -DMETERGATE_TESTS=ON
    cmake --build --preset release --target metergate-receiver fleet-load
    METERGATE_BIN=build/release/bin tests/bench/fleet_day.py

Both go into the same table, with its key, and both are durable.
"""

import argparse
import pathlib
import subprocess
import sys
import tempfile
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "e2e"))
from fleet import TEST_BIN, Centre, Postgres  # noqa: E402
from harness import ROOT, Processes  # noqa: E402


def start_broker(centre):
    """Plain, but with the queue limits of the shipped configuration."""
    shipped = (ROOT / "deploy/broker/mosquitto.conf").read_text().splitlines()
    centre.start_broker_with(f"listener {centre.port} 127.0.0.1\nallow_anonymous true\n"
                             + "".join(f"{line}\n" for line in shipped if line.startswith("max_")))


def through_the_receivers(folder, database, options):
    processes = Processes(folder)
    try:
        centre = Centre(processes, database)
        start_broker(centre)
        for _ in range(options.receivers):
            centre.start_receiver()
        load = map(str, [centre.port, options.gateways, options.points, options.hours])
        seconds, repeats = subprocess.check_output([TEST_BIN / "fleet-load", *load]).split()
        return float(seconds), int(repeats)
    finally:
        for process in reversed(processes.running):
            processes.stop(process)


def by_copy(postgres, database):
    dump = postgres.folder / "hours.tsv"
    postgres.sql(database, f"COPY hours TO '{dump}'")
    postgres.sql(database, "TRUNCATE hours")
    postgres.sql(database, "CHECKPOINT")
    began = time.monotonic()
    postgres.sql(database, f"COPY hours FROM '{dump}'")
    return time.monotonic() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in (("gateways", 10_000), ("points", 8), ("hours", 24), ("receivers", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    expected = options.gateways * options.points * options.hours * 4
    with (tempfile.TemporaryDirectory() as folder,
          Postgres("shared_buffers=2GB", "max_wal_size=8GB") as postgres):
        database = postgres.new_database()
        seconds, repeats = through_the_receivers(pathlib.Path(folder), database, options)
        rows = int(postgres.sql(database, "SELECT count(*) FROM hours"))
        assert rows == expected, f"{rows} rows, not {expected}"
        size = int(postgres.sql(database, "SELECT pg_total_relation_size('hours')"))
        copy_seconds = by_copy(postgres, database)
    print(f"{rows} rows from {options.gateways} gateways, {size / rows:.0f} bytes a row")
    print(f"receivers {seconds:7.1f} s {rows / seconds:9.0f} rows/s, {repeats} messages repeated")
    print(f"COPY      {copy_seconds:7.1f} s {rows / copy_seconds:9.0f} rows/s")
    print(f"ratio     {copy_seconds / seconds:7.2f} (target: at least 0.25)")
    return 0 if copy_seconds / seconds >= 0.25 else 1


if __name__ == "__main__":
    sys.exit(main())
