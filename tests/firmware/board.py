"""The firmware under QEMU, reached as a technician reaches it: through the serial port."""

import json
import os
import re
import shlex
import subprocess
import time

import pexpect

from harness import ROOT

BUILT = ROOT / "build/firmware/qemu-virt"
PASSWORD = "not in any image"
PROMPT = "=ready=> "


class Board:
    def __init__(self, folder, line_port):
        self.disk = folder / "disk.img"
        self.stick = folder / "stick.img"
        subprocess.run(["cp", "--sparse=always", BUILT / "disk.img", self.disk], check=True)
        self.log = (folder / "serial.log").open("w")
        self.line_port = line_port
        self.serial = None

    def power_on(self):
        stick = ["-drive", f"if=none,id=stick,format=raw,readonly=on,file={self.stick}",
                 "-device", "usb-storage,drive=stick"]
        self.powered = time.monotonic()
        self.serial = pexpect.spawn(
            str(ROOT / "firmware/boards/qemu-virt/run.sh"), [str(self.disk), *stick],
            env=dict(os.environ, METERGATE_LINE=f"127.0.0.1:{self.line_port}"),
            encoding="utf-8", codec_errors="replace", timeout=600)
        self.serial.logfile_read = self.log

    def cut_power(self):
        """What the board had not yet written to its disk is gone."""
        if self.serial:
            self.serial.kill(9)
            self.serial.wait()

    def answer(self, question, answer):
        self.serial.expect_exact(question)
        self.serial.sendline(answer)

    def next_slot(self):
        self.serial.expect(r"Booting slot ([AB])")
        return self.serial.match[1]

    def log_in(self):
        self.answer("login: ", "tech")
        self.answer("Password: ", PASSWORD)
        self.serial.expect_exact("tech@metergate")
        greeting = self.serial.before
        self.serial.sendline("stty -echo cols 1000; bind 'set enable-bracketed-paste off'; "
                             "export TERM=dumb SYSTEMD_PAGER= PS2=; PS1='=ready''=> '")
        self.serial.expect_exact(PROMPT)
        self.serial.sendline("sudo -v")
        self.answer("password for tech: ", PASSWORD)
        self.serial.expect_exact(PROMPT)
        return greeting

    def attempt(self, command):
        """Returns the exit status and the output."""
        self.serial.sendline(f'{command}; echo "=exit $?="')
        self.serial.expect(r"=exit (\d+)=\s+" + PROMPT)
        return int(self.serial.match[1]), self.serial.before.replace("\r", "")

    def run(self, command):
        status, output = self.attempt(command)
        assert status == 0, f"{command}: {output}"
        return output

    def wait_until(self, command):
        self.run(f"timeout 400 sh -c {shlex.quote(f'until {command}; do sleep 1; done')}")

    def json(self, command):
        return json.loads(self.run(f"metergate {command} --format json"))

    def write(self, file, text, tee="tee"):
        self.run(f"printf %s {shlex.quote(text)} | sudo {tee} {file} >/dev/null")

    def unit(self, name, key):
        return self.run(f"systemctl show {name} --value -p {key}").strip()

    def wait_until_confirmed(self):
        self.wait_until("! systemctl -q is-active metergate-confirm")
        assert self.unit("metergate-confirm", "Result") == "success"

    def attempts_left(self):
        return dict(re.findall(r"BOOT_(.)_LEFT=(\d)", self.run("sudo fw_printenv")))

    def install(self, name):
        self.run("mountpoint -q /mnt || sudo mount -o ro /dev/sda /mnt")
        return self.attempt(f"sudo rauc install /mnt/{name}.raucb")

    def reboot(self):
        self.serial.sendline("sudo reboot")
