"""A gateway's life, in order: each test goes on from where the one before left the board."""

import pathlib
import random
import re
import shutil
import subprocess
import sys
import time

import pytest

from board import BUILT, PASSWORD
from gateway import days_ago, rows
from harness import BIN, ROOT, run, wait_for

HOST = "10.0.2.2"  # QEMU's name for the loopback of the machine that runs it
SINCE, UNTIL = days_ago(3), days_ago(1)
FEEDER = f"profile --point feeder --from {SINCE} --to {UNTIL} --format csv"
FILES = "profile --point files --from 2026-03-01 --to 2026-04-01 --format csv"
TABLES = """
[[bus]]
name = "line"
device = "/dev/metergate/adapter-RS485-00"
[[meter]]
name = "files"
model = "manual"
[[point]]
name = "files"
meter = "files"
since = 2026-03-01
until = 2026-04-01
max_power_kw = 1000
"""
# Gives every hour of a month a new value, again and again, and tells each that was committed.
WRITER = """
for n in $(seq $1 $(($1 + 99))); do
  { echo start,kwh; printf "%s,$n\\n" 2026-03-{01..31}T{00..23}:00; } >/tmp/month.csv
  metergate import --meter files --replace /tmp/month.csv >/dev/null && echo "stored $n."
done
"""


@pytest.fixture
def board(site):
    return site.board


def assert_at_work(site):
    """The daemon polls, has kept its hours, and the centre has the same."""
    board = site.board
    board.wait_until("metergate read lighting --now >/dev/null 2>&1")
    board.wait_until("metergate status --format json | grep -q '\"clock_trusted\": true'")
    hours = rows(board.run(f"metergate {FEEDER}"))
    assert [(hour["kwh"], hour["quality"]) for hour in hours] == [("120.000", "measured")] * 48
    for command in (FEEDER, FILES):
        here = board.run(f"metergate {command}")
        asked = ("--config", site.folder / "receiver.toml", *command.split(), "--gateway=ps-north")
        wait_for(lambda: run("metergate-receiver", *asked, status=None).stdout == here,
                 "the same hours at the centre", seconds=300)
    assert board.json("events --kind store-damaged")["events"] == []


def test_the_image_holds_no_secret():
    root = BUILT / "root"
    hashes = {line.split(":")[1] for line in (root / "etc/shadow").read_text().splitlines()}
    assert hashes <= {"*", "!", "!*"}
    assert (root / "etc/machine-id").read_text() == ""
    keys = subprocess.run(["grep", "-rlIE", "^-----BEGIN .*PRIVATE KEY", root], capture_output=True)
    assert keys.stdout == b""


def test_the_first_boot_asks_for_a_password(site, board):
    board.power_on()
    assert board.next_slot() == "A"
    board.answer("id, as the centre knows it", "ps-north")
    board.answer("time zone", "Europe/Nowhere")
    board.answer("time zone [", "")
    board.answer("password for tech: ", "short")
    board.answer("password for tech: ", PASSWORD)
    board.answer("again: ", PASSWORD)
    board.answer("login: ", "root")
    board.answer("Password: ", "")
    board.serial.expect_exact("Login incorrect")
    board.log_in()

    assert board.run("systemctl is-system-running --wait").strip() == "running"
    assert "Read-only file system" in board.attempt("sudo touch /etc/new")[1]
    assert board.attempt("sudo mount -o remount,rw /")[0] != 0
    board.wait_until("metergate status >/dev/null 2>&1")
    assert board.json("status")["gateway"] == "ps-north"
    assert board.run("ps -o user:20= -C metergated").strip() == "metergated"
    board.run("systemd-analyze security --threshold=20 metergated")


def test_it_polls_over_the_serial_adapter_and_bills_once_the_time_is_synchronised(site, board):
    assert "socket-" in board.run("ls /dev/metergate")
    assert board.run("cat /sys/class/tty/ttyUSB0/device/latency_timer").strip() == "1"
    board.write("/etc/metergate/site.toml", TABLES, "tee -a")
    board.run("sudo systemctl reload metergated")
    board.run("metergate meter add feeder --model mercury-234 --bus line --address 17 --ct 200/5 "
              f"--point feeder --since {SINCE} --max-power-kw 150")
    board.run("metergate meter add lighting --model eastron-sdm630 --bus line --address 1")
    board.wait_until("metergate read lighting --now >/dev/null 2>&1")
    assert board.json("read lighting")["voltage_v"] == [231] * 3
    assert not board.json("status")["clock_trusted"]
    assert rows(board.run(f"metergate {FEEDER}")) == []

    site.processes.start(sys.executable, pathlib.Path(__file__).with_name("time_server.py"))
    board.write("/etc/systemd/timesyncd.conf.d/site.conf", f"[Time]\nNTP={HOST}\n")
    board.run("sudo systemctl restart systemd-timesyncd")
    board.wait_until(f"test $(metergate {FEEDER} | grep -c measured) = 48")


def test_the_boot_is_good_with_no_centre(board):
    board.wait_until_confirmed()
    assert board.attempts_left() == {"A": "9", "B": "0"}


