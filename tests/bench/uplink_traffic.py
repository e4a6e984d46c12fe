#!/usr/bin/python3
"""What the uplink costs on a metered link, by the kernel's count of bytes and TCP segments.

    METERGATE_BIN=build/release/bin tests/bench/uplink_traffic.py

It runs over mutual TLS with the shipped broker configuration. A day of a site is played quickly
and multiplied up to 31 days. The energies are random, and so compress worse than real ones.
"""

import pathlib
import random
import sys
import tempfile
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "e2e"))
from fleet import MARCH_2, SecureCentre, hours, messages  # noqa: E402
from harness import Processes, wait_for  # noqa: E402

POINTS = [f"substation-north/feeder-{number}" for number in range(32)]
DAYS = 31
KEEPALIVES_A_DAY = 86400 // 300
SEGMENT, HEADER = 1400, 52  # loopback carries in one segment what a real link would split
chance = random.Random(442)


def one_hour(hour, channels=4):
    return [hours(point, MARCH_2 + hour, [tuple(chance.randrange(10**6) for _ in range(channels))])
            for point in POINTS]


def day_totals():
    channels = ("active_import_wh", "active_export_wh", "reactive_import_wh", "reactive_export_wh")
    return [messages().Record(day_total={
        "point": point, "day": 20514, "hours_by_quality": [24, 0, 0, 0],
        **{channel: chance.randrange(24 * 10**6) for channel in channels}}) for point in POINTS]


def settled_bytes(gateway):
    time.sleep(0.3)  # for the last TCP acknowledgement
    gateway.tell("wake")  # which renews the count
    time.sleep(0.1)
    return gateway.status()["bytes"]


def cost(gateway, records):
    before = settled_bytes(gateway)
    gateway.queue(*records)
    gateway.drain()
    spent = settled_bytes(gateway) - before
    return spent + spent // SEGMENT * 2 * HEADER


def keepalive_cost(centre):
    gateway = centre.start_gateway("idle", centre.settings("idle") + "keepalive_s = 5\n")
    wait_for(lambda: gateway.status()["connected"], "the connection")
    before = settled_bytes(gateway)
    wait_for(lambda: gateway.status()["bytes"] > before, "a keep-alive")
    return settled_bytes(gateway) - before


def measure(centre):
    gateway = centre.start_gateway("ps-north")
    wait_for(lambda: gateway.status()["connected"], "the connection")
    handshake = settled_bytes(gateway)
    # Each hour's points come in two groups, as from a fast bus and a slow one.
    day = sum(cost(gateway, records[:16]) + cost(gateway, records[16:])
              for records in map(one_hour, range(24)))
    month = {"hours": DAYS * day, "daily totals": DAYS * cost(gateway, day_totals()),
             "keep-alives": DAYS * KEEPALIVES_A_DAY * keepalive_cost(centre),
             "a reconnection a day": DAYS * handshake}
    for name, spent in {**month, "a month (limit 5)": sum(month.values())}.items():
        print(f"{name:40} {spent / 1e6:6.2f} MB")
    worst = 0
    for channels in (4, 1):
        week = [record for hour in range(168) for record in one_hour(24 + hour, channels)]
        per_value = cost(gateway, week) / (len(week) * channels)
        name = f"backlog of {channels}-channel hours (limit 12)"
        print(f"{name:40} {per_value:6.2f} bytes a value")
        worst = max(worst, per_value)
    return sum(month.values()) <= 5e6 and worst <= 12


def main():
    with tempfile.TemporaryDirectory() as folder:
        processes = Processes(pathlib.Path(folder))
        try:
            with SecureCentre(processes) as centre:
                centre.start_broker()
                centre.start_receiver()
                return 0 if measure(centre) else 1
        finally:
            for process in reversed(processes.running):
                processes.stop(process)


if __name__ == "__main__":
    sys.exit(main())
