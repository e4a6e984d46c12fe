"""The network company's orders, from the receiver's command line to the real daemon."""

import json

from gateway import Centre, Gateway, days_ago, point, rows, start_simulator
from harness import wait_for


def test_orders_wait_for_an_offline_gateway_and_run(processes, tmp_path):
    start_simulator(processes, "--pty", tmp_path / "rs485", "--history-days", 5,
                    "--meter", "mercury-234:17")
    centre = Centre(processes).start()
    site = Gateway(processes, f'[[bus]]\nname = "line"\ndevice = "{tmp_path}/rs485"\n'
                   + point("p", days_ago(3), "max_power_kw = 50",
                           'model = "mercury-234"\nbus = "line"\naddress = 17')
                   + centre.uplink).start()
    day = ("p", days_ago(2), days_ago(1))
    wait_for(lambda: len(rows(site.profile(*day))) == 24, "the history")
    site.wait_until_uploaded()

    def order(*words):
        return centre.run(*words, "--gateway", "ps-north", "--author", "dispatcher").stdout

    assert "21000017" in order("read-now", "--meter", "p", "--wait", 60)
    for words in (["resend", "--point", "p"], ["read-back", "--meter", "p"]):
        assert "24 hours" in order(*words, "--from", day[1], "--to", day[2], "--wait", 60)

    site.stop()
    calendar = tmp_path / "2031.xml"
    calendar.write_text('<calendar year="2031"><days><day d="01.01" t="1"/></days></calendar>')
    order("calendar", "import", calendar)
    order("act", "add", "--point", "p", "--kind", "meter-fault", "--at", day[1], "--until", day[2])
    (tmp_path / "rates.csv").write_text("date," + ",".join(map(str, range(1, 25))) + "".join(
        f"\n2026-04-{day:02}" + ",4000" * 24 for day in range(1, 31)))
    (tmp_path / "april.toml").write_text('period = "2026-04"\nvat_percent = 22\n'
                                         '[category.3]\nenergy = "rates.csv"\n')
    order("prices", "add", tmp_path / "april.toml")
    site.start()

    def states():
        listed = json.loads(centre.run("commands", "--gateway", "ps-north", "--format",
                                       "json").stdout)
        return [command["state"] for command in listed["commands"]]
    wait_for(lambda: states() == ["done"] * 6, "the orders")
    [act] = site.json("act", "list")["acts"]
    assert act["author"] == "centre: dispatcher"
    assert 2031 in [year["year"] for year in site.json("calendar", "list")["years"]]
    site.wait_until_uploaded()
    assert centre.profile(*day) == site.profile(*day)
    assert {row["quality"] for row in rows(centre.profile(*day))} == {"substituted"}
