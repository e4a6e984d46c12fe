import os
import subprocess

from harness import BIN, ROOT


def test_the_demo_shows_the_job_and_leaves_nothing_behind(tmp_path):
    done = subprocess.run([ROOT / "deploy/demo.sh"], capture_output=True, text=True, timeout=300,
                          env={**os.environ, "METERGATE_BIN": str(BIN), "TMPDIR": str(tmp_path)})
    assert done.returncode == 0, done.stdout + done.stderr
    for shown in ["active_import_kwh", "reconciled  last-year", "equal at both ends",
                  "Password", "VAT"]:
        assert shown in done.stdout
    assert not list(tmp_path.iterdir())
