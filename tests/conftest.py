import json
import os
from dataclasses import dataclass

import pytest

from gridrel.cli import main
from gridrel.language import set_language
from gridrel.methods.assess import engine

# Tests, and the commands that they start, speak English whatever the machine's locale.
os.environ.pop("LC_ALL", None)
os.environ["LC_MESSAGES"] = "C"
set_language("en")


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    """Run the command line in this process."""

    def run_command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return Run(stop.value.code, printed.out, printed.err)

    return run_command


@pytest.fixture(params=["interpreted", "compiled"])
def both_ways(request, monkeypatch):
    """Run the kernels as Python, and as machine code."""
    monkeypatch.setattr(engine, "python_budget", lambda *_: 0 if request.param == "compiled" else 10**9)


@pytest.fixture
def compiled(monkeypatch):
    monkeypatch.setattr(engine, "python_budget", lambda *_: 0)
