"""The broker of deploy/broker: mutual TLS, and who may say and hear what."""

import queue
import random
import ssl
import time

import paho.mqtt.client as mqtt
import pytest

from fleet import MARCH_2, SecureCentre, hours, messages
from harness import wait_for


@pytest.fixture
def centre(processes):
    with SecureCentre(processes) as started:
        started.broker = started.start_broker()
        started.start_receiver()
        yield started


class Enrolled:
    """An enrolled gateway that speaks raw MQTT."""

    def __init__(self, centre, name, client_id):
        centre.enrol("gateway", name)
        files = centre.pki / "gateways" / name
        self.name = name
        self.heard = []
        self.inbox = queue.Queue()
        self.client = mqtt.Client(client_id)
        self.client.tls_set(files / "ca.crt", files / "gateway.crt", files / "gateway.key",
                            tls_version=ssl.PROTOCOL_TLS_CLIENT)
        self.client.on_message = lambda _client, _data, message: self.inbox.put(message)
        self.client.connect("localhost", centre.port)
        self.client.subscribe([("#", 0), ("$share/metergate/metergate/up/+", 0)])
        self.client.loop_start()

    def ask(self, payload):
        self.client.publish(f"metergate/up/{self.name}", payload)
        while True:
            message = self.inbox.get(timeout=60)
            self.heard.append(message.topic)
            if message.topic == f"metergate/down/{self.name}":
                return messages().Down.FromString(message.payload)

    def greet(self):
        hello = messages().Up(hello={"run": 1, "incarnation": 1, "timezone": "Europe/Moscow"})
        return self.ask(hello.SerializeToString()).welcome.session


def upload(session, record):
    entry = {"sequence_step": 10**6, "record": record.SerializeToString()}
    return messages().Up(upload={"session": session, "number": 1, "batch": {"entries": [entry]}}
                         ).SerializeToString()


def test_a_gateway_can_neither_speak_for_another_nor_overhear_it(centre):
    north = centre.start_gateway("ps-north")
    north.queue(hours("shop", MARCH_2, [1000]))
    north.drain()
    assert north.status()["certificate_expires"] > time.time() + 9 * 365 * 86400

    south = Enrolled(centre, "ps-south", client_id="metergate-ps-north")
    own_session = south.greet()
    false_hour = hours("shop", MARCH_2, [666], revision=2)
    for session in range(own_session - 120, own_session + 1):  # one of them is north's
        south.client.publish("metergate/up/ps-north", upload(session, false_hour))
    order = messages().Down(command={"id": "x", "name": "read-now", "author": "south"})
    south.client.publish("metergate/down/ps-north", order.SerializeToString())
    # On its own topic, whatever it says is its own.
    assert south.ask(upload(own_session, false_hour)).HasField("receipt")
    north.queue(hours("shop", MARCH_2 + 1, [2000]))
    north.drain()
    south.greet()
    south.client.disconnect()

    assert centre.energies("ps-north", "shop", "revisions") == [1000, 2000]
    assert centre.energies("ps-south", "shop") == [666]
    assert north.status()["commands"] == {}
    assert set(south.heard) == {"metergate/down/ps-south"}
    assert "already connected" not in centre.broker.log.read_text()


def test_each_fault_of_trust_is_refused_and_named(centre):
    strangers = centre.folder / "strangers"
    centre.enrol("init", "localhost", pki=strangers)
    centre.enrol("gateway", "g", pki=strangers)
    centre.enrol("gateway", "g")
    centre.enrol("gateway", "stolen")
    centre.enrol("revoke", centre.pki / "gateways/stolen/gateway.crt")
    centre.processes.stop(centre.broker)
    centre.start_broker()
    good = centre.tls("gateways/g/gateway")
    # A broker may reset the connection before its reason has been read.
    closed = "it closed the connection"
    faults = [
        (centre.tls("gateways/g/gateway", host="127.0.0.1"), ["for another host name"]),
        (centre.tls("gateways/g/gateway", ca_file=strangers / "authority/ca.crt"), ["not trusted"]),
        (centre.tls(strangers / "gateways/g/gateway"), ["does not trust our", closed]),
        (centre.tls("gateways/stolen/gateway"), ["revoked", closed]),
        ("".join(good.splitlines(keepends=True)[:2]), ["wants a certificate", closed]),
        (good.replace("g/gateway.key", "stolen/gateway.key"), ["cannot load the TLS files"]),
        (f'broker = "mqtt://localhost:{centre.port}"', [closed]),
    ]
    for settings, causes in faults:
        gateway = centre.start_gateway("g", settings)
        error = wait_for(lambda: gateway.status()["error"], "a diagnosis")
        assert any(cause in error for cause in causes), error
        assert not gateway.status()["connected"]
        gateway.stop()
    assert centre.rows("gateways") == []


def test_enrolment_refuses_names_that_would_widen_the_access_rules(processes):
    centre = SecureCentre(processes)
    for name in ("receiver:one", "+", "a/b", "../x", "", "x" * 65):
        assert "must be up to 64" in centre.enrol("gateway", name, status=2).stderr
    assert "already" in centre.enrol("init", "localhost", status=2).stderr


def test_a_backlog_costs_under_12_bytes_a_value_with_every_header(centre):
    """The worst shape: a record for each hour of each point, with one channel and a long name."""
    chance = random.Random(442)
    records = [hours(f"Трансформаторная подстанция, фидер {point}", MARCH_2 + hour,
                     [chance.randrange(10**6)]) for hour in range(168) for point in range(32)]
    gateway = centre.start_gateway("ps-north")
    gateway.queue(*records)
    gateway.drain()
    assert 2 < gateway.status()["bytes"] / len(records) < 12
