"""One site for the whole run: a board, its meters, and a centre that is not started yet."""

import types

import pytest

from board import Board
from gateway import start_simulator
from harness import Processes
from updates import make_stick

METERS = """
control = "sim.sock"
[[bus]]
name = "line"
rtu_over_tcp = "0"
meter = [
  { name = "feeder", model = "mercury-234", address = 17, history_days = 5, constant_kw = 3 },
  { name = "lighting", model = "eastron-sdm630", address = 1, volts = 231 },
]
"""
figures = {}


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    processes = Processes(folder)
    (folder / "sim.toml").write_text(METERS)
    _, ports = start_simulator(processes, "--config", folder / "sim.toml")
    board = Board(folder, ports["line"])
    try:
        make_stick(board.stick)
        yield types.SimpleNamespace(folder=folder, processes=processes, board=board,
                                    figures=figures)
    finally:
        board.cut_power()
        processes.stop_all()
        for image in folder.glob("*.img"):
            image.unlink()
        figures["the serial port's transcript"] = board.log.name


def pytest_terminal_summary(terminalreporter):
    for what, figure in figures.items():
        terminalreporter.write_line(f"{what}: {figure}")
