"""`meter add` and `bus add`, which edit site.toml."""

import concurrent.futures

import pytest

from gateway import Gateway, point, start_simulator


def meter_names(gateway):
    return [meter["name"] for meter in gateway.json("status")["meters"]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1251", "utf-16"])
def test_the_file_keeps_its_bytes_encoding_and_mode(processes, encoding):
    gateway = Gateway(processes, "# Подстанция, без конца строки")
    saved = gateway.config.read_text().replace("\n", "\r\n").encode(encoding)
    real = gateway.folder / "real.toml"
    real.write_bytes(saved)
    real.chmod(0o640)
    gateway.config.unlink()
    gateway.config.symlink_to(real)

    name = 'Цех "1" \\ [[bus]] #'
    gateway.run("meter", "add", name, "--model", "manual", "--max-power-kw", "015.5")
    assert meter_names(gateway) == [name]
    assert gateway.config.is_symlink() and real.stat().st_mode & 0o777 == 0o640
    assert real.read_bytes().startswith(saved)
    assert real.read_bytes().decode(encoding).endswith("\r\nmax_power_kw = 15.5\r\n")


@pytest.mark.parametrize("arguments, cause", [
    (["shop", "--model", "manual"], 'already a meter "shop"'),
    (["b", "--model", "manual", "--point", "shop"], 'already a point "shop"'),
    (["b", "--model", "mercury-243"], "did you mean"),
    (["b\n[web]", "--model", "manual"], "no control characters"),
    (["b", "--model", "manual", "--ct", "5/200"], "below 1"),
    (["b", "--model", "manual", "--max-power-kw", "1\nrules = 2"], "not a number"),
])
def test_a_wrong_meter_changes_nothing(processes, arguments, cause):
    gateway = Gateway(processes, point("shop", "2026-03-01"))
    saved = gateway.config.read_bytes()
    assert cause in gateway.run("meter", "add", *arguments, status=2).stderr
    assert gateway.config.read_bytes() == saved


def test_the_daemon_polls_what_is_added_and_a_refused_edit_is_undone(processes):
    _, ports = start_simulator(processes, "--rtu-over-tcp", "0", "--meter", "mercury-234:17")
    gateway = Gateway(processes, "").start()
    gateway.run("bus", "add", "line", "--rtu-over-tcp", f"127.0.0.1:{ports['bus']}")
    gateway.run("meter", "add", "inlet", "--model", "mercury-234", "--bus", "line",
                "--address", "17", "--password", "111111")
    assert gateway.first_poll("inlet")["serial"] == "21000017"
    entry = gateway.json("journal")["journal"][-1]
    assert entry["action"] == "meter add" and "111111" not in entry["detail"]

    names = [f"kiosk-{number}" for number in range(4)]
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: gateway.run("meter", "add", name, "--model", "manual"), names))
    assert sorted(meter_names(gateway)) == ["inlet", *names]

    gateway.config.write_text(gateway.config.read_text().replace("ps-north", "ps-south"))
    saved = gateway.config.read_bytes()
    refused = gateway.run("meter", "add", "late", "--model", "manual", status=2)
    assert "only with a restart" in refused.stderr
    assert gateway.config.read_bytes() == saved and "late" not in meter_names(gateway)
