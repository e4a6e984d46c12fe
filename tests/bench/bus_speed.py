#!/usr/bin/python3
"""The daemon on a simulated line that is paced like the wire: 9600 baud, 20 ms turnaround.

Usage: bus_speed.py [cycle] [catch-up] [dead-meters]
"""

import re
import shutil
import sys
import time

from bench import Gateway, days_ago, point, report, run, start_simulator, wait_for, workshop

# Two reads of an SDM630, of 36 and 10 registers, are the cheapest that cover the 17 values.
WIRE_LIMIT_OF_EIGHT = 8 * sum((8 + 5 + 2 * registers + 3.5) * 10 / 9600 + 0.020
                              for registers in (36, 10))
SDM630_VALUES = [*range(0x00, 0x12, 2), 0x1E, 0x20, 0x22, *range(0x46, 0x50, 2)]


class Line:
    def __init__(self, processes, meters):
        self.device = processes.folder / "rs485"
        self.control = processes.folder / "sim.sock"
        config = processes.folder / "sim.toml"
        config.write_text('control = "sim.sock"\n[[bus]]\nname = "line"\npty = "rs485"\n'
                          f'paced = true\nturnaround_ms = 20\n[[bus.meter]]\naddress = 1\n{meters}')
        start_simulator(processes, "--config", config)
        self.bus = f'[[bus]]\nname = "line"\ndevice = "{self.device}"\npause_ms = 0\n'

    def send(self, command):
        return run("metergate-sim", "--control", self.control, "--send", command).stdout

    def stats(self):
        pairs = re.findall(r"(\S+)=(\S+)", self.send("stats line"))
        return {key: float(value) for key, value in pairs}

    def polled_without_pause(self, count):
        return self.bus + "".join(
            f'[[meter]]\nname = "m{address}"\nmodel = "eastron-sdm630"\nbus = "line"\n'
            f'address = {address}\npoll_s = 0.01\n' for address in range(1, count + 1))


def seconds_each(counter, seconds):
    """The time that one step of a counter takes."""
    first, began = counter(), time.monotonic()
    time.sleep(seconds)
    return (time.monotonic() - began) / (counter() - first)


def cycle_time(site, live, seconds):
    def polls():
        return sum(one["polls"] for one in site.json("status")["meters"][:live])
    return live * seconds_each(polls, seconds)


def collectd_config(folder, device):
    data = "".join(f'<Data "v{address}">\nRegisterBase {address}\nRegisterType float\n'
                   'RegisterCmd ReadInput\nType gauge\n</Data>\n' for address in SDM630_VALUES)
    collect = "".join(f'Collect "v{address}"\n' for address in SDM630_VALUES)
    slaves = "".join(f'<Slave {address}>\nInstance "m{address}"\n{collect}</Slave>\n'
                     for address in range(1, 9))
    config = folder / "collectd.conf"
    config.write_text(f'Hostname "bench"\nFQDNLookup false\nBaseDir "{folder}"\nInterval 0.1\n'
                      f'LoadPlugin modbus\n<Plugin modbus>\n{data}<Host "line">\n'
                      f'Device "{device}"\nBaudrate 9600\n{slaves}</Host>\n</Plugin>\n')
    return config


def cycle():
    with workshop() as processes:
        line = Line(processes, 'model = "eastron-sdm630"\ncount = 8\n')
        site = Gateway(processes, line.polled_without_pause(8)).start()
        site.first_poll("m8")
        time.sleep(3)
        ours = cycle_time(site, 8, 40)
        assert line.stats()["short-gaps"] == 0
        site.stop()
        processes.start(shutil.which("collectd") or "/usr/sbin/collectd", "-f", "-C",
                        collectd_config(processes.folder, line.device))
        time.sleep(3)
        theirs = 8 * len(SDM630_VALUES) * seconds_each(lambda: line.stats()["replies"], 20)
    limit = WIRE_LIMIT_OF_EIGHT
    report("a cycle of eight SDM630",
           f"{ours:.2f} s, {ours / limit:.2f} x the wire's {limit:.2f} s;"
           f" collectd {theirs:.2f} s, {theirs / limit:.2f} x", "1.10 x", ours <= 1.1 * limit)


def catch_up():
    # 17 records a request, with a reply of 258 bytes, is the most that the protocol allows.
    records = 40 * 48
    limit = -(-records // 17) * ((8 + 3 + 3.5) * 10 / 9600 + 0.020) + records * 15 * 10 / 9600
    with workshop() as processes:
        line = Line(processes, 'model = "mercury-234"\nhistory_days = 45\n')
        since = time.strftime("%FT%H:00:00Z", time.gmtime(time.time() - 40 * 86400))
        began = time.monotonic()
        site = Gateway(processes, line.bus + point(
            "p", since, meter='model = "mercury-234"\nbus = "line"\naddress = 1')).start()
        time.sleep(limit * 0.9)
        wait_for(lambda: site.meter_status("p")["catch_up"]["state"] == "caught-up", "catch-up")
        took = time.monotonic() - began
        wait_for(lambda: site.profile("p", days_ago(41), days_ago(-1)).count("measured") >= 959,
                 "the hours")
    report("40 days of Mercury catch-up", f"{took:.1f} s, {took / limit:.2f} x the wire's "
           f"{limit:.1f} s", "1.2 x", took <= 1.2 * limit)


def dead_meters():
    times = []
    for configured in (28, 32):
        with workshop() as processes:
            line = Line(processes, 'model = "eastron-sdm630"\ncount = 28\n')
            site = Gateway(processes, line.polled_without_pause(configured)).start()
            time.sleep(10 if configured == 28 else 90)  # until the back-off has grown
            times.append(cycle_time(site, 28, 30 if configured == 28 else 90))
    slower = times[1] / times[0] - 1
    report("four dead meters of 32", f"the others are {slower:.1%} slower", "10%", slower < 0.1)


if __name__ == "__main__":
    PARTS = {"cycle": cycle, "catch-up": catch_up, "dead-meters": dead_meters}
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
