"""A month's bill through the real programs, with the daemon stopped and running."""

import datetime
import json
import xml.etree.ElementTree

from gateway import Centre, Gateway, days_ago, hours_csv, point, rows
from harness import wait_for

END = days_ago(0).replace(day=1)
FIRST = (END - datetime.timedelta(days=1)).replace(day=1)
PERIOD = f"{FIRST:%Y-%m}"
DAYS = (END - FIRST).days
MONTH = ("--contract", "c-17", "--period", PERIOD)


def shop(processes, more=""):
    contract = '[[contract]]\nname = "c-17"\npoints = ["shop"]\nprice_category = 1\n'
    gateway = Gateway(processes, point("shop", FIRST, f"until = {END}") + contract + more)
    gateway.import_text("shop", hours_csv(str(FIRST), DAYS * 24, lambda hour: 10))
    return gateway


def price_list(folder):
    """It names a file in another folder, which the console has to read for the daemon."""
    (folder / "rates").mkdir()
    (folder / "rates/hours.csv").write_text(f"date,hour\n{FIRST},11\n")
    file = folder / "prices.toml"
    file.write_text(f'period = "{PERIOD}"\nvat_percent = 22\nenergy = 5000\n'
                    'capacity_hours = "rates/hours.csv"\n')
    return file


def test_the_bill_and_the_files_are_the_same_with_the_daemon_or_without(processes, tmp_path):
    gateway = shop(processes)
    settle = ("settle", *MONTH, "--prices", price_list(tmp_path))
    alone = gateway.json(*settle)
    assert alone["cost"]["total"] == f"{DAYS * 1200}.00"
    gateway.start()
    assert gateway.json(*settle) == alone
    text = gateway.run(*settle).stdout
    assert "total with VAT" in text and max(map(len, text.splitlines())) <= 80

    gateway.run("export", "80020", "--day", FIRST, "--out", tmp_path / "out")
    (file,) = (tmp_path / "out").iterdir()
    assert [value.text for value in xml.etree.ElementTree.parse(file).iter("value")] == ["10"] * 24

    (tmp_path / "rates/hours.csv").unlink()
    assert "hours.csv" in gateway.run(*settle, status=2).stderr


def test_the_centre_gets_the_settlement_and_the_daily_totals(processes, tmp_path):
    centre = Centre(processes).start()
    gateway = shop(processes, centre.uplink).start()
    asked = ("settlements", "--gateway", "ps-north", *MONTH)

    def kinds():
        listed = centre.run(*asked, "--format", "csv", status=None).stdout
        return [row["kind"] for row in rows(listed)]

    wait_for(lambda: kinds() == ["provisional"], "the daemon's own settlement")
    centre.run("prices", "add", "--gateway", "ps-north", flat_prices(tmp_path))
    wait_for(lambda: len(kinds()) == 2, "the settlement at the delivered prices")
    report = json.loads(centre.run(*asked, "--report").stdout)
    assert report["volume_kwh"] == f"{DAYS * 240}.000"
    assert report["cost"] == gateway.json("settle", *MONTH)["cost"]
    assert report["cost"]["total"] == f"{DAYS * 960}.00"

    totals = rows(centre.run("totals", "--gateway", "ps-north", "--from", FIRST, "--to", END,
                             "--format", "csv").stdout)
    assert [row["active_import_kwh"] for row in totals] == ["240.000"] * DAYS


def flat_prices(folder):
    file = folder / "flat.toml"
    file.write_text(f'period = "{PERIOD}"\nenergy = 4000\n')
    return file
