"""The daemon on real ports: an independent Modbus server, and our own simulator."""

import re
import signal
import sys
from decimal import Decimal

import pytest

from gateway import Gateway, days_ago, point, rows, start_simulator
from harness import ROOT, free_port, listening, run, wait_for


def meter(name, model, address, keys="", bus="line"):
    return (f'[[meter]]\nname = "{name}"\nmodel = "{model}"\nbus = "{bus}"\n'
            f'address = {address}\n{keys}\n')


def serial_bus(device, name="line"):
    return f'[[bus]]\nname = "{name}"\ndevice = "{device}"\n'


@pytest.mark.parametrize("line", ["tcp", "rtu"])
def test_the_daemon_reads_a_pymodbus_server(processes, tmp_path, line):
    server = [sys.executable, ROOT / "tests/e2e/pymodbus_meters.py", line]
    if line == "tcp":
        port = free_port()
        processes.start(*server, port)
        wait_for(lambda: listening(port), "pymodbus")
        bus = f'[[bus]]\nname = "line"\ntcp = "127.0.0.1:{port}"\n'
    else:
        ends = [tmp_path / "master", tmp_path / "slave"]
        processes.start("socat", *(f"pty,raw,echo=0,link={end}" for end in ends))
        wait_for(lambda: all(end.exists() for end in ends), "socat")
        processes.start(*server, ends[1])
        bus = serial_bus(ends[0])
    keys = 'ct = "200/5"\npoll_s = 1'
    site = Gateway(processes, bus + meter("sdm", "eastron-sdm630", 1, keys)
                   + meter("abb", "abb-a44", 5, keys))
    assert "not been polled" in site.run("read", "sdm", status=1).stderr
    site.start()

    expected = {
        "sdm": {"serial": "19283746", "active_import_kwh": "49380.000",
                "active_export_kwh": "490.000", "reactive_import_kvarh": "12005.000",
                "reactive_export_kvarh": "160.000", "voltage_v": [230.5, 229.25, 231],
                "current_a": [60, 100, 140], "power_w": [13600, 22400, -31200],
                "power_factor": [0.98, 0.97, -0.96], "frequency_hz": 49.98},
        # Its values are primary already, and it marks one register as not available.
        "abb": {"serial": "7654321", "active_import_kwh": "8567.200",
                "active_export_kwh": "2012.250", "reactive_import_kvarh": "2680.370",
                "reactive_export_kvarh": None, "voltage_v": [230.1, 230.2, 230.3],
                "current_a": [1.01, 2.02, 3.03], "power_w": [400, 500, 351.56],
                "power_factor": [0.971, 0.973, -0.974], "frequency_hz": 49.95},
    }
    for name, values in expected.items():
        site.first_poll(name)
        wait_for(lambda: values.items() <= site.json("read", name).items(), f"{name}'s values")
    assert [one["online"] for one in site.json("status")["meters"]] == [True, True]

    site.stop()
    assert expected["sdm"].items() <= site.json("read", "sdm").items()
    assert [one["online"] for one in site.json("status")["meters"]] == [False, False]


def test_history_is_read_back_on_three_kinds_of_bus_at_once(processes, tmp_path):
    (tmp_path / "sim.toml").write_text("".join(
        f'[[bus]]\nname = "{name}"\n{port}\n[[bus.meter]]\nmodel = "{model}"\naddress = 17\n'
        'history_days = 5\nconstant_kw = 3\n'
        for name, port, model in [("a", 'pty = "rs485"', "mercury-234"),
                                  ("b", 'tcp = "0"', "abb-a44"),
                                  ("c", 'rtu_over_tcp = "0"', "mercury-230")]))
    _, ports = start_simulator(processes, "--config", tmp_path / "sim.toml")
    site = Gateway(processes, serial_bus(tmp_path / "rs485", "a")
                   + f'[[bus]]\nname = "b"\ntcp = "127.0.0.1:{ports["b"]}"\n'
                   + f'[[bus]]\nname = "c"\nrtu_over_tcp = "127.0.0.1:{ports["c"]}"\n'
                   + "".join(point(name, days_ago(3), "max_power_kw = 500",
                                   f'model = "{model}"\nbus = "{name}"\naddress = 17\nct = "50/5"')
                             for name, model in [("a", "mercury-234"), ("b", "abb-a44"),
                                                 ("c", "mercury-230")])).start()
    for name, kwh in [("a", 30), ("b", 3), ("c", 30)]:
        def hours():
            return rows(site.profile(name, days_ago(3), days_ago(1)))
        wait_for(lambda: len(hours()) == 48, f"the history of {name}")
        assert {(Decimal(row["kwh"]), row["quality"], row["revision"]) for row in hours()} == {
            (kwh, "measured", "1")}


