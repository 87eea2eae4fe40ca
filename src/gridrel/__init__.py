"""How often, for how long and why a load loses supply.

The names in `__all__` are the public interface. Every module below this one is internal.
"""

import importlib
from typing import Any

from gridrel._version import __version__
from gridrel.problems import InputError, Problem

__all__ = ["InputError", "Problem", "__version__"]

# Imported on first use, so that a command loads only the method that it runs.
_HOMES = {
    "logic": "api.logic",
    "markov": "api.markov",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridrel' has no attribute {name!r}")
    return getattr(importlib.import_module(f"gridrel.{_HOMES[name]}"), name)
