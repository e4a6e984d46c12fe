#!/usr/bin/python3
"""The daemon's resident memory and idle CPU, with its uplink up and a user in its web console.

Each meter has a point with two months of hours. Idle is the time between polls.
"""

import os
import pathlib
import re
import time

from bench import days_ago, point, report, start_simulator, wait_for, workshop
from gateway import Centre
from web import WebGateway

MODELS = ["eastron-sdm630", "schneider-iem3155", "mercury-234", "abb-a44"]


def cpu_seconds(process):
    fields = pathlib.Path(f"/proc/{process.pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def share_of_a_core(process, seconds):
    time.sleep(10)
    before = cpu_seconds(process)
    time.sleep(seconds)
    return (cpu_seconds(process) - before) / seconds


def megabytes(process, field):
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(rf"{field}:\s+(\d+)", status)[1]) * 1024 / 1e6


def measure(meters, buses, most_megabytes):
    simulated, tables = "", ""
    with workshop() as processes:
        for bus in range(buses):
            simulated += f'[[bus]]\nname = "b{bus}"\npty = "b{bus}"\n'
            tables += f'[[bus]]\nname = "b{bus}"\ndevice = "{processes.folder}/b{bus}"\n'
            for address, number in enumerate(range(bus, meters, buses), 1):
                model = f'model = "{MODELS[address % len(MODELS)]}"\naddress = {address}\n'
                simulated += f"[[bus.meter]]\n{model}history_days = 2\nsearch_ms = 10\n"
                tables += point(f"m{number}", days_ago(60), "max_power_kw = 50",
                                f'{model}bus = "b{bus}"\npoll_s = 60')
        (processes.folder / "sim.toml").write_text(simulated)
        start_simulator(processes, "--config", processes.folder / "sim.toml")
        centre = Centre(processes).start()
        site = WebGateway(processes, tables + centre.uplink).start()
        site.add_user("technician")
        assert site.client("technician").run("status").status == 200

        def settled():
            time.sleep(3)
            status = site.json("status")
            return (all(one["online"] for one in status["meters"])
                    and all(one["published_until"] for one in status["points"])
                    and status["uplink"]["backlog_records"] == 0)
        wait_for(settled, "the history to be read and uploaded", 900)
        polling = share_of_a_core(site.daemon, 60)
        now, peak = megabytes(site.daemon, "VmRSS"), megabytes(site.daemon, "VmHWM")

        site.config.write_text(site.config.read_text().replace("poll_s = 60", "poll_s = 3600"))
        site.run("config", "reload")
        wait_for(settled, "the first polls", 900)
        idle = share_of_a_core(site.daemon, 30)
    report(f"{meters} meters on {buses} buses",
           f"{now:.1f} MB resident, {peak:.1f} MB at the peak; {idle:.2%} of a core idle, "
           f"{polling:.2%} polling each minute",
           f"{most_megabytes} MB and 1% idle", now <= most_megabytes and idle < 0.01)


if __name__ == "__main__":
    measure(32, 1, 20)
    measure(1000, 32, 40)
