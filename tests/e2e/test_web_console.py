"""The web console in Chromium, on simulated meters. The tests share one site and one browser."""

import zipfile

import pytest

from browser import DESKTOP, PHONE, Browser
from gateway import days_ago, hours_csv, point, start_simulator
from harness import Processes, run, wait_for
from web import PASSWORD, WebGateway

MARKUP = "<img src=x onerror=\"document.title='x'\"> &amp; #1?"
MONTH = "2026-03"
MONTH_HOURS = 31 * 24


def month_with_a_gap():
    """10 kWh an hour by night and 40 by day, but for the 12th."""
    return hours_csv(f"{MONTH}-01", MONTH_HOURS, lambda hour:
                     "" if hour.day == 12 else 40 if 8 <= hour.hour < 20 else 10)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    processes = Processes(tmp_path_factory.mktemp("console"))
    try:
        port = processes.folder / "rs485"
        start_simulator(processes, "--pty", port, "--control", processes.folder / "sim.sock",
                        "--meter", "eastron-sdm630:1", "--meter", "mercury-234:3")
        polled = 'model = "eastron-sdm630"\nbus = "rs485"\naddress = 1\npoll_s = 0.5'
        gateway = WebGateway(
            processes, f'[[bus]]\nname = "rs485"\ndevice = "{port}"\n'
            + point("lighting", days_ago(0), meter=polled)
            + "".join(point(name, f"{MONTH}-01", "until = 2026-04-01\nmax_power_kw = 50")
                      for name in ("shop", "kiosk"))
            + '[[contract]]\nname = "c-17"\npoints = ["shop"]\nprice_category = 1\n')
        gateway.import_text("shop", month_with_a_gap())
        yield gateway.start()
    finally:
        processes.stop_all()


@pytest.fixture(scope="module")
def browser(site):
    started = Browser(site.processes.folder)
    try:
        started.log_in(site.url, "fitter", site.invite("fitter"))
        yield started
    finally:
        started.driver.quit()


@pytest.fixture
def page(browser):
    yield browser
    assert browser.script_errors() == []


def test_commissioning_a_meter_whose_name_is_html(site, page):
    page.open("commissioning")
    page.submit("#scan", last=3, timeout_ms=1000)
    page.wait_text("#scan tbody", "21000003")
    assert "lighting" in page.texts("#scan tbody tr")[0]
    page.click("#scan .pick")
    page.submit("#meter", name=MARKUP, model="mercury-234", ct="5/200")
    page.wait_text("#meter .notice.fault", "write the primary value first")
    page.find('#meter [name="ct"]').clear()
    page.submit("#meter", ct="200/5")
    page.wait_text("#first-reading", "21000003")
    assert len(page.all("#first-reading .phase")) == 3
    assert site.json("read", MARKUP)["ratio"] in ("40", "40/1")

    page.click("#meter .notice.ok a")
    page.find('main[data-page="meter"]')
    assert page.texts("h1") == [MARKUP]
    for address in ("site", "events", "events?show=journal", "acts", "import", "settlement"):
        page.open(address)
        assert MARKUP in page.texts("main")[0] and not page.all("main img"), address
    assert page.driver.title == "ps-north · Metergate"


def test_a_new_bus_can_be_scanned_at_once(site, page):
    _, ports = start_simulator(site.processes, "--tcp", "0", "--meter", "abb-b23:1")
    page.open("commissioning")
    page.click("details:has(#bus) summary")
    page.submit("#bus", name="lan", kind="tcp", place=f"127.0.0.1:{ports['bus']}")
    page.wait_text("#scan option", "lan")
    page.submit("#scan", bus="lan", last=1, timeout_ms=5000)
    page.wait_text("#scan tbody", "abb-b23")


def test_a_fault_hunt_leads_from_the_site_to_the_phase(site, page):
    def simulate(order):
        run("metergate-sim", "--control", site.processes.folder / "sim.sock", "--send", order)

    page.open("site")
    simulate("fault meter-1 reversed-ct phase=2")
    page.click('[data-kind="reversed-ct"] a')
    page.wait_text('.phase:nth-child(2)[data-verdict="reversed-ct"]', "swap S1 and S2")
    assert len(page.all(".ct.crossed")) == 1
    simulate("clear meter-1")
    simulate("fault meter-1 open-ct phase=3")
    page.find('.phase:nth-child(3)[data-verdict="open-ct"] .ct.broken')

    page.open("checkup")
    page.submit("#checkup")
    page.wait_text('li:first-child[data-check="wiring"]', "lighting")

    simulate("fault meter-1 silence")
    page.open("meter?name=lighting")
    page.wait_text(".notice.fault", "does not answer")
    page.find(".phases.stale")
    simulate("clear meter-1")


