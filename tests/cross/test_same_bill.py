"""One month, with gaps, losses and every price category: the same bytes on each architecture."""

import datetime
import os
import pathlib
import random
import subprocess

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
EMULATORS = {"armhf": "qemu-arm-static", "arm64": "qemu-aarch64-static"}
ARCHITECTURES = os.environ.get("METERGATE_ARCHITECTURES", "armhf arm64").split()
DAYS = [datetime.date(2026, 4, day) for day in range(1, 31)]
LOSSES = "{ tan_phi = 0.4, transformer = { no_load_kw = 9, short_circuit_kw = 55, kva = 40000 } }"

# Tens of MW: a month's Wh and kopecks are far past 32 bits, and their products past 64.
POINT = """
[[meter]]
name = "m{0}"
model = "manual"
ct = "3000/5"
vt = "10000/100"
verified_until = 2042-06-30
[[point]]
name = "p{0}"
meter = "m{0}"
since = 2026-04-01
until = 2026-05-01
max_power_kw = 50000
rules = "{1}"
{2}
[[contract]]
name = "c{0}"
points = ["p{0}"]
price_category = {0}
"""
POINTS = {1: ("2012", ""), 2: ("2020", ""), 3: ("statistical", ""),
          4: ("2012", f"losses = {LOSSES}"), 5: ("2020", ""), 6: ("statistical", "")}

PRICES = """
period = "2026-04"
vat_percent = 22
energy = "energy.csv"
capacity = 1012345.67
capacity_hours = "hours.csv"
network_capacity = 1498765.43
plan = "plan.csv"
excess = "excess.csv"
shortfall = "shortfall.csv"
plan_imbalance = -5.17
deviation_imbalance = 50.03
[category.1]
energy = 9612.34
[category.2]
energy = { day = 11456.78, night = 4901.23 }
"""


def write_inputs(folder):
    chance = random.Random(442)
    site = '[gateway]\nid = "g"\ntimezone = "Asia/Yekaterinburg"\nstate_dir = "state"\n'
    site += 'clock = "system"\n' + "".join(POINT.format(n, *terms) for n, terms in POINTS.items())
    (folder / "site.toml").write_text(site)
    (folder / "prices.toml").write_text(PRICES)
    around = [DAYS[0] - datetime.timedelta(days=1), *DAYS]  # the site is east of Moscow
    for name, top in {"energy": 5000, "plan": 30000, "excess": 400, "shortfall": 300}.items():
        lines = [["date", *range(1, 25)]]
        lines += [[day, *(f"{chance.uniform(0, top):.2f}" for _ in range(24))] for day in around]
        text = "".join(",".join(map(str, line)) + "\n" for line in lines)
        (folder / f"{name}.csv").write_text(text)
    (folder / "hours.csv").write_text(
        "date,hour\n" + "".join(f"{day},{chance.randint(9, 20)}\n" for day in DAYS))

    hours = [datetime.datetime(2026, 3, 1) + datetime.timedelta(hours=n) for n in range(61 * 24)]
    used = {hour: chance.randrange(100_000, 500_000 if 8 <= hour.hour < 19 else 200_000) / 1e6
            for hour in hours}
    (folder / "profile.csv").write_text("start,kwh\n" + "".join(
        f"{hour:%FT%H:%M},{kwh:.6f}\n" for hour, kwh in used.items()
        if not (hour.month == 4 and hour.day in (7, 8, 9, 21))))
    april = sum(kwh for hour, kwh in used.items() if hour.month == 4)
    (folder / "readings.csv").write_text(
        f"time,register_kwh\n2026-04-01,1000\n2026-05-01,{1000 + april:.4f}\n")


def outputs(console, folder):
    write_inputs(folder)

    def run(*arguments):
        done = subprocess.run([*console, "--config", "site.toml", *arguments], cwd=folder,
                              capture_output=True)
        assert done.returncode == 0, (done.stdout + done.stderr).decode()
        return done.stdout

    made = {}
    for number in POINTS:
        run("import", "--meter", f"m{number}", "profile.csv")
        if number > 3:
            run("import", "--meter", f"m{number}", "readings.csv")
        month = ("--contract", f"c{number}", "--period", "2026-04")
        made[f"profile {number}"] = run("profile", "--point", f"p{number}", "--format", "csv",
                                        "--from", "2026-04-01", "--to", "2026-05-01")
        for form in ("json", "table"):
            made[f"bill {number} {form}"] = run("settle", *month, "--prices", "prices.toml",
                                                "--format", form)
        run("export", "table", *month, "--out", f"{number}.csv")
        made[f"table {number}"] = (folder / f"{number}.csv").read_bytes()
    return made


@pytest.fixture(scope="module")
def native(tmp_path_factory):
    made = outputs([ROOT / "build/release/bin/metergate"], tmp_path_factory.mktemp("native"))
    assert all(b"total with VAT" in made[f"bill {number} table"] for number in POINTS)
    assert b"substituted" in made["profile 3"] and b"reconciled" in made["profile 6"]
    return made


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_a_month_s_bill_is_the_same_to_the_byte(native, architecture, tmp_path):
    console = [EMULATORS[architecture], "-L", ROOT / f"build/sysroot-{architecture}",
               ROOT / f"build/{architecture}/bin/metergate"]
    assert outputs(console, tmp_path) == native
