"""A gateway with a web console, and a plain HTTP client of it."""

import http.client
import json

from gateway import Gateway
from harness import free_port, listening, wait_for

PASSWORD = "долгий пароль 442"


class WebGateway(Gateway):
    def __init__(self, processes, tables="", web=""):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/"
        super().__init__(processes, f'[web]\nlisten = "127.0.0.1:{self.port}"\n{web}\n{tables}')

    def start(self):
        super().start()
        wait_for(lambda: listening(self.port), "the web console")
        return self

    def add_user(self, name, role="technician"):
        file = self.folder / "password.txt"
        file.write_text(PASSWORD + "\r\n", encoding="utf-8-sig")
        self.run("user", "add", name, "--role", role, "--password-file", file)

    def invite(self, name, role="technician"):
        return self.json("user", "add", name, "--role", role)["one_time_password"]

    def client(self, name):
        client = Client(self.port)
        assert client.log_in(name, PASSWORD).status == 200
        return client


class Client:
    def __init__(self, port, tls=None):
        self.port = port
        self.tls = tls
        self.headers = {"Content-Type": "application/json"}

    def ask(self, path, body=None, **headers):
        """A GET, or a POST of `body`. The response gains `text`."""
        connection = (http.client.HTTPSConnection("127.0.0.1", self.port, context=self.tls)
                      if self.tls else http.client.HTTPConnection("127.0.0.1", self.port))
        connection.request("GET" if body is None else "POST", path,
                           json.dumps(body) if isinstance(body, dict) else body,
                           self.headers | {k.replace("_", "-"): v for k, v in headers.items()})
        response = connection.getresponse()
        response.text = response.read().decode()
        connection.close()
        return response

    def follow(self, response):
        if response.status == 200:
            self.headers["Cookie"] = response.headers["Set-Cookie"].split(";")[0]
            self.headers["X-Metergate-Token"] = json.loads(response.text)["token"]
        return response

    def log_in(self, user, password):
        return self.follow(self.ask("/api/login", {"user": user, "password": password}))

    def run(self, command, arguments=None, **headers):
        return self.ask("/api/run", {"command": command, "arguments": arguments or {}}, **headers)
