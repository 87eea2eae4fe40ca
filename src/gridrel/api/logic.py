"""The logic method, from any of its four inputs."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

from gridrel.api.reading import Source, as_model, wrong_kind
from gridrel.language import tr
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
        raise refusal(
            tr("Unknown format {name} for the steps.", name=quote(steps)),
            tr("Use one of: {names}.", names=", ".join(STYLES)),
        )
    if steps and probability_only:
        raise refusal(tr("The steps need more than the probability."), tr("Ask for only one of the two."))
    chosen = _logic_model(model, load, bool(times_h)).topped_by(gate)
    try:
        solution = Solution(chosen, times_h, int(max_nodes))
        if probability_only:
            return solution.probabilities()
        result = solution.analysis(int(max_sets))
    except MemoryError:
        message = tr("The memory ran out before the limit of {limit:,} nodes.", limit=max_nodes)
        remedy = tr("Lower --max-nodes (in Python, max_nodes=), or ask for the probability only.")
        raise refusal(message, remedy, file=chosen.file) from None
    return replace(result, steps=steps_text(result, STYLES[steps])) if steps else result


def _logic_model(source: Source, load: str | None, has_time: bool) -> LogicModel:
    model = as_model(source)
    if isinstance(model, LogicModel):
        if load is not None:
            raise refusal(tr("Only a network has loads."), tr("Leave out --load."), file=model.file)
        return model
    if not isinstance(model, Network):
        raise wrong_kind(model)
    if load is None:
        ids = model.tables["loads"]["id"].tolist()
        listing = ", ".join(ids[:10]) + (", ..." if ids[10:] else "")
        remedy = tr("Name a load with --load (in Python, load=): {names}.", names=listing) if ids else tr("Add a load.")
        raise refusal(tr("A network has one function for each load."), remedy, file=model.file)
    from gridrel.methods.logic.network import derived_model

    return derived_model(model, str(load), repaired=not has_time)


def _times(given: Any) -> list[float]:
    if given is None:
        return []
    times_h: list[float] = []
    for time_h in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if not isinstance(time_h, numbers.Real) or not 0 <= float(time_h) <= LARGEST_NUMBER:
            raise refusal(
                tr("{text} is no time.", text=quote(time_h)), tr("Give hours, from 0 to {most:g}.", most=LARGEST_NUMBER)
            )
        times_h.append(math.fabs(time_h))
        if len(times_h) > TIME_COUNT_LIMIT:
            raise refusal(
                tr("There are more times than the limit of {limit:,}.", limit=TIME_COUNT_LIMIT), tr("Ask for fewer.")
            )
    if not times_h:
        raise refusal(tr("The list of times is empty."), tr("Give a time, or None."))
    return sorted(set(times_h))


def _check_whole(name: str, value: Any, least: int, most: int) -> None:
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        flag = name.replace("_", "-")
        remedy = tr("Give a whole number from {least:,} to {most:,}.", least=least, most=most)
        raise refusal(
            tr("--{flag} (in Python, {name}=) cannot be {value}.", flag=flag, name=name, value=quote(value)), remedy
        )
