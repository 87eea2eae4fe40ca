"""The logic method, from any of its four inputs."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

from gridrel.api.reading import Source, as_model, wrong_kind
from gridrel.methods.logic.effort import LARGEST_NODE_LIMIT, NODE_LIMIT
from gridrel.methods.logic.result import LogicResult, ProbabilityResult
from gridrel.methods.logic.solve import Solution
from gridrel.model.fields import LARGEST_NUMBER
from gridrel.model.logic import LogicModel
from gridrel.model.network import Network
from gridrel.problems import quote, refusal
from gridrel.report.logic_markup import STYLES
from gridrel.report.logic_steps import steps_text

if TYPE_CHECKING:
    from typing import TypedDict, Unpack

    class _Options(TypedDict, total=False):
        load: str | None
        gate: str | None
        time_h: float | Iterable[float] | None
        steps: str | None
        max_sets: int
        max_nodes: int


TIME_COUNT_LIMIT = 10_000
SET_LIMIT = 1_000_000


@overload
def logic(model: Source, *, probability_only: Literal[False] = ..., **options: "Unpack[_Options]") -> LogicResult: ...
@overload
def logic(model: Source, *, probability_only: bool, **options: "Unpack[_Options]") -> ProbabilityResult: ...
def logic(
    model: Source,
    *,
    load: str | None = None,
    gate: str | None = None,
    time_h: float | Iterable[float] | None = None,
    probability_only: bool = False,
    steps: str | None = None,
    max_sets: int = 1000,
    max_nodes: int = NODE_LIMIT,
) -> ProbabilityResult:
    """Solve a logic file, an Open-PSA fault tree, or the supply of one `load` of a network.

    `model` is a path, or what `gridrel.read` returns. `gate` takes a gate or a definition as the top.
    `time_h` is a time or several: `over_time` has them all, and all else is for the latest.
    `steps` is "text", "markdown" or "latex", and puts the working in the result's `steps`.
    `max_sets` caps the lists of paths and cuts. Raises InputError, also for a function past `max_nodes`.
    """
    times_h = _times(time_h)
    _check_whole("max_sets", max_sets, 0, SET_LIMIT)
    _check_whole("max_nodes", max_nodes, 1000, LARGEST_NODE_LIMIT)
    if steps is not None and steps not in STYLES:
        raise refusal(f"Unknown format {quote(steps)} for the steps.", f"Use one of: {', '.join(STYLES)}.")
    if steps and probability_only:
        raise refusal("The steps need more than the probability.", "Ask for only one of the two.")
    solution = Solution(_logic_model(model, load, bool(times_h)).topped_by(gate), times_h, int(max_nodes))
    if probability_only:
        return solution.probabilities()
    result = solution.analysis(int(max_sets))
    return replace(result, steps=steps_text(result, STYLES[steps])) if steps else result


def _logic_model(source: Source, load: str | None, has_time: bool) -> LogicModel:
    model = as_model(source)
    if isinstance(model, LogicModel):
        if load is not None:
            raise refusal("Only a network has loads.", "Leave out --load.", file=model.file)
        return model
    if not isinstance(model, Network):
        raise wrong_kind(model)
    if load is None:
        ids = model.tables["loads"]["id"].tolist()
        listing = f": {', '.join(ids[:10])}{', ...' if ids[10:] else ''}" if ids else ""
        remedy = f"Name a load with --load (in Python, load=){listing}."
        raise refusal("A network has one function for each load.", remedy, file=model.file)
    from gridrel.methods.logic.network import derived_model

    return derived_model(model, str(load), repaired=not has_time)


def _times(given: Any) -> list[float]:
    if given is None:
        return []
    times_h: list[float] = []
    for time_h in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if not isinstance(time_h, numbers.Real) or not 0 <= float(time_h) <= LARGEST_NUMBER:
            raise refusal(f"{quote(time_h)} is no time.", f"Give hours, from 0 to {LARGEST_NUMBER:g}.")
        times_h.append(math.fabs(time_h))
        if len(times_h) > TIME_COUNT_LIMIT:
            raise refusal(f"There are more times than the limit of {TIME_COUNT_LIMIT:,}.", "Take longer steps.")
    if not times_h:
        raise refusal("The list of times is empty.", "Give a time, or None.")
    return sorted(set(times_h))


def _check_whole(name: str, value: Any, least: int, most: int) -> None:
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        flag = name.replace("_", "-")
        remedy = f"Give a whole number from {least:,} to {most:,}."
        raise refusal(f"--{flag} (in Python, {name}=) cannot be {quote(value)}.", remedy)
