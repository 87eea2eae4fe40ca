"""A continuous-time Markov chain, as every builder hands it to the solvers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridrel.language import localized, mark, tr
from gridrel.model.markov_arithmetic import Formula
from gridrel.problems import refusal

MOST_STATES = 2**22
_MOST_LISTED = 8

Rates = Any  # a SciPy CSR array: [i, j] is the rate from i to j. It stores no diagonal and no zero
Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[Any]


class UnsolvedError(ArithmeticError):
    """A solver cannot vouch for its digits. The argument says why."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Chain:
    """States and the rates between them, per year. State 0 is the start."""

    rates: Rates
    works: Mask
    group_names: tuple[str, ...]
    group_of: Indices  # -1 for a state in no group
    name_of: Callable[[int], str]
    formula_of: Callable[[int, int], Formula]  # of the rate from one state to another
    symbols: Mapping[str, float]  # the values of the names in those formulas
    is_irreducible: bool = False  # known beforehand, which saves a search
    in_file_order: bool = False
    cut_off: "CutOff | None" = None
    notes: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return len(self.works)


@dataclass(frozen=True, eq=False)
class CutOff:
    """What a chain lacks for having no state with more than `depth` components down."""

    depth: int
    dropped_rates: Vector  # of the failures that each state would have had
    recovery_years: float  # at least the mean time from such a failure until all is up


def normalized(weights: Vector) -> Vector:
    return weights / float(weights.sum())


def exit_rates(rates: Rates) -> Vector:
    return np.asarray(rates @ np.ones(rates.shape[1]))


def rates_into(rates: Rates, targets: Mask) -> Vector:
    """Each state's rate into a set of states."""
    return np.asarray(rates @ targets.astype(np.float64))


def among(rates: Rates, states: Mask) -> Rates:
    """The rates between some of the states."""
    return rates if states.all() else rates[states][:, states]


def without_diagonal(rates: Rates) -> Rates:
    """Drop, in place, the moves from a state to itself: they change nothing in continuous time."""
    rows = np.repeat(np.arange(rates.shape[0], dtype=rates.indices.dtype), np.diff(rates.indptr))
    rates.data[rows == rates.indices] = 0.0
    rates.eliminate_zeros()
    return rates


def check_size(size: int, remedy: str, is_exact: bool = True) -> None:
    """Refuse a chain that has `size` states, or at least that many."""
    if size > MOST_STATES:
        count = localized(f"{size:,}") if size < 10**15 else f"10^{int((size.bit_length() - 1) * 0.30102)}"
        if is_exact and size < 10**15:
            message = mark("The chain would have {count} states, which is over the limit of {most:,}.")
        else:
            message = mark("The chain would have at least {count} states, which is over the limit of {most:,}.")
        raise refusal(tr(message, count=count, most=MOST_STATES), remedy)


def listing(items: Sequence[str]) -> str:
    """The first few items, for a message."""
    names, more = ", ".join(items[:_MOST_LISTED]), len(items) - _MOST_LISTED
    return tr("{names} and {count:,} more", names=names, count=more) if more > 0 else names
