"""Fixtures shared by the tests that drive the real programs."""

import pytest

from harness import Processes


@pytest.fixture
def processes(tmp_path):
    """Starts background programs, and ends them with the test."""
    started = Processes(tmp_path)
    yield started
    started.stop_all()
