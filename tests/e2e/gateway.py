"""A site in a folder: its configuration, its daemon, its console and its centre."""

import csv
import datetime
import io
import json
import re

from harness import BIN, free_port, run, wait_for

MOSCOW = datetime.timezone(datetime.timedelta(hours=3))


def days_ago(days):
    return datetime.datetime.now(MOSCOW).date() - datetime.timedelta(days=days)


def point(name, since, keys="", meter='model = "manual"'):
    """A [[meter]] and a [[point]] on it, both of that name."""
    return (f'[[meter]]\nname = "{name}"\n{meter}\n'
            f'[[point]]\nname = "{name}"\nmeter = "{name}"\nsince = {since}\n{keys}\n')


def hours_csv(first, count, load):
    """A start,kwh file. `load` gives each hour's value by its start, or "" for a gap."""
    start = datetime.datetime.fromisoformat(first)
    hours = (start + datetime.timedelta(hours=i) for i in range(count))
    return "start,kwh\n" + "".join(f"{hour:%Y-%m-%dT%H:%M},{load(hour)}\n" for hour in hours)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def start_simulator(processes, *arguments):
    """Returns the process, and its TCP ports by the name of their bus."""
    process = processes.start(BIN / "metergate-sim", *arguments)
    wait_for(lambda: process.poll() is not None or "ready" in process.log.read_text(), "ready")
    assert process.poll() is None, process.log.read_text()
    return process, dict(re.findall(r"(\S+) \S*tcp 127.0.0.1:(\d+)", process.log.read_text()))


class Gateway:
    def __init__(self, processes, tables, name="site"):
        self.processes = processes
        self.folder = processes.folder / name
        self.folder.mkdir()
        self.config = self.folder / "site.toml"
        self.daemon = None
        self.configure(tables)

    def configure(self, tables):
        """`tables` follows the keys of [gateway] that every test shares."""
        self.config.write_text('[gateway]\nid = "ps-north"\ntimezone = "Europe/Moscow"\n'
                               f'state_dir = "state"\nclock = "system"\n{tables}')

    def start(self, **options):
        self.daemon = self.processes.start(BIN / "metergated", "--config", self.config, **options)
        socket = self.folder / "state/console.sock"
        wait_for(lambda: self.daemon.poll() is not None
                 or socket.exists() and self.json("status")["running"],
                 "the daemon")
        assert self.daemon.poll() is None, self.daemon.log.read_text()
        return self

    def stop(self):
        assert self.processes.stop(self.daemon) == 0

    def run(self, *arguments, status=0):
        return run("metergate", "--config", self.config, *arguments, status=status)

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--format", "json").stdout)

    def import_text(self, meter, text, *options, status=0):
        file = self.folder / "data.csv"
        file.write_text(text)
        return self.run("import", "--meter", meter, file, *options, status=status)

    def profile(self, name, start, end):
        return self.run("profile", "--point", name, "--from", start, "--to", end,
                        "--format", "csv").stdout

    def first_poll(self, meter):
        wait_for(lambda: self.run("read", meter, status=None).returncode == 0, f"a poll of {meter}")
        return self.json("read", meter)

    def meter_status(self, name):
        return next(one for one in self.json("status")["meters"] if one["name"] == name)

    def events(self, kind):
        return self.json("events", "--kind", kind)["events"]

    def wait_until_uploaded(self):
        wait_for(lambda: self.json("status")["uplink"]["backlog_records"] == 0, "the upload")


class Centre:
    def __init__(self, processes):
        self.processes = processes
        self.port = free_port()
        broker = f'broker = "mqtt://127.0.0.1:{self.port}"\n'
        self.uplink = "[uplink]\n" + broker
        self.config = processes.folder / "receiver.toml"
        self.config.write_text(broker + 'database = "central.db"\n')

    def start(self):
        self.broker = self.processes.start_broker(self.port)
        self.receiver = self.processes.start(BIN / "metergate-receiver", "--config", self.config)
        return self

    def run(self, *arguments, status=0):
        return run("metergate-receiver", "--config", self.config, *arguments, status=status)

    def profile(self, name, start, end):
        return self.run("profile", "--gateway", "ps-north", "--point", name, "--from", start,
                        "--to", end, "--format", "csv").stdout
