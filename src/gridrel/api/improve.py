"""`gridrel.improve`: the measures that lower an index most."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

from gridrel.api.reading import Source, as_network
from gridrel.files.documents import read_table
from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.language import tr
from gridrel.methods.improve import candidates, columns, method
from gridrel.methods.improve.goal import INDICES, Goal
from gridrel.methods.improve.measures import Measure
from gridrel.methods.improve.result import Improvement
from gridrel.methods.improve.table import measures_of
from gridrel.model.document import RawTable, from_python
from gridrel.model.fields import LARGEST_NUMBER
from gridrel.model.network import Network
from gridrel.problems import InputError, Problem, did_you_mean, quote, refusal

# A file, a list of dicts or a data frame.
Measures: TypeAlias = str | os.PathLike[str] | Iterable[Mapping[str, Any]] | Any
_OTHER_INDEX_NAMES = {"saidi": "saidi_h", "eens": "eens_mwh", "cost": "interruption_cost"}


def improve(
    model: Source,
    *,
    add: str | None = None,
    price: float | None = None,
    measures: Measures = None,
    count: int | None = None,
    budget: float | None = None,
    target: float | None = None,
    minimize: str = "saidi_h",
    only: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    order: int | None = None,
    time_limit_s: float = 60.0,
    progress: Callable[[float], None] | None = None,
) -> Improvement:
    """The measures that lower an index most. The model is not changed: the result's `network` is the improved one.

    The candidates are a device of the kind or type `add`, at `price`, on every branch end without a switch; and the
    rows of `measures`: a file, a list of dicts or a data frame. `only` and `exclude` name places or measures.

    `count` asks for the best set of that many, `budget` for the best set that it buys, and `target` for the cheapest
    that brings the index down to it. Beside a budget or a target, `count` is the most. `minimize` is "saifi",
    "saidi_h", "eens_mwh" or "interruption_cost". After `time_limit_s` the search ends with the best set so far.
    """
    if add is None and measures is None:
        raise refusal(tr("Say what may be built."), tr("Give --add with a kind of device, or a table with --measures."))
    if price is not None and add is None:
        raise refusal(tr("The price is that of the device of --add."), tr("Put the prices of a table in its rows."))
    goal = _goal(minimize, count, budget, target)
    price = _amount("price", price)
    if not isinstance(time_limit_s, Real) or not time_limit_s > 0:
        raise refusal(tr("The time limit must be above 0."), tr("Give it in seconds."), value=str(time_limit_s))
    network = as_network(model)
    offered = [] if add is None else candidates.devices_everywhere(network, str(add), price)
    offered += [] if measures is None else _measures(network, measures)
    if len({measure.price is None for measure in offered}) > 1:
        remedy = tr("Give --price with --add, and a price in each row of the table.")
        raise refusal(tr("Some measures have a price, and others have none."), remedy)
    kept = candidates.narrowed(network, candidates.with_distinct_ids(offered), _names(only), _names(exclude))
    return method.improve(network, kept, goal, order, float(time_limit_s), progress)


def _names(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(map(str, given))


def _amount(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real) or not math.isfinite(value):
        message = tr("{text} is not a finite number.", text=quote(value))
        raise refusal(message, tr("Write a number such as 0.25."), column=name, value=str(value))
    number = float(value)
    if number < 0:
        message = tr("{text} is negative.", text=quote(f"{number:g}"))
        raise refusal(message, tr("Use {least:g} or more.", least=0), column=name, value=str(value))
    if number > LARGEST_NUMBER:
        message = tr("{text} is above {most:g}.", text=quote(f"{number:g}"), most=LARGEST_NUMBER)
        raise refusal(message, tr("Check the value and its unit."), column=name, value=str(value))
    return number


def _is_count(count: Any) -> bool:
    return isinstance(count, Real) and not count < 1 and count % 1 == 0


def _goal(minimize: str, count: Any, budget: Any, target: Any) -> Goal:
    index = str(minimize).casefold()
    index = _OTHER_INDEX_NAMES.get(index, index)
    if index not in INDICES:
        remedy = did_you_mean(index, INDICES) + " " + tr("Use one of: {names}.", names=", ".join(INDICES))
        raise refusal(tr("Unknown index {name}.", name=quote(minimize)), remedy.strip(), value=str(minimize))
    if count is None and budget is None and target is None:
        raise refusal(tr("Say how much may be built."), tr("Give --count, --budget or --target."))
    if count is not None and not _is_count(count):
        raise refusal(
            tr("The count must be a whole number above 0."), tr("Use {least:g} or more.", least=1), value=str(count)
        )
    return Goal(index, None if count is None else int(count), _amount("budget", budget), _amount("target", target))


def read_measures(
    path: str | os.PathLike[str], options: ReadOptions = DEFAULTS, assumptions: list[str] | None = None
) -> RawTable:
    """Internal: the table of a file, for a command that has options for reading it."""
    return read_table(
        path,
        "measures",
        options,
        columns=columns.OTHER_HEADINGS,
        numbers=columns.NUMBER_COLUMNS,
        assumptions=assumptions,
    )


def _measures(network: Network, given: Measures) -> list[Measure]:
    if isinstance(given, str | os.PathLike):
        given = read_measures(given)
    if not isinstance(given, RawTable):
        document = from_python({"measures": given})
        problems: list[Problem] = document.problems
        given = document.table("measures", problems)
        if problems:
            raise InputError(*problems)
    return measures_of(network, given)