def test_a_file_and_an_act_change_the_chart_and_a_click_explains_the_hour(site, page, tmp_path):
    file = tmp_path / "киоск.csv"
    file.write_text(f"start,kwh\n{MONTH}-01T00:00,1\n{MONTH}-01T01:00,much\n")
    page.open("import")
    page.submit("#import", meter="kiosk", file=file)
    page.wait_text("#import .notice.fault", "киоск.csv:3")
    file = tmp_path / "mended.csv"
    file.write_text(month_with_a_gap(), encoding="utf-16")
    page.submit("#import", file=file)
    page.click("#import .notice.ok a")

    page.click(f'#heat-map [data-start^="{MONTH}-12T10"]')
    hour = site.json("explain", "--point", "kiosk", "--at", f"{MONTH}-12T10:00")
    page.wait_text("#why", hour["explanation"][0])
    assert len(page.all("#day-chart .substituted")) == 24
    assert len(page.all("#heat-map .measured")) == MONTH_HOURS - 24

    page.open("acts?point=kiosk")
    page.submit("#act", kind="meter-fault", at=f"{MONTH}-20T00:00", until=f"{MONTH}-20T05:00",
                document="17/26")
    page.wait_text("#acts", "17/26")
    page.open("point?name=kiosk")
    assert len(page.all("#heat-map .substituted")) == 24 + 5
    page.open("acts")
    page.click("#acts button")
    page.driver.switch_to.alert.accept()
    page.wait_text("#acts", "Withdrawn")


def test_a_month_is_priced_closed_and_downloaded(site, page, tmp_path):
    prices = tmp_path / "prices.toml"
    prices.write_text(f'period = "{MONTH}"\nvat_percent = 22\nenergy = 5000\n')
    page.open(f"settlement?period={MONTH}")
    page.submit("#prices", file=prices)
    page.wait_text("dl", "With VAT")
    settled = site.json("settle", "--contract", "c-17", "--period", MONTH)
    figures = [text.replace("\u00a0", "") for text in page.texts(".tile strong")]
    assert figures == [settled["volume_kwh"], settled["network_capacity_kw"],
                       settled["cost"]["total"], "Open"]
    page.submit("#close")
    page.driver.switch_to.alert.accept()
    page.wait_text(".tile", "web: fitter")

    for form in ("#export-table", "#export-day", "#export-act"):
        page.submit(form)
    workbook, message, act = (
        wait_for(lambda: list(page.downloads.glob(pattern)), pattern)[0]
        for pattern in ("*.xlsx", "80020*.xml", "act*.html"))
    assert zipfile.ZipFile(workbook).testzip() is None
    assert b'class="80020"' in message.read_bytes() and "c-17" in act.read_text()

    site.import_text("shop", f"start,kwh\n{MONTH}-02T10:00,41\n{MONTH}-02T11:00,40\n", "--replace")
    page.open(f"settlement?period={MONTH}")
    page.wait_text("h2", "A correction is due")
    page.submit("#close")
    page.driver.switch_to.alert.accept()
    page.wait_text(".notice.warning", "As corrected, it has 18\u00a0601.000 kWh")


def test_every_page_fits_a_phone_in_russian(page):
    page.click("#language")
    page.wait_text("nav", "Наладка")
    page.resize(*PHONE)
    for address in ("site", "meter?name=lighting", "point?name=shop", "events", "acts", "import",
                    "events?show=journal", f"settlement?period={MONTH}", "checkup",
                    "commissioning", "account"):
        page.open(address)
        assert page.all("h1") and page.overflow() == 0, address
    page.resize(*DESKTOP)
    page.click("#language")
    page.wait_text("nav", "Commissioning")


def test_a_visitor_chooses_a_password_and_logs_in_again(site, page):
    page.open("site")
    page.click(".notice.warning a")
    page.submit("#password", password=PASSWORD, again=PASSWORD)
    page.find("#password .notice.ok")
    page.submit("#logout")
    page.find(".login")
    page.log_in(site.url, "fitter", PASSWORD)
    assert page.texts(".user a") == ["fitter"]
