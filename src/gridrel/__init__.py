"""How often, for how long and why a load loses supply.

The names in `__all__` are the public interface. Every module below this one is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gridrel._version import __version__
from gridrel.problems import InputError, Problem

if TYPE_CHECKING:
    from gridrel import schemes
    from gridrel.api.aggregate import aggregate
    from gridrel.api.convert import convert
    from gridrel.api.draw import draw
    from gridrel.api.improve import improve
    from gridrel.api.logic import logic
    from gridrel.api.markov import markov
    from gridrel.api.network import assess, check, compare, explain
    from gridrel.api.page import Page, page
    from gridrel.api.reading import read
    from gridrel.api.simulate import simulate
    from gridrel.language import set_language
    from gridrel.methods.aggregate.result import Aggregation
    from gridrel.methods.assess.result import Assessment
    from gridrel.methods.compare import Comparison
    from gridrel.methods.explain.result import Explanation
    from gridrel.methods.improve.result import Improvement
    from gridrel.methods.logic.result import LogicResult, ProbabilityResult
    from gridrel.methods.markov.results import MarkovResult
    from gridrel.methods.simulate.result import Simulation
    from gridrel.model.network import Network
    from gridrel.report.diagram import Diagram

__all__ = [
    "Aggregation",
    "Assessment",
    "Comparison",
    "Diagram",
    "Explanation",
    "Improvement",
    "InputError",
    "LogicResult",
    "MarkovResult",
    "Network",
    "Page",
    "ProbabilityResult",
    "Problem",
    "Simulation",
    "__version__",
    "aggregate",
    "assess",
    "check",
    "compare",
    "convert",
    "draw",
    "explain",
    "improve",
    "logic",
    "markov",
    "page",
    "read",
    "schemes",
    "set_language",
    "simulate",
]

# Imported on first use, so that a command loads only the method that it runs.
_HOMES = {
    "Aggregation": "methods.aggregate.result",
    "Assessment": "methods.assess.result",
    "Comparison": "methods.compare",
    "Diagram": "report.diagram",
    "Explanation": "methods.explain.result",
    "Improvement": "methods.improve.result",
    "LogicResult": "methods.logic.result",
    "MarkovResult": "methods.markov.results",
    "Network": "model.network",
    "Page": "api.page",
    "ProbabilityResult": "methods.logic.result",
    "Simulation": "methods.simulate.result",
    "aggregate": "api.aggregate",
    "assess": "api.network",
    "check": "api.network",
    "compare": "api.network",
    "convert": "api.convert",
    "draw": "api.draw",
    "explain": "api.network",
    "improve": "api.improve",
    "logic": "api.logic",
    "markov": "api.markov",
    "page": "api.page",
    "read": "api.reading",
    "set_language": "language",
    "simulate": "api.simulate",
}


def __getattr__(name: str) -> Any:
    if name == "schemes":
        return importlib.import_module("gridrel.schemes")
    if name not in _HOMES:
        raise AttributeError(f"module 'gridrel' has no attribute {name!r}")
    return getattr(importlib.import_module(f"gridrel.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