def test_it_uploads_over_mutual_tls(site, board):
    pki = site.folder / "pki"

    def enrol(*arguments):
        return subprocess.run([ROOT / "deploy/broker/enrol.sh", pki, *arguments], check=True,
                              capture_output=True, text=True).stdout

    enrol("init", HOST, "127.0.0.1")
    uplink = enrol("gateway", "ps-north")
    receiver = enrol("receiver", "one").replace(HOST, "127.0.0.1")
    for file in (pki / "receivers/one").iterdir():
        shutil.copy(file, site.folder)
    (site.folder / "receiver.toml").write_text(receiver + 'database = "central.db"\n')
    broker = pki / "broker/mosquitto.conf"
    broker.write_text("user root\n" + broker.read_text().replace("8883", "8883 127.0.0.1"))
    site.processes.start("/usr/sbin/mosquitto", "-c", broker)
    site.processes.start(BIN / "metergate-receiver", "--config", site.folder / "receiver.toml")

    for file in (pki / "gateways/ps-north").iterdir():
        board.write(f"/etc/metergate/{file.name}", file.read_text())
    board.write("/etc/metergate/site.toml", uplink, "tee -a")
    board.run("metergate config reload && sync")
    assert_at_work(site)


@pytest.mark.parametrize("first", [100, 200, 300])
def test_a_power_cut_in_mid_write_loses_nothing_committed(site, board, first):
    board.write("/tmp/writer", WRITER)
    board.serial.sendline(f"bash /tmp/writer {first}")
    board.serial.expect_exact(f"stored {first + 1}.")
    # The cut follows the disk's next write at once.
    time.sleep(random.Random(first).uniform(0, 1))
    written = board.disk.stat().st_mtime_ns
    while board.disk.stat().st_mtime_ns == written:
        assert board.serial.isalive()
    board.cut_power()
    committed = max([first + 1, *map(int, re.findall(r"stored (\d+)\.", board.serial.read()))])

    board.power_on()
    assert board.next_slot() == "A"
    board.serial.expect_exact("Log in as tech")
    site.figures["power on to the login prompt"] = f"{time.monotonic() - board.powered:.0f} s"
    board.log_in()
    assert_at_work(site)
    values = [hour["kwh"] for hour in rows(board.run(f"metergate {FILES}"))]
    assert values in ([f"{committed}.000"] * 744, [f"{committed + 1}.000"] * 744)
    check = "sudo -u metergated sqlite3 /var/lib/metergate/metergate.db 'PRAGMA integrity_check'"
    assert board.run(check).strip() == "ok"


def test_it_fits_its_memory(site, board):
    board.wait_until_confirmed()
    memory = dict(re.findall(r"(\w+): +(\d+) kB", board.run("cat /proc/meminfo")))
    assert int(memory["MemTotal"]) <= 128 * 1024
    assert "oom_kill 0" in board.run("grep oom_kill /proc/vmstat")
    ready = int(board.unit("metergated", "ActiveEnterTimestampMonotonic")) / 1e6
    daemon = board.run(f"cat /proc/{board.unit('metergated', 'MainPID')}/status")
    resident = int(re.search(r"VmHWM:\s+(\d+)", daemon)[1]) / 1024
    site.figures.update({
        "the kernel's start to the daemon's readiness": f"{ready:.0f} s",
        "the daemon's peak resident memory": f"{resident:.1f} MiB",
        "memory available": f"{int(memory['MemAvailable']) / 1024:.0f} MiB",
        "a slot's content": board.run("df --output=used -BM / | tail -1").strip() + "iB",
        "an update": f"{(BUILT / 'update.raucb').stat().st_size / 2**20:.0f} MiB",
        "the disk image": f"{(BUILT / 'disk.img').stat().st_size / 2**20:.0f} MiB, mostly empty"})


@pytest.mark.parametrize("name, cause", [
    ("unsigned", "signature"), ("other-key", "signature verification failed"),
    ("no-way-back", "could not open its store"), ("altered", "input/output error")])
def test_a_wrong_update_is_refused(board, name, cause):
    status, output = board.install(name)
    assert status != 0 and cause in output.lower()
    assert board.attempts_left() == {"A": "9", "B": "0"}


def test_it_takes_an_update(site, board):
    status, output = board.install("good")
    assert status == 0, output
    board.reboot()
    assert board.next_slot() == "B"
    board.log_in()
    board.wait_until_confirmed()
    assert board.attempts_left() == {"A": "9", "B": "9"}
    assert_at_work(site)


def test_an_update_that_fails_to_start_is_rolled_back_with_the_data(site, board):
    status, output = board.install("fails-to-start")
    assert status == 0, output
    board.reboot()
    assert [board.next_slot(), board.next_slot()] == ["A", "B"]
    assert "rolled back" in board.log_in()
    assert "the daemon does not stay up" in board.run("head /data/firmware/rollback.log")
    assert_at_work(site)
    version = "sudo -u metergated sqlite3 /var/lib/metergate/metergate.db 'PRAGMA user_version'"
    assert board.run(version).strip() == "99"


def test_an_update_that_panics_is_left_after_three_boots(site, board):
    board.wait_until_confirmed()
    status, output = board.install("panics")
    assert status == 0, output
    board.reboot()
    assert [board.next_slot() for _ in range(4)] == ["A", "A", "A", "B"]
    board.log_in()
    assert_at_work(site)
    assert "Slot A used up its boots" in board.run("cat /data/firmware/rollback.log")


def test_a_daemon_that_hangs_is_restarted(site, board):
    board.run("sudo mkdir /run/systemd/system/metergated.service.d")
    board.write("/run/systemd/system/metergated.service.d/short.conf",
                "[Service]\nWatchdogSec=20\nTimeoutAbortSec=2\n")
    board.run("sudo systemctl daemon-reload && sudo systemctl restart metergated")
    board.run(f"sudo kill -STOP {board.unit('metergated', 'MainPID')}")
    board.wait_until("journalctl -q -u metergated | grep -q 'Watchdog timeout'")
    assert_at_work(site)


def test_a_system_that_hangs_is_reset(site, board):
    board.serial.sendline("sudo kill -ABRT 1")  # systemd freezes, and feeds the watchdog no more
    assert board.next_slot() == "B"
    board.log_in()
    assert_at_work(site)
