"""Answers SNTP on loopback with this machine's time."""

import socket
import struct
import time

SECONDS_BEFORE_1970 = 2_208_988_800

with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as server:
    server.bind(("127.0.0.1", 123))
    while True:
        request, client = server.recvfrom(512)
        now = struct.pack(">Q", int((time.time() + SECONDS_BEFORE_1970) * 2**32))
        head = struct.pack(">BBbbII4s", 0x24, 1, 6, -20, 0, 0, b"LOCL")  # version 4, a server
        server.sendto(head + now + request[40:48] + now + now, client)
