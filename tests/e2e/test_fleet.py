"""The real uplink against real receivers, Mosquitto, SQLite and PostgreSQL."""

import contextlib
import json
import os
import random
import socket
import sqlite3
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from fleet import MARCH_2, Centre, Postgres, compile_proto, hours, messages
from harness import ROOT, wait_for


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def centre(request, processes):
    database = ("central.db" if request.param == "sqlite"
                else request.getfixturevalue("postgres").new_database())
    with Centre(processes, database) as started:
        started.start_broker()
        started.start_receiver()
        yield started


def test_every_kind_of_record_is_shown_as_the_gateway_has_it(centre):
    pb = messages()
    point = "цех 'A'; \\ \"1\""
    run = hours(point, MARCH_2, [(12500, 7)])
    run.hours.values.add(hour_step=1, revision=1, wh=900, quality=pb.SUBSTITUTED,
                         method=pb.LAST_YEAR, donor_step=-364 * 24, marks=1)
    run.hours.values.add(hour_step=1, revision=1, quality=pb.MISSING, method=pb.NO_METHOD)
    run.hours.values.add(hour_step=2, revision=1, quality=pb.MISSING, method=pb.NO_METHOD)
    offline = {"id": 1, "time": MARCH_2 * 3600, "kind": "meter-offline", "subject": "=1+1",
               "severity": pb.Event.FAULT, "detail": "no\treply\x1b[2J"}
    gateway = centre.start_gateway("ps-east", zone="Asia/Omsk")
    gateway.queue(
        run, hours(point, MARCH_2 + 4, [5], revision=2),
        pb.Record(event=offline), pb.Record(event={**offline, "id": 2}),
        pb.Record(event={**offline, "id": 2, "cleared": MARCH_2 * 3600 + 60}),
        pb.Record(day_total={"point": point, "day": 20514, "active_import_wh": 13405,
                             "hours_by_quality": [2, 0, 1, 21]}),
        pb.Record(settlement={"contract": "c-17", "year": 2026, "month": 2, "number": 1,
                              "kind": "closed", "volume_wh": 1500, "cost_kopecks": -5,
                              "report": '{"total": "-0.05"}'}))
    gateway.drain()
    assert gateway.status()["acknowledged"]

    where = ("--gateway", "ps-east", "--point", point)
    assert centre.command("profile", *where, "--from", "2026-03-02T03:00", "--to", "2026-03-03",
                          "--format", "csv").stdout == (
        "start,kwh,quality,method,donor,revision\n"
        "2026-03-02T03:00+06:00,12.500,measured,meter,,1\n"
        "2026-03-02T04:00+06:00,0.900,substituted,last-year,2025-03-03T04:00+06:00,1\n"
        "2026-03-02T05:00+06:00,,missing,,,1\n"
        "2026-03-02T07:00+06:00,0.005,measured,meter,,2\n")
    assert len(centre.rows("profile", *where, "--to", "2026-03-02T01:00+03:00")) == 1
    assert [row["kwh"] for row in centre.rows("profile", *where, "--channel", "active-export")
            ] == ["0.007"]
    assert [(row["revision"], row["in_force"]) for row in centre.rows(
        "revisions", *where, "--from", "2026-03-02T07:00")] == [(1, False), (2, True)]

    events = ("events", "--gateway", "ps-east")
    assert [row["state"] for row in centre.rows(*events)] == ["open", "cleared"]
    assert centre.rows(*events, "--open")[0]["detail"] == offline["detail"]
    assert ",'=1+1," in centre.command(*events, "--format", "csv").stdout
    assert "\x1b" not in centre.command(*events).stdout
    (total,) = centre.rows("totals", "--gateway", "ps-east")
    assert (total["day"], total["active_import_kwh"], total["agrees"]) == (
        "2026-03-02", "13.405", True)
    settlements = ("settlements", "--gateway", "ps-east")
    assert centre.rows(*settlements)[0]["cost"] == "-0.05"
    assert json.loads(centre.command(*settlements, "--contract", "c-17", "--period", "2026-02",
                                     "--report").stdout) == {"total": "-0.05"}
    (listed,) = centre.rows("gateways", "--from", "2026-03-02T03:00", "--to", "2026-03-02T11:00")
    assert (listed["complete_percent"], listed["measured_percent"], listed["open_faults"]) == (
        "37.5", "25.0", 1)

    assert "ps-east" in centre.command("events", "--gateway", "ps-eest", status=2).stderr
    assert "not a time" in centre.command("profile", *where, "--to", "soon", status=2).stderr


