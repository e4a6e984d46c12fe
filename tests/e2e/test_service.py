"""The daemon as a system service: what it tells systemd, and whose files it finds."""

import os
import pwd
import resource
import socket
import uuid

import pytest

from gateway import Gateway, hours_csv, point

SHOP = point("shop", "2026-03-01", "until = 2026-03-03")
HOURS = hours_csv("2026-03-01", 48, lambda hour: 7)


class Manager:
    """The service manager's end of NOTIFY_SOCKET."""

    def __init__(self, address):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(address.replace("@", "\0"))
        self.socket.settimeout(60)
        self.environment = dict(os.environ, NOTIFY_SOCKET=address, WATCHDOG_USEC="1000000")

    def hear(self):
        return dict(line.split("=", 1) for line in self.socket.recv(4096).decode().split("\n"))

    def hear_until(self, wanted):
        return next(said for said in (self.hear() for _ in range(100)) if wanted(said))


@pytest.fixture
def manager():
    made = Manager(f"@metergate-{uuid.uuid4()}")
    yield made
    made.socket.close()


def test_it_reports_readiness_progress_and_its_stop(processes, tmp_path):
    manager = Manager(str(tmp_path / "notify"))
    dead_bus = '[[bus]]\nname = "gone"\ndevice = "/dev/no-such-port"\n'
    site = Gateway(processes, dead_bus + SHOP).start(env=manager.environment)
    assert manager.hear() == {"READY": "1"}
    assert [manager.hear()["WATCHDOG"] for _ in range(2)] == ["1", "1"]
    site.stop()
    assert "WATCHDOG" not in manager.hear_until(lambda said: "STOPPING" in said)


def test_the_watchdog_goes_unfed_while_the_store_fails(processes, manager):
    site = Gateway(processes, "backup_hours = 0\n" + SHOP).start(env=manager.environment)
    limits = resource.prlimit(site.daemon.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(site.daemon.pid, resource.RLIMIT_FSIZE, (8192, limits[1]))
    site.import_text("shop", HOURS, status=1)
    failing = manager.hear_until(lambda said: "wait in memory" in said.get("STATUS", ""))
    assert list(failing) == list(manager.hear()) == ["STATUS"]

    resource.prlimit(site.daemon.pid, resource.RLIMIT_FSIZE, limits)
    assert manager.hear_until(lambda said: "WATCHDOG" in said)["STATUS"] == "polling and storing"


def test_another_process_s_watchdog_is_left_alone(processes, manager):
    site = Gateway(processes, SHOP).start(env=manager.environment | {"WATCHDOG_PID": "1"})
    site.stop()
    assert [list(manager.hear()) for _ in range(3)] == [
        ["READY"], ["STATUS"], ["STOPPING", "STATUS"]]


def test_a_new_id_leaves_no_fault_open_under_the_old_one(processes):
    site = Gateway(processes, SHOP).start()
    good = site.config.read_text()
    site.config.write_text(good + "mistake = 1\n")
    site.run("config", "reload", status=2)
    assert [event["open"] for event in site.events("config-refused")] == [True]
    site.stop()
    site.config.write_text(good.replace("ps-north", "ps-south"))
    assert [event["open"] for event in site.start().events("config-refused")] == [False]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give files away")
def test_what_root_stores_belongs_to_the_daemon_s_user(processes, tmp_path):
    site = Gateway(processes, SHOP)
    state = site.folder / "state"
    state.mkdir()
    owner = pwd.getpwnam("nobody").pw_uid
    os.chown(state, owner, -1)
    site.import_text("shop", HOURS)
    site.run("backup", tmp_path / "copy.db")
    site.run("restore", tmp_path / "copy.db")
    assert len(list(state.rglob("metergate.db"))) == 2
    assert {file.stat().st_uid for file in state.rglob("*")} == {owner}
