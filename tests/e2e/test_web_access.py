"""The web console's guards, over plain HTTP."""

import base64
import contextlib
import json
import socket
import ssl
import subprocess

import pytest

from gateway import point, start_simulator
from harness import Processes, free_port, listening, wait_for
from web import PASSWORD, Client, WebGateway

ACT = {"point": "shop", "kind": "meter-fault", "at": "2026-03-02T10:00"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    processes = Processes(tmp_path_factory.mktemp("web"))
    try:
        _, ports = start_simulator(processes, "--tcp", "0", "--meter", "eastron-sdm630:1")
        polled = 'model = "eastron-sdm630"\nbus = "lan"\naddress = 1'
        gateway = WebGateway(processes, f'[[bus]]\nname = "lan"\ntcp = "127.0.0.1:{ports["bus"]}"\n'
                             + point("shop", "2026-03-01", meter=polled)).start()
        gateway.add_user("fitter")
        gateway.add_user("clerk", "viewer")
        yield gateway
    finally:
        processes.stop_all()


@pytest.fixture(scope="module")
def fitter(site):
    return site.client("fitter")


def basic(user, password):
    return "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()


def raw_status(site, request):
    with socket.create_connection(("127.0.0.1", site.port)) as connection:
        connection.sendall(request)
        return int(connection.makefile("rb").readline().split()[1])


def test_a_stranger_gets_only_the_login_page(site):
    stranger = Client(site.port)
    page = stranger.ask("/")
    assert "login.js" in page.text and "ps-north" not in page.text
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    for path in ("/index.html", "/app.js", "/api/session", "/metrics", "/../site.toml"):
        assert stranger.ask(path).status == 401, path
    assert stranger.run("status").status == 401
    assert stranger.ask("/api/session", Cookie="metergate-ps-north=" + "0" * 48).status == 401
    assert stranger.log_in("admin", "").status == 401


def test_only_the_pages_and_the_listed_commands_are_served(fitter):
    assert "app.js" in fitter.ask("/").text
    for path in ("/../web/app.js", "//app.js", "/nothing.js", "/" + "a" * 300 + ".js"):
        assert fitter.ask(path).status == 404, path
    for command in ("user add", "user list", "backup", "restore", "config check", "trace"):
        assert fitter.run(command).status == 404, command
    for device in ("state/metergate.db", "/dev/tty/../null"):
        assert fitter.run("bus add", {"name": "b", "device": device}).status == 400
    assert fitter.run("bus add", {"name": "b", "device": "/dev/metergate/none"}).status == 200


def test_a_viewer_reads_and_a_technician_changes(site, fitter):
    clerk = site.client("clerk")
    assert json.loads(clerk.run("status").text)["result"]["gateway"] == "ps-north"
    assert clerk.run("act add", ACT).status == 403
    assert fitter.run("act add", ACT).status == 200
    assert [entry["author"] for entry in site.json("journal")["journal"]
            if entry["action"] == "act add"] == ["web: fitter"]
    assert clerk.ask("/api/logout", {}).status == 200
    assert clerk.run("status").status == 401


def test_other_sites_cannot_use_a_login(site, fitter):
    assert fitter.run("status", Origin=site.url[:-1]).status == 200
    assert fitter.run("status", X_Metergate_Token="").status == 403
    assert fitter.run("status", Origin="http://127.0.0.1:1").status == 403
    assert fitter.run("status", Origin="null").status == 403
    assert fitter.run("status", Host="127.0.0.1.example").status == 421
    assert fitter.run("status", Host="localhost:9000").status == 200  # an SSH tunnel
    assert fitter.ask("/api/run").status == 405
    assert Client(site.port).ask("/api/login", {}, Content_Type="text/plain").status == 415


def test_a_one_time_password_works_once_and_is_kept_nowhere(site):
    once = site.invite("guest")
    guest = Client(site.port)
    assert guest.ask("/metrics", Authorization=basic("guest", once)).status == 401
    cookie = guest.log_in("guest", once).headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie
    assert Client(site.port).log_in("guest", once).status == 401

    assert guest.ask("/api/password", {"password": "short"}).status == 400
    assert guest.follow(guest.ask("/api/password", {"password": PASSWORD})).status == 200
    assert guest.ask("/api/password", {"password": PASSWORD + "!"}).status == 401
    kept = site.daemon.log.read_bytes() + b"".join(
        file.read_bytes() for file in (site.folder / "state").glob("metergate.db*"))
    assert once.encode() not in kept and PASSWORD.encode() not in kept

    again = site.client("guest")
    site.run("user", "remove", "guest")
    assert (guest.run("status").status, again.run("status").status) == (401, 401)


def test_guessing_is_stopped_even_for_the_right_password(site):
    once = site.invite("guessed")
    client = Client(site.port)
    assert [client.log_in("guessed", f"guess {n}").status for n in range(6)] == [401] * 5 + [429]
    assert client.log_in("guessed", once).status == 429
    assert client.ask("/metrics", Authorization=basic("guessed", "guess")).status == 429


def test_metrics_take_a_password_until_the_user_is_removed(site):
    site.add_user("prometheus", "viewer")
    scraper = Client(site.port)
    assert scraper.ask("/metrics").headers["WWW-Authenticate"].startswith("Basic")
    for _ in range(2):
        assert "# TYPE metergate_" in scraper.ask(
            "/metrics", Authorization=basic("prometheus", PASSWORD)).text
    site.run("user", "remove", "prometheus")
    assert scraper.ask("/metrics", Authorization=basic("prometheus", PASSWORD)).status == 401


def test_malformed_and_oversized_requests_are_refused(site, fitter):
    post = b"POST /api/login HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
    assert raw_status(site, b"hello\r\n\r\n") == 400
    assert raw_status(site, post + b"X: " + b"x" * 9000 + b"\r\n\r\n") == 431
    assert raw_status(site, post + b"Transfer-Encoding: chunked\r\n\r\n") == 411
    assert raw_status(site, post + b"Content-Length: -1\r\n\r\n") == 400
    assert raw_status(site, post + b"Content-Length: 99999999999\r\n\r\n" + b" " * 20000) == 413
    assert fitter.ask("/api/run", "", Content_Length=str(33 << 20)).status == 413
    for body in ("", "[]", '{"a":' * 3000, '{"command": 1}', '{"command": "status"}\nmore',
                 '{"command": "status", "arguments": []}',
                 '{"command": "read", "arguments": {"meter": null}}',
                 '{"command": "import", "files": [{"name": "a", "size": 9}]}\nshort'):
        assert fitter.ask("/api/run", body).status == 400, body[:60]


def test_silent_clients_delay_neither_polling_nor_users(site, fitter):
    with contextlib.ExitStack() as stack:
        silent = [stack.enter_context(socket.create_connection(("127.0.0.1", site.port)))
                  for _ in range(40)]
        polled = json.loads(fitter.run("read", {"meter": "shop", "now": ""}).text)
        assert polled["result"]["online"]
        assert silent[0].recv(1) == b""


def test_a_bad_certificate_and_a_taken_port_are_events_and_tls_then_works(processes):
    gateway = WebGateway(processes, web='cert_file = "web.crt"\nkey_file = "web.key"\n'
                                        "public_metrics = true")
    (gateway.folder / "web.crt").write_text("not a certificate")
    super(WebGateway, gateway).start()
    event, = wait_for(lambda: gateway.events("web-down"), "the event")
    assert event["open"] and "web.crt: not a PEM certificate" in event["detail"]

    subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
                   "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout web.key -out web.crt"
                   .split(), cwd=gateway.folder, check=True, capture_output=True)
    wait_for(lambda: not gateway.events("web-down")[0]["open"], "the retry")
    client = Client(gateway.port, ssl.create_default_context(cafile=gateway.folder / "web.crt"))
    assert "# TYPE metergate_" in client.ask("/metrics").text
    cookie = client.log_in("fitter", gateway.invite("fitter")).headers["Set-Cookie"]
    assert cookie.startswith("__Host-") and "; Secure" in cookie
    assert client.run("status").status == 200

    with socket.create_server(("127.0.0.1", free_port())) as taken:
        gateway.configure(f'[web]\nlisten = "127.0.0.1:{taken.getsockname()[1]}"\n')
        gateway.run("config", "reload")
        wait_for(lambda: "cannot listen" in gateway.events("web-down")[-1]["detail"], "the event")
    assert not listening(gateway.port)
    gateway.stop()
