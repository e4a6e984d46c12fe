#!/usr/bin/python3
"""How settling a month grows with the contract's points, in time and in memory.

    METERGATE_BIN=build/release/bin tests/bench/settle_scale.py [POINTS]

It settles contracts of POINTS (100) and of ten times as many, each in a store of its own, with the
daemon stopped. Every point has a month of hours with a gap, and losses. It fails if the larger one
takes over 12 times the processor time, or if memory grows by a quarter of the points' hours.
"""

import json
import pathlib
import resource
import subprocess
import sys
import tempfile

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "e2e"))
from gateway import Gateway, hours_csv  # noqa: E402
from harness import BIN, Processes  # noqa: E402

POINTS_A_METER = 50  # so that the set-up needs few imports; each point has its own stored hours
HOURS_KB = 720 * 48 / 1024  # a point's month in memory
MOST_RATIO = 12
SETTLE = ("settle", "--contract", "c", "--period", "2026-04", "--format", "json")


def make_site(processes, count):
    meters = [f"m{number}" for number in range(0, count, POINTS_A_METER)]
    points = [f"p{number}" for number in range(count)]
    tables = [f'[[meter]]\nname = "{name}"\nmodel = "manual"\n' for name in meters]
    tables += [f'[[point]]\nname = "{name}"\nmeter = "{meters[number // POINTS_A_METER]}"\n'
               "since = 2026-04-01\nuntil = 2026-05-01\nlosses = { percent = 1.5 }\n"
               for number, name in enumerate(points)]
    tables.append(f'[[contract]]\nname = "c"\npoints = {json.dumps(points)}\nprice_category = 4\n')
    gateway = Gateway(processes, "".join(tables), f"site-{count}")
    month = hours_csv("2026-04-01", 720, lambda hour: "" if hour.day == 15 else 5 + hour.hour)
    for meter in meters:
        gateway.import_text(meter, month)
    return gateway


def measure(gateway, *arguments):
    """Processor seconds and peak resident kB of one command."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    # A child of Python would count Python's own memory in its peak.
    done = subprocess.run(["/usr/bin/time", "-f", "%M", BIN / "metergate", "--config",
                           gateway.config, *arguments], capture_output=True, text=True, check=True)
    after = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    return after - before, int(done.stderr.split()[-1])


def main():
    small = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (small, 10 * small):
            gateway = make_site(Processes(pathlib.Path(folder)), count)
            seconds, peak = min(measure(gateway, *SETTLE) for _ in range(5))
            _, idle = measure(gateway, "settlements")
            closing, closing_peak = measure(gateway, *SETTLE, "--close")
            print(f"{count:6} points: settle {seconds:.2f} s, peak {peak / 1024:.1f} MB; "
                  f"close {closing:.2f} s, peak {closing_peak / 1024:.1f} MB; "
                  f"the site alone {idle / 1024:.1f} MB")
            results.append((seconds, max(peak, closing_peak) - idle))
    ratio = results[1][0] / results[0][0]
    growth = (results[1][1] - results[0][1]) / (9 * small)
    print(f"ten times the points: {ratio:.1f} times as long (at most {MOST_RATIO}); "
          f"{growth:.1f} kB more a point, whose hours take {HOURS_KB:.0f} kB")
    return 0 if ratio <= MOST_RATIO and growth < HOURS_KB / 4 else 1


if __name__ == "__main__":
    sys.exit(main())
