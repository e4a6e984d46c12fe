"""The doctor and the support bundle, on simulated meters with faults."""

import contextlib
import json
import sqlite3
import subprocess
import zipfile

import pytest

from gateway import Centre, Gateway, start_simulator
from harness import free_port, run, wait_for

BUS = '[[bus]]\nname = "line"\ndevice = "../rs485"\nbaud = 9600\n'


def meter(name, model, address, keys=""):
    return (f'[[meter]]\nname = "{name}"\nmodel = "{model}"\nbus = "line"\n'
            f'address = {address}\n{keys}\n')


def simulate(processes, *arguments):
    start_simulator(processes, "--pty", processes.folder / "rs485", "--constant",
                    "--control", processes.folder / "sim.sock", *arguments)


def examine(site, status):
    checks = json.loads(site.run("doctor", "--format", "json", status=status).stdout)["checks"]
    for check in checks:
        assert check["verdict"] in ("ok", "skipped") or check["cause"] and check["next_step"]
    return {(one["check"], one["subject"]): one for one in checks}


def with_verdict(checks, verdict):
    return {key for key, one in checks.items() if one["verdict"] == verdict}


@pytest.mark.parametrize("running", [False, True])
def test_each_fault_is_named_with_its_mend(processes, running):
    simulate(processes, "--meter", "eastron-sdm630:1", "--meter", "mercury-234:17",
             "--fault", "meter-1 reversed-ct phase=2", "--fault", "meter-17 clock-step value=200")
    site = Gateway(processes, BUS + '[[bus]]\nname = "gone"\ndevice = "absent"\nbaud = 9600\n'
                   + meter("sdm", "eastron-sdm630", 1, 'serial = "5"')
                   + meter("mercury", "mercury-234", 17) + meter("silent", "eastron-sdm630", 9)
                   + meter("beyond", "eastron-sdm630", 1).replace('"line"', '"gone"')
                   + f'[uplink]\nbroker = "mqtt://127.0.0.1:{(port := free_port())}"\n')
    if running:
        site.start()
    checks = examine(site, status=1)
    assert with_verdict(checks, "fault") == {
        ("port", "gone"), ("wiring", "sdm"), ("serial", "sdm"), ("meter", "silent"),
        ("broker", f"mqtt://127.0.0.1:{port}")}
    assert checks["wiring", "sdm"]["finding"].startswith("L2")
    assert "Others on the bus answer" in checks["meter", "silent"]["cause"]
    assert ("meter-clock", "mercury") in with_verdict(checks, "warning")
    assert checks["daemon", "ps-north"]["verdict"] == ("ok" if running else "warning")


def test_a_sound_site_passes_and_a_fault_and_its_mend_show_at_once(processes):
    simulate(processes, "--meter", "eastron-sdm630:1", "--fault", "meter-1 refuse-gaps")
    centre = Centre(processes).start()
    site = Gateway(processes, BUS + meter("sdm", "eastron-sdm630", 1) + centre.uplink)
    assert {("wiring", "sdm"), ("echo", "line")} < with_verdict(examine(site, status=0), "ok")
    site.start()
    wait_for(lambda: site.json("status")["uplink"]["connected"], "the broker")
    metrics = site.run("metrics").stdout
    subprocess.run(["promtool", "check", "metrics"], input=metrics, text=True, check=True)
    assert "metergate_uplink_connected 1\n" in metrics and "metergate_backlog_records " in metrics

    def tell(command):
        run("metergate-sim", "--control", processes.folder / "sim.sock", "--send", command)
    tell("fault meter-1 open-ct phase=3")
    shown = site.run("doctor", status=1).stdout
    assert "FAULT    wiring sdm: L3 has no current" in shown
    assert max(map(len, shown.splitlines())) <= 80
    tell("clear meter-1 open-ct")
    assert not with_verdict(examine(site, status=0), "fault")


@pytest.mark.parametrize("echoes, mend", [(True, "echo = true"), (False, "echo = false")])
def test_a_wrong_echo_setting_is_the_only_fault_named(processes, echoes, mend):
    simulate(processes, "--meter", "eastron-sdm630:1", *(["--fault", "bus echo"] if echoes else []))
    site = Gateway(processes, BUS + f"echo = {str(not echoes).lower()}\n"
                   + meter("sdm", "eastron-sdm630", 1))
    checks = examine(site, status=1)
    assert with_verdict(checks, "fault") == {("echo", "line")}
    assert mend in checks["echo", "line"]["next_step"]


def test_the_bundle_holds_no_secret(processes):
    simulate(processes, "--meter", "mercury-234:17")
    key, certificate = processes.folder / "key.pem", processes.folder / "cert.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-days", "10",
                    "-subj", "/CN=ps-north", "-keyout", key, "-out", certificate],
                   check=True, capture_output=True)
    tables = (BUS + meter("mercury", "mercury-234", 17, '"password" = """\nqwerty""" # was zxcvbn')
              + f'[uplink]\nbroker = "mqtts://127.0.0.1:{free_port()}"\n'
              f'cert_file = "{certificate}"\nkey_file = "{key}"\n')
    site = Gateway(processes, tables)
    (site.folder / "password").write_text("correct horse battery")
    site.run("user", "add", "fitter", "--password-file", site.folder / "password")
    with contextlib.closing(sqlite3.connect(site.folder / "state/metergate.db")) as store:
        (hashed,) = store.execute("SELECT hash FROM accounts").fetchone()
    site.start()

    def bundle():
        site.run("support", "--out", site.folder / "bundle.zip")
        with zipfile.ZipFile(site.folder / "bundle.zip") as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        for secret in ("qwerty", "zxcvbn", "PRIVATE KEY", "horse", hashed):
            assert secret not in "".join(parts.values())
        return parts

    parts = bundle()
    assert {"versions.txt", "status.json", "events.json", "journal.json"} < set(parts)
    assert "mercury-234" in parts["site.toml"]
    checks = {one["check"]: one for one in json.loads(parts["doctor.json"])["checks"]}
    assert checks["certificate"]["verdict"] == "warning"
    assert "password" in checks["meter"]["cause"]

    site.configure(tables + "qwerty = 1\n")
    assert "qwerty" in site.run("config", "reload", status=2).stderr
    assert "Left out" in bundle()["site.toml"]