@pytest.fixture
def line(processes, tmp_path):
    """A simulated line with two meters, and a way to spoil it."""
    control = tmp_path / "sim.sock"
    start_simulator(processes, "--pty", tmp_path / "rs485", "--control", control,
                    "--meter", "eastron-sdm630:1", "--meter", "mercury-234:3")
    return lambda command: run("metergate-sim", "--control", control, "--send", command)


def test_status_counts_errors_and_names_an_echo(processes, tmp_path, line):
    site = Gateway(processes, serial_bus(tmp_path / "rs485")
                   + meter("one", "eastron-sdm630", 1, "poll_s = 1")).start()
    site.first_poll("one")
    line("fault meter-1 bad-crc count=1")
    wait_for(lambda: site.meter_status("one")["errors"]["checksum"] == 1, "the error")
    assert site.meter_status("one")["latency_ms"] >= 0

    line("fault bus echo")
    [event] = wait_for(lambda: site.events("meter-offline"), "the event")
    assert "echo" in event["detail"] and not site.meter_status("one")["online"]
    site.configure(serial_bus(tmp_path / "rs485") + "echo = true\n"
                   + meter("one", "eastron-sdm630", 1, "poll_s = 1"))
    site.daemon.send_signal(signal.SIGHUP)
    wait_for(lambda: site.meter_status("one")["online"], "the meter's return")
    assert not site.events("meter-offline")[0]["open"]


@pytest.mark.parametrize("daemon", ["running", "stopped"])
def test_scan_prints_blocks_that_work_and_trace_shows_their_frames(processes, tmp_path, line,
                                                                   daemon):
    bus = serial_bus(tmp_path / "rs485")
    site = Gateway(processes, bus)
    if daemon == "running":
        site.start()
    blocks = site.run("scan", "--last", 4, "--timeout-ms", 500).stdout
    assert re.findall(r'^model = "(.*?)"', blocks, re.M) == ["eastron-sdm630", "mercury-234"]

    site.configure(bus + blocks)
    if daemon == "running":
        site.run("config", "reload")
    name = re.search(r'^name = "(.*?)"', blocks, re.M)[1]
    frames = site.run("trace", "--meter", name, "--frames", 4).stdout
    assert f"{name} sent" in frames and f"{name} received" in frames and "01 04 " in frames


def test_a_wrong_reload_is_refused_whole(processes, tmp_path, line):
    tables = serial_bus(tmp_path / "rs485") + meter("one", "eastron-sdm630", 1)
    site = Gateway(processes, tables).start()
    before = site.first_poll("one")
    site.configure(tables + meter("two", "mercury-234", 3) + meter("three", "abb-a44", 3))
    assert "address 3" in site.run("config", "reload", status=2).stderr
    assert [one["name"] for one in site.json("status")["meters"]] == ["one"]
    assert site.events("config-refused")[0]["open"]

    site.configure(tables + meter("two", "mercury-234", 3))
    site.run("config", "reload")
    site.first_poll("two")
    assert site.meter_status("one")["online"] and not site.events("config-refused")[0]["open"]
    assert site.json("read", "one", "--now")["serial"] == before["serial"]
