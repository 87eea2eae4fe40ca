"""How often, for how long and why a load loses supply.

The names in `__all__` are the public interface. Every module below this one is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gridrel._version import __version__
from gridrel.problems import InputError, Problem

if TYPE_CHECKING:
    from gridrel import schemes
    from gridrel.api.logic import logic
    from gridrel.api.markov import markov
    from gridrel.api.network import assess, check, compare, explain
    from gridrel.api.reading import read
    from gridrel.methods.assess.result import Assessment
    from gridrel.methods.compare import Comparison
    from gridrel.methods.explain.result import Explanation
    from gridrel.methods.logic.result import LogicResult, ProbabilityResult
    from gridrel.methods.markov.results import MarkovResult
    from gridrel.model.network import Network

__all__ = [
    "Assessment",
    "Comparison",
    "Explanation",
    "InputError",
    "LogicResult",
    "MarkovResult",
    "Network",
    "ProbabilityResult",
    "Problem",
    "__version__",
    "assess",
    "check",
    "compare",
    "explain",
    "logic",
    "markov",
    "read",
    "schemes",
]

# Imported on first use, so that a command loads only the method that it runs.
_HOMES = {
    "Assessment": "methods.assess.result",
    "Comparison": "methods.compare",
    "Explanation": "methods.explain.result",
    "LogicResult": "methods.logic.result",
    "MarkovResult": "methods.markov.results",
    "Network": "model.network",
    "ProbabilityResult": "methods.logic.result",
    "aggregate": "api.aggregate",
    "assess": "api.network",
    "check": "api.network",
    "compare": "api.network",
    "convert": "api.convert",
    "draw": "api.draw",
    "explain": "api.network",
    "improve": "api.improve",
    "simulate": "api.simulate",
    "logic": "api.logic",
    "markov": "api.markov",
    "read": "api.reading",
}


def __getattr__(name: str) -> Any:
    if name == "schemes":
        return importlib.import_module("gridrel.schemes")
    if name not in _HOMES:
        raise AttributeError(f"module 'gridrel' has no attribute {name!r}")
    return getattr(importlib.import_module(f"gridrel.{_HOMES[name]}"), name)
