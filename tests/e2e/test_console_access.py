"""The socket's roles, tried by real other users in groups that every Debian system has."""

import grp
import json
import os
import pathlib
import pwd
import shutil
import subprocess
import sys
import tempfile

import pytest

from gateway import Gateway, point
from harness import BIN, Processes, wait_for

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other users")

POINT = point("shop", "2026-03-02", "until = 2026-03-03")
GROUPS = 'viewer_group = "users"\ntechnician_group = "dialout"\n'
ACT = ("act", "add", "--point", "shop", "--kind", "meter-fault", "--at", "2026-03-02")

# Holds as many idle connections as it is told to, or announces a file and never sends it.
CLIENT = """
import json, socket, struct, sys
def connected():
    one = socket.socket(socket.AF_UNIX)
    one.connect(sys.argv[1])
    return one
if sys.argv[2] == "hold":
    held = [connected() for _ in range(int(sys.argv[3]))]
    print("held", flush=True)
    sys.stdin.read()
else:
    header = json.dumps({"command": sys.argv[2], "arguments": {}, "files": ["big"]}).encode()
    one = connected()
    one.sendall(struct.pack(">I", len(header)) + header + struct.pack(">I", 3 << 20))
    (size,) = struct.unpack(">I", one.recv(4, socket.MSG_WAITALL))
    print(one.recv(size, socket.MSG_WAITALL).decode())
"""


def identity(*groups, user="nobody"):
    return {"user": user, "group": "nogroup", "extra_groups": list(groups), "cwd": "/"}


@pytest.fixture
def site():
    """pytest's own folders, and perhaps the build's, are closed to other users."""
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        folder.chmod(0o755)
        (folder / "bin").mkdir()
        shutil.copy(BIN / "metergate", folder / "bin")
        shutil.copytree(BIN.parent / "share", folder / "share")
        processes = Processes(folder)
        yield Gateway(processes, GROUPS + POINT)
        processes.stop_all()


def console(site, who, *arguments):
    return subprocess.run([site.processes.folder / "bin/metergate", "-c", site.config, *arguments],
                          capture_output=True, text=True, timeout=300, **who)


def client(site, *arguments):
    return [sys.executable, "-c", CLIENT, site.folder / "state/console.sock", *arguments]


def test_a_viewer_reads_a_technician_changes_and_a_stranger_does_neither(site):
    site.start()
    assert "viewer_group" in console(site, identity(), "status").stderr
    assert console(site, identity("users"), "status").returncode == 0
    assert "nobody is a viewer" in console(site, identity("users"), *ACT).stderr
    assert site.json("act", "list")["acts"] == []
    assert console(site, identity("audio", "dialout"), *ACT).returncode == 0
    primary = {**identity(user="games"), "group": grp.getgrnam("dialout").gr_gid}
    assert console(site, primary, "act", "withdraw", "1").returncode == 0
    assert [one["author"] for one in site.json("journal")["journal"]] == ["nobody", "games"]
    site.stop()
    assert "daemon is not running" in console(site, identity("dialout"), "status").stderr


def test_the_groups_cannot_read_the_store(site):
    site.start()
    (site.folder / "state/made-later").write_text("private")
    names = [one for one in (site.folder / "state").iterdir() if one.is_file()]
    assert site.folder / "state/metergate.db" in names
    for file in names:
        assert subprocess.run(["test", "-r", file], **identity("users", "dialout")).returncode == 1


def test_absent_groups_admit_nobody_until_a_reload_names_real_ones(site):
    site.configure('viewer_group = "no-such-group"\ntechnician_group = "nor-this"\n' + POINT)
    site.start()
    assert console(site, identity("users"), "status").returncode == 1
    site.configure(GROUPS + POINT)
    site.run("config", "reload")
    wait_for(lambda: console(site, identity("users"), "status").returncode == 0, "the new groups")
    site.configure('technician_group = "dialout"\n' + POINT)
    site.run("config", "reload")
    assert console(site, identity("users"), "status").returncode == 1


def test_an_unprivileged_daemon_admits_groups_that_it_is_not_in(site):
    shutil.copy(BIN / "metergated", site.processes.folder / "bin")
    os.chown(site.folder, pwd.getpwnam("games").pw_uid, -1)
    site.processes.start(site.processes.folder / "bin/metergated", "-c", site.config,
                         **identity(user="games"))
    wait_for((site.folder / "state/console.sock").exists, "the socket")
    wait_for(lambda: console(site, identity("users"), "status").returncode == 0, "the viewer")
    assert console(site, identity(user="games"), *ACT).returncode == 0


def test_one_viewer_holds_little(site):
    site.start()
    for command, refusal in (("import", "only a technician"), ("status", "2 MiB")):
        answer = subprocess.run(client(site, command), capture_output=True, check=True,
                                **identity("users"))
        assert refusal in json.loads(answer.stdout)["error"]
    with subprocess.Popen(client(site, "hold", "40"), stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, **identity("users")) as holder:
        assert holder.stdout.readline() == b"held\n"
        assert "too many" in console(site, identity("users"), "status").stderr
        assert console(site, identity("users", user="games"), "status").returncode == 0
        assert console(site, identity("dialout"), *ACT).returncode == 0
