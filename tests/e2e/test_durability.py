"""A store that is damaged, cannot be written or is restored, under the real programs."""

import contextlib
import json
import resource
import sqlite3

import pytest

from gateway import Centre, Gateway, days_ago, hours_csv, point, rows, start_simulator
from harness import wait_for

SHOP = point("shop", "2026-03-01", "until = 2026-03-03\nmax_power_kw = 150")
DAYS = ("shop", "2026-03-01", "2026-03-03")


def spoil(file, offset=0):
    with file.open("r+b") as opened:
        opened.seek(offset)
        opened.write(b"x" * 4096)


def root_offset(store, table):
    with contextlib.closing(sqlite3.connect(store)) as db:
        [(page,)] = db.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (table,))
    return (page - 1) * 4096


def mercury(processes, tmp_path):
    (tmp_path / "sim.toml").write_text(
        '[[bus]]\nname = "line"\nrtu_over_tcp = "0"\n[[bus.meter]]\nmodel = "mercury-234"\n'
        'address = 17\nhistory_days = 5\nconstant_kw = 3\n')
    _, ports = start_simulator(processes, "--config", tmp_path / "sim.toml")
    return (f'[[bus]]\nname = "line"\nrtu_over_tcp = "127.0.0.1:{ports["line"]}"\n'
            + point("feeder", days_ago(3), "max_power_kw = 500",
                    'model = "mercury-234"\nbus = "line"\naddress = 17\npoll_s = 1'))


@pytest.mark.parametrize("table", [None, "restated"])
def test_a_damaged_store_is_set_aside_and_the_centre_takes_what_follows(processes, tmp_path, table):
    """The header is met at once; a table that nothing reads, by the check that follows a start."""
    centre = Centre(processes).start()
    site = Gateway(processes, SHOP + centre.uplink)
    state = site.folder / "state"
    site.import_text("shop", hours_csv("2026-03-01", 48, lambda hour: 7))
    site.start()
    wait_for((state / "backup.db").exists, "the first backup")
    site.wait_until_uploaded()
    site.stop()

    # The meter is newer than the backup, so its hours can only come from its own memory.
    site.configure(SHOP + mercury(processes, tmp_path) + centre.uplink)
    store = state / "metergate.db"
    spoil(store, root_offset(store, table) if table else 0)
    if not table:
        damaged = store.read_bytes()
        assert "metergate restore" in site.run("status", status=1).stderr
        assert store.read_bytes() == damaged
    site.daemon = processes.start(*site.daemon.args)
    wait_for(lambda: "store-damaged" in site.daemon.log.read_text(), "the recovery")

    recent = ("feeder", days_ago(3), days_ago(1))
    wait_for((state / "console.sock").exists, "the console")
    wait_for(lambda: len(rows(site.profile(*recent))) == 48, "the meter's hours")
    site.wait_until_uploaded()
    assert {(row["kwh"], row["quality"]) for row in rows(centre.profile(*recent))} == {
        ("3.000", "measured")}
    assert centre.profile(*DAYS) == site.profile(*DAYS)
    assert {row["kwh"] for row in rows(site.profile(*DAYS))} == {"7.000"}
    events = json.loads(centre.run("events", "--gateway", "ps-north", "--format", "json").stdout)
    assert "store-damaged" in {event["kind"] for event in events["events"]}
    [kept] = state.glob("set-aside-*/metergate.db")
    assert b"x" * 4096 in kept.read_bytes()
    site.stop()


def test_a_store_that_cannot_be_written_shows_in_status_and_comes_back(processes):
    site = Gateway(processes, "backup_hours = 0\n" + SHOP).start()
    limits = resource.prlimit(site.daemon.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(site.daemon.pid, resource.RLIMIT_FSIZE, (8192, limits[1]))
    text = hours_csv("2026-03-01", 48, lambda hour: 7)
    site.import_text("shop", text, status=1)
    assert "store-io-error" in {event["kind"] for event in site.json("status")["open_events"]}
    assert "store-io-error" in site.daemon.log.read_text()

    resource.prlimit(site.daemon.pid, resource.RLIMIT_FSIZE, limits)
    wait_for(lambda: site.events("store-io-error"), "the stored event")
    site.import_text("shop", text)
    assert {row["kwh"] for row in rows(site.profile(*DAYS))} == {"7.000"}
    site.stop()


def test_backup_while_running_and_restore_while_stopped(processes, tmp_path):
    site = Gateway(processes, SHOP)
    copy = tmp_path / "copy.db"
    assert "nothing to back up" in site.run("backup", copy, status=1).stderr
    site.start()
    site.import_text("shop", hours_csv("2026-03-01", 48, lambda hour: 7))
    before = site.profile(*DAYS)
    site.run("backup", copy)
    assert [file.name for file in tmp_path.glob("copy*")] == ["copy.db"]
    assert "--replace" in site.run("backup", copy, status=2).stderr
    site.run("backup", site.folder / "state/metergate.db", "--replace", status=2)
    site.import_text("shop", hours_csv("2026-03-01", 48, lambda hour: 9), "--replace")
    after = site.profile(*DAYS)
    assert "stop it first" in site.run("restore", copy, status=1).stderr
    site.stop()

    bad = tmp_path / "bad.db"
    good = copy.read_bytes()
    shuffled = good[:8192] + good[12288:] + good[:4096]
    for content in [b"", b"start,kwh\n" * 100, good[:-5000], shuffled]:
        bad.write_bytes(content)
        assert "Nothing was changed" in site.run("restore", bad, status=2).stderr
    assert site.profile(*DAYS) == after != before

    set_aside = site.json("restore", copy)["set_aside"]
    assert site.profile(*DAYS) == before and site.events("store-restored")
    site.run("restore", f"{set_aside}/metergate.db")
    assert site.profile(*DAYS) == after

    other = Gateway(processes, SHOP, name="other")
    other.config.write_text(other.config.read_text().replace("ps-north", "ps-south"))
    assert "--other-gateway" in other.run("restore", copy, status=2).stderr
    other.run("restore", copy, "--other-gateway")
    assert other.profile(*DAYS) == before
