"""A USB stick with the real update, and with ones that must not be taken or must not stay."""

import os
import re
import shutil
import subprocess

from board import BUILT
from harness import ROOT

RELEASE = "usr/lib/metergate-firmware/release"

# A later release that adds to the store, as a migration does, and then cannot start.
LATER_DAEMON = """#!/bin/sh
sqlite3 /var/lib/metergate/metergate.db "
  CREATE TABLE IF NOT EXISTS later (anything);
  UPDATE facts SET value = 99 WHERE name = 'version';
  PRAGMA user_version = 99"
exit 1
"""


def bundle(root, file, **environment):
    subprocess.run([ROOT / "firmware/bundle.sh", "qemu-virt", root, file], check=True,
                   env=os.environ | environment)


def kernel_only(root):
    """It boots into a panic, and is quick to install."""
    shutil.copytree(BUILT / "root/boot", root / "boot")
    (root / RELEASE).parent.mkdir(parents=True)
    shutil.copy(BUILT / "root" / RELEASE, root / RELEASE)
    return root


def make_stick(image):
    folder = image.parent
    stick = folder / "stick"
    stick.mkdir()
    shutil.copy(BUILT / "update.raucb", stick / "good.raucb")

    broken = folder / "broken"
    subprocess.run(["cp", "-a", BUILT / "root", broken], check=True)
    (broken / "usr/bin/metergated").write_text(LATER_DAEMON)
    bundle(broken, stick / "fails-to-start.raucb")
    shutil.rmtree(broken)

    small = kernel_only(folder / "small")
    bundle(small, stick / "panics.raucb")

    signed = (stick / "panics.raucb").read_bytes()
    signature = int.from_bytes(signed[-8:], "big")  # it ends the file, followed by its length
    (stick / "unsigned.raucb").write_bytes(signed[:-8 - signature])
    middle = len(signed) // 2
    (stick / "altered.raucb").write_bytes(
        signed[:middle] + bytes([signed[middle] ^ 1]) + signed[middle + 1:])

    stranger = folder / "stranger"
    stranger.mkdir()
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=else",
                    "-keyout", "signing.key", "-out", "signing.crt"],
                   cwd=stranger, check=True, capture_output=True)
    bundle(small, stick / "other-key.raucb", METERGATE_KEYS=str(stranger))

    release = small / RELEASE
    release.write_text(re.sub(r"OLDEST_STORE_READER=\d+", "OLDEST_STORE_READER=99",
                              release.read_text()))
    bundle(small, stick / "no-way-back.raucb")

    subprocess.run(["mke2fs", "-q", "-t", "ext4", "-O", "^has_journal", "-d", stick, image, "400M"],
                   check=True, stdout=subprocess.DEVNULL)
    shutil.rmtree(stick)
