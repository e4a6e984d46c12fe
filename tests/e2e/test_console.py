"""The command line as a person meets it: help, completion, manuals, charts and long lists."""

import datetime
import json
import os
import pty
import re
import select
import sqlite3
import subprocess

import pytest

from gateway import Gateway, hours_csv, point, rows
from harness import BIN, ROOT, run, wait_for

LONG = "Ввод 1 трансформаторной подстанции ТП-1742"
OTHERS = {"metergated": "metergated.8", "metergate-receiver": "metergate-receiver.8",
          "metergate-sim": "metergate-sim.1"}


def fits(text):
    assert text and max(map(len, text.splitlines())) <= 80, text
    return text


def all_commands():
    listed = run("metergate", "--help").stdout.split("Options of every command")[0]
    return re.findall(r"^  (\S+(?: \S+)?)(?:  |$)", listed, re.MULTILINE)


@pytest.fixture
def site(processes):
    return Gateway(processes, point("shop", "2026-03-02", "until = 2026-03-04\nmax_power_kw = 60")
                   + point(LONG, "2026-03-02", "until = 2026-03-04"))


def test_every_command_has_help_with_examples_that_fits():
    assert len(fits(run("metergate", status=2).stderr).splitlines()) < 24
    fits(run("metergate", "--help").stdout)
    assert {"doctor", "replacement withdraw", "config check"} < set(all_commands())
    for command in all_commands():
        assert f"\n  metergate {command}" in fits(run("metergate", *command.split(), "-h").stdout)


def test_the_day_is_drawn_with_its_filled_hours(site):
    site.import_text("shop", hours_csv(
        "2026-03-02T00:00", 48, lambda hour: "" if (hour.day, hour.hour) == (2, 10) else 20))
    chart = fits(site.run("day", "--point", "shop", "--date", "2026-03-02").stdout)
    assert len(chart.splitlines()) < 24
    assert "520.000 kWh in 24 of 24 hours" in chart
    assert "10:00-11:00 substituted (max-power)" in chart
    assert "     20|" + " ##" * 10 + " ~~" + " ##" * 13 in chart
    assert "     60|" + "   " * 10 + " ~~\n" in chart
    assert site.json("day", "--point", "shop", "--date", "2026-03-03")["total_kwh"] == "480.000"
    empty = site.run("day", "--point", "shop", "--date", "2026-03-09").stdout
    assert "no hour is published" in empty


def test_long_names_fit(site):
    site.run("act", "add", "--point", LONG, "--kind", "meter-fault", "--at", "2026-03-03")
    for command in (["status"], ["gaps"], ["events"], ["journal"], ["act", "list"],
                    ["config", "check"], ["day", "--point", LONG, "--date", "2026-03-02"]):
        assert "ТП-1742" in fits(site.run(*command).stdout)


def test_config_check_warns_and_touches_no_store(site):
    warnings = site.json("config", "check")["warnings"]
    assert [one["subject"] for one in warnings] == [f'point "{LONG}"', "gateway"]
    site.configure('[[meter]]\nname = "a"\nmodle = "manual"\n')
    assert "site.toml:8" in site.run("config", "check", status=2).stderr
    assert not (site.folder / "state").exists()


def test_scripts_get_every_event_and_people_the_latest(site):
    site.run("status")
    count = 2500
    start = int(datetime.datetime(2026, 3, 1).timestamp())
    with sqlite3.connect(site.folder / "state/metergate.db") as store:
        # Many share one second, and their order in time is not that of their ids.
        store.executemany("INSERT INTO events (time, kind, subject, severity, detail, cleared) "
                          "VALUES (?1, 'many', 'shop', 0, ?2, ?1)",
                          [(start - i % 2, str(i)) for i in range(count)])
        store.executemany("INSERT INTO journal (time, author, action, detail) "
                          "VALUES (?, 'a', 'b', ?)", [(start, str(i)) for i in range(count)])
    store.close()
    site.start()
    in_order = [str(i) for i in [*range(1, count, 2), *range(0, count, 2)]]
    assert [one["detail"] for one in site.events("many")] == in_order
    assert len(rows(site.run("journal", "--format", "csv").stdout)) == count
    latest = site.json("events", "--kind", "many", "--last", 2)
    assert [one["detail"] for one in latest["events"]] == in_order[-2:]
    assert latest["earlier_left_out"]
    assert not site.json("events", "--kind", "many", "--last", count)["earlier_left_out"]
    shown = site.run("events", "--kind", "many").stdout
    assert shown.count("many") == 50 and "--last" in shown


