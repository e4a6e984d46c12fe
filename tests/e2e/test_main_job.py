"""From a file with holes to the same hours at the centre."""

import json
import random
from decimal import Decimal

import pytest

from gateway import Centre, Gateway, hours_csv, point, rows
from harness import run

YEAR = point("shop", "2025-01-01", "until = 2026-04-01\nmax_power_kw = 150")
RANGE = ("shop", "2025-01-01", "2026-04-01")


def load_with_holes(hour):
    in_hole = hour.strftime("%Y-%m-%d") in ("2025-06-10", "2026-03-02", "2026-03-03")
    return "" if in_hole else f"{random.Random(str(hour)).uniform(5, 90):.3f}"


def test_filled_hours_reach_the_centre_after_the_broker_was_down(processes):
    centre = Centre(processes)
    site = Gateway(processes, YEAR + centre.uplink)
    site.import_text("shop", hours_csv("2025-01-01", 455 * 24, load_with_holes))
    site.start()
    assert site.json("status")["uplink"]["backlog_hours"] == 455 * 24

    centre.start()
    site.wait_until_uploaded()
    assert centre.profile(*RANGE) == site.profile(*RANGE)
    hours = {row["start"]: row for row in rows(centre.profile(*RANGE))}
    assert len(hours) == 455 * 24
    assert hours["2026-03-02T10:00+03:00"] == {
        **hours["2025-03-03T10:00+03:00"], "start": "2026-03-02T10:00+03:00",
        "quality": "substituted", "method": "last-year", "donor": "2025-03-03T10:00+03:00"}
    assert hours["2025-06-10T10:00+03:00"]["method"] == "recent-day"

    site.import_text("shop", "time,register_kwh\n2026-03-02,1000\n2026-03-04,3000.001\n")
    site.import_text("shop", "start,kwh\n2025-06-10T10:00,1.5\n")
    site.wait_until_uploaded()
    assert centre.profile(*RANGE) == site.profile(*RANGE)
    gap = rows(centre.profile("shop", "2026-03-02", "2026-03-04"))
    assert {(row["quality"], row["revision"]) for row in gap} == {("reconciled", "2")}
    assert sum(Decimal(row["kwh"]) for row in gap) == Decimal("2000.001")
    events = json.loads(centre.run("events", "--gateway", "ps-north", "--format", "json").stdout)
    assert "gap" in {event["kind"] for event in events["events"]}


@pytest.mark.parametrize("daemon", ["running", "stopped"])
def test_a_bad_file_names_its_line_and_changes_nothing(processes, daemon):
    site = Gateway(processes, YEAR)
    if daemon == "running":
        site.start()
    good = "start,kwh\n2026-03-02T10:00,1\n"
    site.import_text("shop", good)
    before = site.profile(*RANGE)
    bad = site.import_text("shop", "start,kwh\n2026-03-03T10:00,1\n2026-03-03T11:00,oops\n",
                           status=2)
    assert "data.csv:3" in bad.stderr
    site.import_text("shop", good)
    assert site.profile(*RANGE) == before


def test_mistakes_exit_with_2_and_name_the_mend(processes):
    site = Gateway(processes, YEAR)
    assert 'did you mean "shop"' in site.run("explain", "--point", "shpo", "--at", "2026-03-02",
                                             status=2).stderr
    assert "--from" in site.run("profile", "--point", "shop", "--from", "yesterday",
                                "--to", "2026-03-02", status=2).stderr
    site.run("profile", "--point", "shop", status=2)
    site.configure(YEAR + "max_powr = 1\n")
    refusal = run("metergated", "--config", site.config, status=2).stderr
    assert "site.toml:" in refusal and 'did you mean "max_power_kw"' in refusal


def test_one_daemon_to_a_store_and_a_killed_one_leaves_no_lock(processes):
    site = Gateway(processes, YEAR, name="a-long-folder-name-" * 8).start()
    assert "another metergated" in run("metergated", "--config", site.config, status=1).stderr
    site.daemon.kill()
    site.daemon.wait()
    assert not site.json("status")["running"]
    assert site.start().json("status")["running"]


def test_the_back_test_takes_any_file_and_needs_no_site(tmp_path):
    def load(hour):
        usual = (30 if hour.hour > 8 else 9) + hour.month * 3
        return f"{usual + random.Random(str(hour)).random():.3f}"
    (tmp_path / "load.csv").write_text(hours_csv("2025-01-01", 150 * 24, load))
    done = run("metergate", "backtest", tmp_path / "load.csv", "--gaps", 20, "--format", "json")
    results = json.loads(done.stdout)["results"]
    assert [row["gap_hours"] for row in results] == [6, 24, 168]
    assert all(0 < row["statistical"] < row["four_weekdays"] for row in results)
