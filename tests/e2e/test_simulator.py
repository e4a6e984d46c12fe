"""metergate-sim, read by Debian's mbpoll and steered through its control socket."""

import re
import subprocess

import pytest

from gateway import start_simulator
from harness import ROOT, Processes, run


def mbpoll(target, options):
    done = subprocess.run(["mbpoll", "-1", "-0", "-o", "10", *options.split(), *target],
                          capture_output=True, text=True, check=True)
    return [float(value) for value in re.findall(r"^\[\d+\]:\s+(\S+)", done.stdout, re.M)]


def over_tcp(port):
    return ["-p", port, "127.0.0.1"]


def over_pty(link):
    return ["-m", "rtu", "-b", "9600", "-P", "none", link]


def send(socket, line, status=0):
    done = run("metergate-sim", "--control", socket, "--send", line, status=status)
    return (done.stdout + done.stderr).strip()


@pytest.mark.parametrize("line", ["tcp", "pty"])
def test_mbpoll_reads_correct_values(processes, tmp_path, line):
    load = tmp_path / "load.csv"
    load.write_text("start,kwh\n2026-01-05T00:00,3\n")
    control, link = tmp_path / "sim.sock", tmp_path / "rs485"
    process, ports = start_simulator(
        processes, "--pty", link, "--tcp", 0, "--control", control, "--paced", "--csv", load,
        "--repeat", "--meter", "eastron-sdm630", "abb-a44:5", "mercury-234",
        "carlo-gavazzi-em340:9")
    target = over_tcp(ports["bus"]) if line == "tcp" else over_pty(link)

    assert mbpoll(target, "-a 1 -t 3:float -B -r 0 -c 3") == [230.2, 229.4, 231.1]
    assert mbpoll(target, "-a 1 -t 3:float -B -r 52") == [3000]
    assert mbpoll(target, "-a 5 -t 4:int -B -r 0x5B14 -c 2") == [300000, 108000]
    assert mbpoll(target, "-a 9 -t 3:int -r 0x28") == [30000]

    def truth():
        return float(re.search(r"active-import=(\S+)", send(control, "register meter-1"))[1])

    before, [shown], after = truth(), mbpoll(target, "-a 1 -t 3:float -B -r 72"), truth()
    assert before - 0.01 <= shown <= after + 0.01

    assert Processes.stop(process) == 0
    assert not link.is_symlink() and not control.exists()


def test_faults_come_and_go_at_run_time(processes, tmp_path):
    control = tmp_path / "sim.sock"
    _, ports = start_simulator(
        processes, "--tcp", 0, "--control", control, "--constant", "--load-kw", 1)

    def powers():
        return mbpoll(over_tcp(ports["bus"]), "-t 3:float -B -r 12 -c 3")

    assert send(control, "fault meter-1 reversed-ct phase=2") == "ok"
    assert powers() == [360, -330, 310]
    send(control, "clear meter-1")
    assert powers() == [360, 330, 310]
    assert send(control, "stats bus").startswith("requests=2 replies=2")
    assert send(control, "energy meter-1 -3h -1h").startswith("active-import=2.000 ")
    assert "meter-1" in send(control, "fault meter1 silence", status=2)


def test_the_manuals_example_runs(processes, tmp_path):
    example = re.search(r"```toml\n(.*?)```", (ROOT / "docs/simulator.md").read_text(), re.S)[1]
    (tmp_path / "sim.toml").write_text(example)
    start_simulator(processes, "--config", tmp_path / "sim.toml")
    target = over_pty(tmp_path / "rs485-1")
    assert mbpoll(target, "-a 8 -t 4:int -B -r 0xFC00") == [21000008]
    assert send(tmp_path / "sim.sock", "energy feeder -71h -70h").startswith("active-import=0.000")


def test_a_thousand_meters_on_32_buses(processes, tmp_path):
    (tmp_path / "sim.toml").write_text("".join(
        f'[[bus]]\nname = "b{bus}"\npty = "b{bus}"\ntcp = "0"\n[[bus.meter]]\n'
        f'model = "abb-a44"\naddress = 1\ncount = 32\nserial = {bus * 100 + 1}\n'
        for bus in range(32)))
    _, ports = start_simulator(processes, "--config", tmp_path / "sim.toml")
    assert len(ports) == 32
    serials = mbpoll(over_tcp(ports["b31"]), "-a 1:32 -t 4:int -B -r 0x8900")
    assert serials == list(range(3101, 3133))


@pytest.mark.parametrize("lines, message", [
    ('model = "mercury234"\naddress = 1', r"sim.toml:5: .*mercury-234"),
    ('model = "abb-a44"\naddress = 1\nlod_kw = 1', r"sim.toml:7: .*load_kw"),
    ('model = "abb-a44"\naddress = 1\nfaults = ["echo"]', r"sim.toml:7: .*fault of a bus"),
    ('model = "mercury-230"\naddress = 241', r"sim.toml:6: .*1 to 240"),
])
def test_a_mistake_names_its_line(tmp_path, lines, message):
    (tmp_path / "sim.toml").write_text(f'[[bus]]\nname = "a"\npty = "a"\n[[bus.meter]]\n{lines}\n')
    refused = run("metergate-sim", "--config", tmp_path / "sim.toml", status=2)
    assert re.search(message, refused.stderr)