def test_a_day_is_exported_as_80020_in_moscow_time(centre, tmp_path):
    gateway = centre.start_gateway("ps-east", zone="Asia/Omsk")
    gateway.queue(hours("цех <1>", MARCH_2 - 1, [1400] * 24), hours("retired", MARCH_2 - 999, [1]))
    gateway.drain()
    export = ("export", "80020", "--gateway", "ps-east", "--out", tmp_path / "out", "--day")
    assert "[export]" in centre.command(*export, "2026-03-02", status=2).stderr
    with centre.config.open("a") as config:
        config.write('\n[export]\ninn = "7700000000"\n[export.codes.ps-east]\n"цех <1>" = "77001"')
    assert "holds no hour" in centre.command(*export, "2026-03-03", status=1).stderr
    first, second = (centre.rows(*export, "2026-03-02")[0]["file"] for _ in range(2))
    assert first.endswith("80020_7700000000_20260302_1.xml") and second.endswith("_2.xml")

    (point,) = ElementTree.parse(first).iter("measuringpoint")
    assert point.attrib == {"code": "77001", "name": "цех <1>"}
    values = [(value.text, value.get("status")) for value in point.iter("value")]
    assert values[:3] == [("2", "0"), ("1", "0"), ("2", "0")]  # 0.4 is carried from the day before
    assert values[23:] == [(None, "1")]


def test_remote_commands_wait_expire_and_are_journalled(centre, tmp_path):
    first = centre.start_gateway("ps-north")
    first.queue(hours("shop", MARCH_2, [1]))
    first.drain()
    first.stop()

    def order(*arguments):
        return centre.rows(*arguments, "--gateway", "ps-north")[0]["id"]

    def journal():
        return {row["id"]: row for row in centre.rows("commands", "--gateway", "ps-north")}

    (tmp_path / "april.toml").write_text('period = "2026-04"\nenergy = "energy.csv"\nplan = "1.5"')
    (tmp_path / "energy.csv").write_text("date\0;1\n")
    stale = order("read-now", "--meter", "m1", "--expires", "5s")
    act = order("act", "add", "--point", "shop", "--kind", "meter-fault", "--at", "2026-03-02",
                "--document", "№ 7", "--author", "dispatcher")
    prices = order("prices", "add", tmp_path / "april.toml")
    slow = order("read-back", "--meter", "m1", "--from", "2026-03-01", "--to", "2026-03-02")
    wait_for(lambda: journal()[stale]["state"] == "expired", "the command to expire")
    assert journal()[act]["state"] == "waiting"

    gateway = centre.start_gateway("ps-north")
    wait_for(lambda: slow in gateway.status()["commands"], "the commands to arrive")
    gateway.queue(hours("shop", MARCH_2 + 1, [2]))
    gateway.drain()  # while the read-back is still running
    assert journal()[slow]["state"] == "waiting"
    gateway.tell("release")
    wait_for(lambda: {journal()[id]["state"] for id in (act, prices, slow)} == {"done"}, "outcomes")

    seen = gateway.status()["commands"]
    assert stale not in seen
    assert seen[act] == {"name": "act add", "author": "dispatcher", "arguments": {
        "point": "shop", "kind": "meter-fault", "at": "2026-03-02T00:00+03:00", "document": "№ 7"}}
    assert [name for name, _ in seen[prices]["files"]] == ["april.toml", "energy.csv"]
    assert seen[prices]["files"][1][1] == "date\0;1\n"
    refused = centre.command("resend", "--gateway", "ps-north", "--point", "shed", "--from",
                             "2026-03-01", "--to", "2026-03-02", "--wait", 60, status=1)
    assert "no point shed" in refused.stdout


