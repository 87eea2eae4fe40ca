"""Long work shows itself on a terminal."""

import io
import sys
import threading

import pytest

from gridrel.cli import common


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.drawn = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        if "Searching" in text:
            self.drawn.set()
        return super().write(text)


@pytest.fixture(autouse=True)
def capable_terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")


def test_the_bar_appears_although_the_work_has_reported_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(common, "_QUIET_S", 0)
    with common.progress_bar("Searching"):
        assert screen.drawn.wait(30)


def test_short_work_draws_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(common, "_QUIET_S", 3600)
    with common.progress_bar("Searching") as progress:
        progress(0.5)
    assert screen.getvalue() == ""
