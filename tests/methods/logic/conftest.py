import pytest

from gridrel.methods.logic.effort import Interpreter


@pytest.fixture(params=["interpreted", "compiled"])
def both_ways(request, monkeypatch):
    monkeypatch.setattr(Interpreter, "steps_left", 10**15 if request.param == "interpreted" else -1)
