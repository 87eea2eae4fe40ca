"""`gridrel.aggregate`."""

import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gridrel.api.network import ids
from gridrel.api.reading import Source, as_network
from gridrel.files.documents import read_table
from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.language import tr
from gridrel.methods.aggregate import method
from gridrel.methods.aggregate.result import Aggregation
from gridrel.model import observations
from gridrel.model.dates import DATE_ORDERS
from gridrel.model.document import RawTable, from_python
from gridrel.model.fields import LARGEST_NUMBER
from gridrel.problems import InputError, Problem, quote, refusal

HEAVIEST_STATES = 3


def aggregate(
    model: Source,
    *,
    objects: str | Sequence[str] = (),
    significant: str | Sequence[str] = (),
    heaviest: int | None = None,
    groups: int = 1,
    two_state: bool = False,
    tolerance: float | None = None,
    states: str | os.PathLike[str] | Iterable[Mapping[str, Any]] | Any = None,
    years: float | None = None,
    dates: str | None = None,
    classes: str | Sequence[str] = (),
    progress: Callable[[float], None] | None = None,
) -> Aggregation:
    """Evaluate a few states, average the rest, and bound the error. Raises InputError.

    Args:
        objects: loads, buses, branches, switches or generators. By default, all the loads.
        significant: the elements whose states are evaluated in full.
        heaviest: instead, how many of the heaviest states are. By default 3, or none beside a table of states.
        groups: into how many groups the other states are divided.
        two_state: the short form, with only the normal and the worst state.
        tolerance: evaluate more states, until the figures are within this share of the full result.
        states: a table of states or an operating log, as a file, rows or a data frame.
        years: the period that its hours refer to.
        dates: "day-first" or "month-first", where a log does not show which.
        classes: states, such as "normal", for which the classes of cause are wanted.
    """
    network = as_network(model)
    _check_number("groups", groups, 1, numbers.Integral)
    if heaviest is not None:
        _check_number("heaviest", heaviest, 0, numbers.Integral)
        if significant:
            raise refusal(
                tr("--significant and --heaviest both choose the significant states."), tr("Keep one of them.")
            )
    if tolerance is not None:
        _check_number("tolerance", tolerance, 0, numbers.Real, 0.5)
    if years is not None:
        _check_number("years", years, 1e-4, numbers.Real)
    if dates not in (None, *DATE_ORDERS):
        message = tr("Unknown {column} {text}.", column="--dates", text=quote(dates))
        raise refusal(message, tr("Use one of: {names}.", names=", ".join(DATE_ORDERS)))
    if two_state and (significant or heaviest or groups > 1):
        message = tr("The two-state form has no significant states and only one group.")
        raise refusal(message, tr("Leave out one of the options."))
    if states is None and (years is not None or dates):
        raise refusal(tr("--years and --dates describe a file of states."), tr("Give it with --states."))
    assumptions: list[str] = []
    observed = observations.Observations()
    if states is not None:
        observed = observations.parse_observations(_table(states, assumptions), network, years, dates)
    if heaviest is None:
        heaviest = 0 if observed.listed and not observed.is_log else HEAVIEST_STATES
    chosen = ids(significant) or int(heaviest)
    options = method.Options(ids(objects), chosen, int(groups), two_state, tolerance, ids(classes))
    result = method.aggregate(network, observed, options, progress)
    return replace(result, assumptions=(*result.assumptions, *assumptions))


def read_states(path: str | os.PathLike[str], options: ReadOptions, assumptions: list[str]) -> RawTable:
    columns, number_columns = observations.OTHER_NAMES, observations.NUMBER_COLUMNS
    return read_table(path, "observed", options, columns=columns, numbers=number_columns, assumptions=assumptions)


def _table(states: Any, assumptions: list[str]) -> RawTable:
    if isinstance(states, RawTable):
        return states
    if isinstance(states, str | os.PathLike):
        return read_states(states, DEFAULTS, assumptions)
    problems: list[Problem] = []
    table = from_python({"states": states}).table("states", problems)
    if problems:
        raise InputError(*problems)
    return table


def _check_number(name: str, value: Any, least: float, kind: type, most: float = LARGEST_NUMBER) -> None:
    if not isinstance(value, kind) or not least <= value <= most:  # type: ignore[operator]
        remedy = tr("Give a number from {least:g} to {most:g}.", least=least, most=most)
        if kind is numbers.Integral:
            remedy = tr("Give a whole number from {least:g}.", least=least)
        raise refusal(tr("--{option} cannot be {value}.", option=name, value=quote(value)), remedy)
