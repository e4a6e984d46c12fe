"""What the benchmarks that drive the real programs share."""

import contextlib
import os
import pathlib
import sys
import tempfile

os.environ.setdefault("METERGATE_BIN", "build/release/bin")
sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "e2e"))
from gateway import Gateway, days_ago, point, start_simulator  # noqa: E402, F401
from harness import BIN, Processes, run, wait_for  # noqa: E402, F401


@contextlib.contextmanager
def workshop():
    """A scratch folder, and programs that end with it."""
    with tempfile.TemporaryDirectory() as folder:
        processes = Processes(pathlib.Path(folder))
        try:
            yield processes
        finally:
            for process in reversed(processes.running):
                processes.stop(process)


def report(what, figure, target, met):
    print(f"{what}: {figure} (target {target}: {'met' if met else 'MISSED'})", flush=True)