def test_watch_redraws_and_lets_the_daemon_start(site):
    ours, theirs = pty.openpty()
    watcher = subprocess.Popen([BIN / "metergate", "-c", site.config, "status", "--watch"],
                               stdout=theirs)
    seen = bytearray()

    def shows(text):
        while select.select([ours], [], [], 0)[0]:
            seen.extend(os.read(ours, 4096))
        return text in seen
    try:
        wait_for(lambda: shows(b"daemon is stopped"), "the first screen")
        site.start()
        wait_for(lambda: shows(b"daemon is running"), "a later screen")
        assert seen.count(b"\033[H") >= 2
    finally:
        site.processes.stop(watcher)
        os.close(ours)
        os.close(theirs)


def completed(line):
    script = """source "$1"; COMP_LINE=$2; COMP_POINT=${#2}; program=${2%% *}
        rule=$(complete -p "$program"); rule=${rule##*-F }
        "${rule%% *}" "$program"; printf '%s\\n' "${COMPREPLY[@]}" """
    done = subprocess.run(
        ["bash", "-c", script, "-", ROOT / "gateway/console/completion.bash", line],
        capture_output=True, text=True, check=True,
        env={**os.environ, "PATH": f"{BIN}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8"})
    return done.stdout.splitlines()


def test_bash_completes_commands_options_names_and_values(site):
    ours = f"metergate --config={site.config} "
    assert completed("metergate doc") == ["doctor"]
    assert completed("metergate act w") == ["withdraw"]
    assert completed("metergate day --p") == ["--point"]
    assert completed("metergate act add --kind meter-l") == ["meter-lost"]
    assert completed("metergate status --format=j") == ["json"]
    assert completed(ours + "day --point ") == ["shop", LONG.replace(" ", "\\ ")]
    assert completed(ours + 'read "Ввод 1') == [LONG]
    assert completed("metergated --c") == ["--config"]
    assert completed("metergate-receiver rev") == ["revisions"]
    assert completed("metergate-receiver act add --k") == ["--kind"]
    assert completed("metergate-sim --meter mercury-234") == ["mercury-234"]
    assert not (site.folder / "state").exists()


def test_installed_manuals_cover_every_command_and_option(tmp_path):
    subprocess.run(["cmake", "--install", BIN.parent / "gateway/console", "--prefix", tmp_path],
                   check=True, capture_output=True)

    def page(name):
        file = tmp_path / f"share/man/man{name[-1]}" / name
        done = subprocess.run(["man", "--warnings", "-l", file],
                              capture_output=True, text=True, check=True,
                              env={**os.environ, "MANWIDTH": "80", "LC_ALL": "C.UTF-8"})
        assert done.stderr == ""
        return fits(done.stdout)

    console = page("metergate.1")
    for command in all_commands():
        assert f"metergate {command}" in console
    for program, name in OTHERS.items():
        told = run(program, "--help").stdout
        words = re.findall(r"^ +(?:-\w, ?)?(--[a-z-]+)", told, re.MULTILINE)
        words += re.findall(r"^  ([a-z-]+)  ", told.partition("Subcommands:")[2], re.MULTILINE)
        text = page(name)
        assert words and [word for word in words if word not in text] == []
        assert (tmp_path / "share/bash-completion/completions" / program).exists()


def test_metrics_pass_promtool_with_hostile_names(processes):
    name = 'a "b" \\ {c},d=#щ'
    quoted = json.dumps(name, ensure_ascii=False)[1:-1]
    site = Gateway(processes, f'[[bus]]\nname = "{quoted}"\ndevice = "absent"\nbaud = 9600\n'
                   + point("shop", "2026-03-02", "until = 2026-03-04")
                   + point(quoted, "2026-03-02", "until = 2026-03-03",
                           f'model = "eastron-sdm630"\nbus = "{quoted}"\naddress = 1'))
    site.import_text("shop", hours_csv("2026-03-02T00:00", 48, lambda hour: 1))
    stopped = site.run("metrics").stdout
    running = site.start().run("metrics").stdout
    for text in (stopped, running):
        subprocess.run(["promtool", "check", "metrics"], input=text, text=True, check=True)
        assert 'metergate_point_hourly_values{point="shop",quality="measured"} 24\n' in text
    assert f'metergate_meter_online{{bus="{quoted}",meter="{quoted}"}} 0\n' in running
