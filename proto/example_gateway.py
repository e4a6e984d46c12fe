#!/usr/bin/python3
"""A gateway's half of the uplink, made from uplink.proto alone. It uploads one point's hours.

    protoc --proto_path=proto --python_out=/tmp/pb uplink.proto
    PYTHONPATH=/tmp/pb proto/example_gateway.py --port 1883 ps-north shop 2026-03-02T10:00+03:00 \\
        12500 11750

Needs Debian's python3-paho-mqtt and python3-protobuf. It keeps no store, so each run is a new
incarnation. It exits with 0 once the centre has committed the hours.
"""

import argparse
import datetime
import importlib
import queue
import secrets
import sys
from typing import Any, Callable

mqtt: Any = importlib.import_module("paho.mqtt.client")  # neither of the two has type stubs
pb: Any = importlib.import_module("uplink_pb2")


class Link:
    def __init__(self, options: argparse.Namespace) -> None:
        self.gateway: str = options.gateway
        self.inbox: queue.Queue[Any] = queue.Queue()
        self.client = mqtt.Client()
        if options.ca_file:
            self.client.tls_set(options.ca_file, options.cert_file, options.key_file)
        self.client.on_message = lambda _client, _data, message: self.inbox.put(
            pb.Down.FromString(message.payload))
        self.client.connect(options.host, options.port)
        self.client.subscribe(f"metergate/down/{self.gateway}")
        self.client.loop_start()

    def ask(self, up: Any, answers: Callable[[Any], object]) -> Any:
        """Repeats the message, ever more seldom, until the centre answers it."""
        for pause in (4, 4, 8, 16, 32):
            self.client.publish(f"metergate/up/{self.gateway}", up.SerializeToString())
            try:
                while not answers(down := self.inbox.get(timeout=pause)):
                    continue
                return down
            except queue.Empty:
                if up.HasField("upload"):
                    up.upload.attempt += 1
        sys.exit("no receiver answers")


def main() -> None:
    parser = argparse.ArgumentParser(description="Uploads measured hours of active import.")
    parser.add_argument("--host", default="localhost")
    parser.add_argument("--port", type=int, default=8883)
    parser.add_argument("--timezone", default="Europe/Moscow")
    for tls_file in ("--ca-file", "--cert-file", "--key-file"):
        parser.add_argument(tls_file)
    parser.add_argument("gateway")
    parser.add_argument("point")
    parser.add_argument("start", type=datetime.datetime.fromisoformat)
    parser.add_argument("wh", type=int, nargs="+", help="one for each hour from the start")
    options = parser.parse_args()

    link = Link(options)
    hello = pb.Hello(run=secrets.randbits(64), incarnation=secrets.randbits(64),
                     timezone=options.timezone, version="example")
    session = link.ask(pb.Up(hello=hello), lambda down: down.welcome.run == hello.run
                       ).welcome.session

    hours = pb.Hours(point=options.point, first_hour=int(options.start.timestamp()) // 3600)
    for index, wh in enumerate(options.wh):
        hours.values.add(hour_step=min(index, 1), channel=pb.ACTIVE_IMPORT, revision=1, wh=wh,
                         quality=pb.MEASURED, method=pb.METER)
    upload = pb.Upload(session=session, number=1)
    upload.batch.entries.add(sequence_step=1, record=pb.Record(hours=hours).SerializeToString())
    receipt = link.ask(pb.Up(upload=upload), lambda down: down.receipt.session == session).receipt
    link.client.disconnect()
    for refusal in receipt.refusals:
        sys.exit(f"refused: {refusal.reason}")


if __name__ == "__main__":
    main()
