"""Runs the built programs, and the servers that they talk to, on loopback."""

import os
import pathlib
import shutil
import socket
import subprocess
import time

ROOT = pathlib.Path(__file__).resolve().parents[2]
BIN = (ROOT / os.environ.get("METERGATE_BIN", "build/dev/bin")).resolve()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_for(condition, what, seconds=60):
    """Returns the condition's first true value. The limit only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def run(program, *arguments, status=0, **options):
    """Runs one of our programs to its end. A status of None accepts any."""
    done = subprocess.run([BIN / program, *map(str, arguments)], capture_output=True, text=True,
                          timeout=300, **options)
    assert status in (None, done.returncode), f"exit {done.returncode}: {done.stderr}"
    return done


class Processes:
    def __init__(self, folder):
        self.folder = folder
        self.running = []

    def start(self, *command, **options):
        """The output goes to the file named by the process's `log`."""
        log = self.folder / f"{pathlib.Path(command[0]).name}-{len(self.running)}.log"
        with log.open("w") as output:
            process = subprocess.Popen(list(map(str, command)), stdin=subprocess.DEVNULL,
                                       stdout=output, stderr=output, **options)
        process.log = log
        self.running.append(process)
        return process

    def start_broker(self, port):
        config = self.folder / f"mosquitto-{port}.conf"
        config.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
        broker = self.start(shutil.which("mosquitto") or "/usr/sbin/mosquitto", "-c", config)
        wait_for(lambda: listening(port), "the broker")
        return broker

    @staticmethod
    def stop(process):
        process.terminate()
        try:
            return process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
            raise

    def stop_all(self):
        for process in reversed(self.running):
            self.stop(process)
            print(f"--- {process.log.name}\n{process.log.read_text(errors='replace')[-4000:]}")