def test_nothing_is_lost_or_doubled_when_receivers_broker_and_database_die(processes, postgres):
    chance = random.Random(442)
    with Centre(processes, postgres.new_database()) as centre:
        broker = centre.start_broker()
        receivers = [centre.start_receiver(), centre.start_receiver()]
        gateways = {name: centre.start_gateway(name) for name in ("g1", "g2", "g3")}
        sent = {name: [] for name in gateways}

        def send_and_get_under_way():
            for name, gateway in gateways.items():
                for _ in range(6):
                    month = [chance.randrange(10**6) for _ in range(744)]
                    gateway.queue(hours("shop", MARCH_2 - 99999 + len(sent[name]), month))
                    sent[name] += month
            wait_for(lambda: any(g.status()["queued"] < 6 for g in gateways.values()), "progress")

        send_and_get_under_way()
        receivers[0].kill()
        send_and_get_under_way()
        postgres.crash()
        postgres.start()
        receivers[0] = centre.start_receiver()
        send_and_get_under_way()
        broker.kill()
        broker.wait()
        centre.start_broker()
        send_and_get_under_way()
        receivers[1].kill()
        for name, gateway in gateways.items():
            gateway.drain()
            assert centre.energies(name, "shop") == sent[name]
        rows = postgres.sql(centre.database, "SELECT count(*) FROM hours")
        assert int(rows) == sum(map(len, sent.values()))


def test_postgresql_takes_a_large_batch_that_it_partly_holds(processes, postgres):
    with Centre(processes, postgres.new_database()) as centre:
        centre.start_broker()
        centre.start_receiver()
        gateway = centre.start_gateway("ps-north")
        for count in (2500, 3000):
            gateway.queue(hours("shop", MARCH_2, range(count)))
            gateway.drain()
        assert centre.energies("ps-north", "shop", "revisions") == list(range(3000))


def test_records_wait_for_the_broker_and_for_the_commit(processes):
    with Centre(processes) as centre:
        gateway = centre.start_gateway("ps-north")
        gateway.queue(hours("shop", MARCH_2, [1]))
        wait_for(lambda: "connection refused" in gateway.status()["error"], "the diagnosis")
        centre.start_broker()
        receiver = centre.start_receiver()
        gateway.drain()

        with contextlib.closing(sqlite3.connect(centre.folder / "central.db")) as holder:
            holder.execute("BEGIN EXCLUSIVE")
            gateway.queue(hours("shop", MARCH_2 + 1, [2]))
            wait_for(lambda: "locked" in receiver.log.read_text(), "the commit to fail")
            wait_for(lambda: "no receiver answers" in gateway.status()["error"], "the diagnosis")
            assert gateway.status()["queued"] == 1
        gateway.drain()
        assert centre.energies("ps-north", "shop") == [1, 2]
        wait_for(lambda: gateway.status()["error"] == "", "the error to clear")
        assert processes.stop(receiver) == 0


@pytest.mark.parametrize("scheme", ["mqtt", "mqtts"])
def test_a_broker_that_never_answers_does_not_delay_a_stop(processes, scheme):
    with Centre(processes) as centre, socket.create_server(("127.0.0.1", 0)) as silent:
        gateway = centre.start_gateway(
            "ps-north", f'broker = "{scheme}://127.0.0.1:{silent.getsockname()[1]}"')
        silent.settimeout(60)
        with silent.accept()[0]:
            assert not gateway.status()["connected"]
            gateway.stop()  # which gives up well before the handshake would


def test_a_client_made_from_the_proto_file_alone_is_understood(processes, tmp_path):
    with Centre(processes) as centre:
        centre.start_broker()
        centre.start_receiver()
        compile_proto(tmp_path)
        client = [sys.executable, ROOT / "proto/example_gateway.py", "--host", "127.0.0.1",
                  "--port", str(centre.port), "other-make", "shop", "2026-03-02T10:00+03:00"]
        options = {"env": {**os.environ, "PYTHONPATH": str(tmp_path)}, "text": True,
                   "capture_output": True}
        subprocess.run([*client, "12500", "11750"], check=True, **options)
        assert "-1 Wh is not a possible energy" in subprocess.run([*client, "-1"], **options).stderr
        assert centre.energies("other-make", "shop") == [12500, 11750]
