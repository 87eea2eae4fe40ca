"""What a simulation is asked for, checked."""

import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from gridrel.language import tr
from gridrel.methods.simulate.sums import KEPT
from gridrel.problems import InputError, did_you_mean, quote, refusal

USUAL_YEARS = 10_000
MOST_YEARS_FOR_AN_ERROR = 10_000_000
MOST_YEARS = 1_000_000_000
LIMITED = (*KEPT[:2], "caidi_h", *KEPT[2:])
_MOST_WORKERS = 1024

Limits = Mapping[str, float | Iterable[float]]


@dataclass(frozen=True)
class Request:
    years: int
    seed: int
    until_error: float | None
    limits: list[tuple[str, float]]
    cemi_n: int
    celid_h: float
    workers: int | None
    scheduler: str | None


def _bad(name: str, value: Any, remedy: str) -> InputError:
    return refusal(tr("{value} is not allowed here.", value=quote(value)), remedy, column=name, value=str(value))


def _number(value: Any) -> float:
    """NaN for what is no number, which then fails every comparison."""
    try:
        return float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else math.nan
    except OverflowError:
        return math.nan


def _whole(name: str, value: Any, least: int, most: int) -> int:
    if not (_number(value).is_integer() and least <= value <= most):
        raise _bad(name, value, tr("Give a whole number from {least:,} to {most:,}.", least=least, most=most))
    return int(value)


def _not_negative(name: str, value: Any) -> float:
    if not 0 <= _number(value) < math.inf:
        raise _bad(name, value, tr("Give a number that is not negative."))
    return float(value)


def _limits(limits: Limits) -> list[tuple[str, float]]:
    if not isinstance(limits, Mapping):
        raise _bad("limits", limits, tr("Give each index its limit, as in {example}.", example="{'saidi_h': 2}"))
    found = []
    for name, given in limits.items():
        if name not in LIMITED:
            remedy = did_you_mean(str(name), LIMITED, tr("Use one of: {names}.", names=", ".join(LIMITED)))
            raise refusal(tr("No limit can be set on {name}.", name=quote(name)), remedy, value=str(name))
        values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        found += [(name, _not_negative(name, value)) for value in values]
    return found


def checked_request(
    years: int | None,
    seed: int,
    until_error: float | None,
    limits: Limits | None,
    cemi_n: int,
    celid_h: float,
    workers: int | None,
    scheduler: str | None,
) -> Request:
    if until_error is not None and not 0 < _number(until_error) < 1:
        raise _bad("until_error", until_error, tr("Give a share between 0 and 1: 0.01 is 1 %."))
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise _bad("scheduler", scheduler, tr("Check that it runs, and write its address as tcp://HOST:PORT."))
    if scheduler and workers is not None:
        raise refusal(tr("A Dask cluster uses all the workers that it has."), tr("Leave out --workers or --scheduler."))
    if years is None:
        years = USUAL_YEARS if until_error is None else MOST_YEARS_FOR_AN_ERROR
    return Request(
        years=_whole("years", years, 1, MOST_YEARS),
        seed=_whole("seed", seed, 0, 2**64 - 1),
        until_error=until_error,
        limits=_limits({} if limits is None else limits),
        cemi_n=_whole("cemi_n", cemi_n, 0, 1_000_000),
        celid_h=_not_negative("celid_h", celid_h),
        workers=None if workers is None else _whole("workers", workers, 1, _MOST_WORKERS),
        scheduler=scheduler,
    )
