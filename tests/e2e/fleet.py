"""A centre and its gateways on loopback: Mosquitto, PostgreSQL, receivers, and fleet-gateway."""

import csv
import functools
import glob
import importlib
import json
import os
import pathlib
import shutil
import signal
import subprocess
import sys
import tempfile

from harness import BIN, ROOT, free_port, listening, run, wait_for

TEST_BIN = BIN.parent / "test-bin"
MARCH_2 = 492333  # 2026-03-02T00:00+03:00, in hours since 1970


def compile_proto(folder):
    subprocess.run(["protoc", f"--proto_path={ROOT / 'proto'}", f"--python_out={folder}",
                    "uplink.proto"], check=True)


@functools.cache
def messages():
    with tempfile.TemporaryDirectory() as folder:
        compile_proto(folder)
        sys.path.insert(0, folder)
        try:
            return importlib.import_module("uplink_pb2")
        finally:
            sys.path.remove(folder)


def hours(point, first_hour, energies, revision=1):
    """A record of measured hours. Each of `energies` is active import, or a tuple of channels."""
    record = messages().Record(hours={"point": point, "first_hour": first_hour})
    for index, energy in enumerate(energies):
        for channel, wh in enumerate(energy if isinstance(energy, tuple) else (energy,)):
            record.hours.values.add(hour_step=int(index > 0 and channel == 0), channel=channel,
                                    revision=revision, wh=wh)
    return record


class Postgres:
    """Debian's server, with a cluster of its own. It will not run as root."""

    def __init__(self, *settings):
        self.programs = pathlib.Path(max(glob.glob("/usr/lib/postgresql/*/bin")))
        self.folder = pathlib.Path(tempfile.mkdtemp(prefix="metergate-pg-"))
        self.user = "postgres" if os.getuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)
        self.port = free_port()
        self.settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", *settings]
        self.databases = 0
        subprocess.run([self.programs / "initdb", "-D", "data", "-U", "postgres", "-A", "trust",
                        "-E", "UTF8", "--no-locale", "--no-sync"], cwd=self.folder, user=self.user,
                       check=True, stdout=subprocess.DEVNULL)
        self.start()

    def url(self, database="postgres"):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{database}"

    def start(self):
        with (self.folder / "log").open("a") as log:
            self.server = subprocess.Popen(
                [self.programs / "postgres", "-D", "data", "-p", str(self.port),
                 *(f"--{setting}" for setting in self.settings)],
                cwd=self.folder, user=self.user, stdout=log, stderr=log)
        wait_for(lambda: subprocess.run([self.programs / "pg_isready", "-q", "-d", self.url()]
                                        ).returncode == 0, "PostgreSQL")

    def crash(self):
        """No checkpoint and no goodbye: the next start recovers from the log."""
        self.server.send_signal(signal.SIGQUIT)
        self.server.wait()

    def sql(self, url, statement):
        return subprocess.run([self.programs / "psql", "-XAtq", "-d", url, "-c", statement],
                              check=True, stdout=subprocess.PIPE, text=True).stdout.strip()

    def new_database(self):
        self.databases += 1
        self.sql(self.url(), f"CREATE DATABASE centre{self.databases}")
        return self.url(f"centre{self.databases}")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)


class Gateway:
    def __init__(self, folder, name, settings, zone):
        config = folder / f"{name}-{free_port()}.toml"
        config.write_text(settings)
        self.process = subprocess.Popen([TEST_BIN / "fleet-gateway", name, zone, config], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def tell(self, line):
        print(line, file=self.process.stdin, flush=True)

    def queue(self, *records):
        self.tell("".join(f"record {r.SerializeToString().hex()}\n" for r in records) + "wake")

    def status(self):
        self.tell("status")
        return json.loads(self.process.stdout.readline())

    def drain(self):
        wait_for(lambda: self.status()["queued"] == 0, "the queue to drain")

    def stop(self):
        self.process.communicate(timeout=30)
        assert self.process.returncode == 0


class Centre:
    """With a plain broker. Nothing runs until it is started."""

    def __init__(self, processes, database="central.db"):
        self.processes = processes
        self.folder = processes.folder
        self.port = free_port()
        self.database = database
        self.gateways = []
        self.config = self.folder / "receiver.toml"
        self.config.write_text(f'broker = "mqtt://127.0.0.1:{self.port}"\ndatabase = "{database}"')

    def settings(self, _name):
        return f'broker = "mqtt://127.0.0.1:{self.port}"\n'

    def start_broker(self):
        return self.processes.start_broker(self.port)

    def start_broker_with(self, settings):
        config = self.folder / "mosquitto.conf"
        config.write_text(settings)
        broker = self.processes.start(shutil.which("mosquitto") or "/usr/sbin/mosquitto", "-c",
                                      config)
        wait_for(lambda: listening(self.port), "the broker")
        return broker

    def start_receiver(self):
        receiver = self.processes.start(BIN / "metergate-receiver", "--config", self.config)
        wait_for(lambda: "receiving from" in receiver.log.read_text(), "the receiver")
        return receiver

    def start_gateway(self, name, settings=None, zone="Europe/Moscow"):
        self.gateways.append(Gateway(self.folder, name, settings or self.settings(name), zone))
        return self.gateways[-1]

    def command(self, *arguments, **options):
        return run("metergate-receiver", "--config", self.config, *arguments, **options)

    def rows(self, *arguments):
        (rows,) = json.loads(self.command(*arguments, "--format", "json").stdout).values()
        return rows

    def energies(self, gateway, point, view="profile"):
        text = self.command(view, "--gateway", gateway, "--point", point, "--format", "csv").stdout
        return [int(row["kwh"].replace(".", "")) for row in csv.DictReader(text.splitlines())]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for gateway in self.gateways:
            if gateway.process.returncode is None:
                gateway.stop()


class SecureCentre(Centre):
    """With the broker of deploy/broker, moved to a loopback port."""

    def __init__(self, processes):
        super().__init__(processes)
        self.pki = self.folder / "pki"
        self.enrol("init", "localhost")
        printed = self.enrol("receiver", "one").stdout
        self.config = self.pki / "receivers/one/receiver.toml"
        self.config.write_text(printed.replace(":8883", f":{self.port}") + 'database = "c.db"\n')

    def enrol(self, *arguments, pki=None, status=0):
        done = subprocess.run([ROOT / "deploy/broker/enrol.sh", pki or self.pki, *arguments],
                              capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    def tls(self, stem, host="localhost", ca_file="authority/ca.crt"):
        return (f'broker = "mqtts://{host}:{self.port}"\nca_file = "{self.pki / ca_file}"\n'
                f'cert_file = "{self.pki / stem}.crt"\nkey_file = "{self.pki / stem}.key"\n')

    def settings(self, name):
        self.enrol("gateway", name)
        return self.tls(f"gateways/{name}/gateway")

    def start_broker(self):
        shipped = (self.pki / "broker/mosquitto.conf").read_text()
        as_root = "user root\n"  # to read a private temporary folder
        return self.start_broker_with(
            as_root + shipped.replace("listener 8883", f"listener {self.port} 127.0.0.1"))
