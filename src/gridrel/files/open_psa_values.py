"""Open-PSA's numerical expressions. Rates are per hour there, and a random deviate stands for its mean."""

import functools
import math
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gridrel.files.open_psa_names import Declared, Names
from gridrel.files.open_psa_xml import Tag
from gridrel.language import mark, tr
from gridrel.model.logic_laws import Chance, complement
from gridrel.model.logic_order import CycleError, dependency_order
from gridrel.problems import quote

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_NOT_HOURS = ("years", "years-1", "fit")


class _ArgumentError(ValueError):
    """Arguments outside a law's range. The text says which rule they break."""


def _exponential(rate: float, time_h: float) -> Chance:
    return Chance(math.exp(-rate * time_h), -math.expm1(-rate * time_h))


def _glm(on_demand: float, rate: float, repair_rate: float, time_h: float) -> Chance:
    if on_demand > 1:
        raise _ArgumentError(tr("The probability on demand cannot be above 1."))
    total = rate + repair_rate
    fresh, settled = _exponential(total, time_h)
    share = settled / total if total else 0.0
    return Chance((1 - on_demand) * fresh + repair_rate * share, on_demand * fresh + rate * share)


def _weibull(scale_h: float, shape: float, shift_h: float, time_h: float) -> Chance:
    if not shape:
        raise _ArgumentError(tr("The shape cannot be 0."))
    return _exponential(1.0, math.pow(max(0.0, time_h - shift_h) / scale_h, shape))


def _periodic_test(rate: float, *rest: float) -> Chance:
    """A failure stays hidden until the next test. Repair is instant, unless its rate is given."""
    *repair, period_h, first_h, time_h = rest
    if time_h <= first_h:
        return _exponential(rate, time_h)
    periods, since_h = divmod(time_h - first_h, period_h)
    if not since_h:  # at the moment of a test, its finding has not yet been acted on
        periods, since_h = periods - 1, period_h
    if not repair:
        return _exponential(rate, since_h)
    from scipy.linalg import expm

    # The states are: working, failed unseen, under repair.
    rates = np.array([[-rate, rate, 0], [0, 0, 0], [repair[0], 0, -repair[0]]])
    test = np.array([[1.0, 0, 0], [0, 0, 1], [0, 0, 1]])
    cycles = np.linalg.matrix_power(expm(rates * period_h) @ test, int(periods))
    state = expm(rates * first_h)[0] @ test @ cycles @ expm(rates * since_h)
    return Chance(float(state[0]), float(state[1] + state[2]))


def _lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    """Three arguments are the mean, an error factor and its level; two are mu and sigma."""
    return math.exp(first + second**2 / 2) if level is None else first


def _folded(step: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *values: functools.reduce(step, values)


_Operation = tuple[Callable[..., float | Chance], int, int | None]  # with its least and most arguments
_LAWS: dict[str, _Operation] = {
    "exponential": (_exponential, 2, 2),
    "GLM": (_glm, 4, 4),
    "Weibull": (_weibull, 4, 4),  # not a message
    "periodic-test": (_periodic_test, 4, 5),
}
_DEVIATES: dict[str, _Operation] = {
    "uniform-deviate": (lambda low, high: (low + high) / 2, 2, 2),
    "normal-deviate": (lambda mean, deviation: mean, 2, 2),
    "lognormal-deviate": (_lognormal_mean, 2, 3),
    "gamma-deviate": (operator.mul, 2, 2),
    "beta-deviate": (lambda alpha, beta: alpha / (alpha + beta), 2, 2),
}
_FUNCTIONS = "acos asin atan cos sin tan cosh sinh tanh exp log log10 sqrt ceil floor"  # not a message
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
_OPERATIONS: dict[str, _Operation] = {
    **_LAWS,
    **_DEVIATES,
    **{name: (getattr(math, name), 1, 1) for name in _FUNCTIONS.split()},
    **{name: (getattr(operator, function), 2, 2) for name, function in _COMPARISONS.items()},
    "pi": (lambda: math.pi, 0, 0),
    "neg": (operator.neg, 1, 1),
    "abs": (abs, 1, 1),
    "add": (_folded(operator.add), 1, None),
    "sub": (_folded(operator.sub), 2, None),
    "mul": (_folded(operator.mul), 1, None),
    "div": (_folded(operator.truediv), 2, None),
    "min": (_folded(min), 1, None),
    "max": (_folded(max), 1, None),
    "mean": (lambda *values: math.fsum(values) / len(values), 1, None),
    "mod": (math.fmod, 2, 2),
    "pow": (math.pow, 2, 2),
    "not": (operator.not_, 1, 1),
    "and": (lambda *values: all(values), 1, None),
    "or": (lambda *values: any(values), 1, None),
}
_LEAVES = ("float", "int", "bool", "parameter", "system-mission-time")
_ARGUMENT_COUNTS: dict[str, tuple[int, int | None]] = {
    **{name: (least, most) for name, (_, least, most) in _OPERATIONS.items()},
    **dict.fromkeys(_LEAVES, (0, 0)),
    "ite": (3, 3),
    "switch": (1, None),
    "histogram": (2, None),
}
_PAIRS = {"switch": ("case", slice(0, -1)), "histogram": ("bin", slice(1, None))}


class Values:
    """Checks expressions, and evaluates them at a mission time."""

    def __init__(self, parameters: Names) -> None:
        self.parameters = parameters
        self.uses_time = False
        self.uses_deviates = False
        self.foreign_units: dict[str, str] = {}
        self._uses: dict[str, list[str]] = {}
        self._latest: tuple[float, dict[str, Chance]] = (math.nan, {})

    def check_parameters(self) -> None:
        for name, declared in self.parameters.by_id.items():
            self._uses[name] = list(self._checked(declared.tag.only_child(), declared.scope))
        try:
            dependency_order(self._uses, self._uses)
        except CycleError as cycle:
            tag = self.parameters.by_id[cycle.names[0]].tag
            raise tag.refusal(tr("The parameters form a cycle: {cycle}.", cycle=str(cycle)), tr("Break it.")) from None

    def quantity(self, tag: Tag, scope: tuple[str, ...], owner: str) -> "Probability":
        return Probability(self, tag, scope, owner, tuple(self._checked(tag, scope)))

    def _checked(self, tag: Tag, scope: tuple[str, ...]) -> Iterator[str]:
        """The parameters that an expression names."""
        if tag.kind not in _ARGUMENT_COUNTS:
            raise tag.unsupported()
        if tag.kind == "periodic-test" and len(tag.children) == 11:
            message = tr("The Open-PSA construct <periodic-test> with 11 arguments is not supported.")
            raise tag.refusal(message, tr("Use its form with 4 or 5 arguments."))
        tag.check_count(*_ARGUMENT_COUNTS[tag.kind])
        self.uses_deviates |= tag.kind in _DEVIATES or tag.kind == "histogram"
        self.uses_time |= tag.kind == "system-mission-time"
        if tag.kind == "system-mission-time" and tag.attributes.get("unit", "hours") != "hours":
            raise tag.refusal(tr("The mission time is in hours."), tr("Remove the unit, and give rates per hour."))
        if tag.kind in ("float", "int"):
            _literal(tag)
        elif tag.kind == "parameter":
            yield self._parameter(tag, scope).id
        elif tag.kind in _LAWS and tag.children[-1].kind == "system-mission-time":
            self._check_hours(tag.children, scope)
        for argument in _arguments(tag):
            yield from self._checked(argument, scope)

    def _parameter(self, reference: Tag, scope: tuple[str, ...]) -> Declared:
        declared = self.parameters.find(reference, "parameter", scope)
        unit = declared.tag.attributes.get("unit") or reference.attributes.get("unit", "")
        if unit in _NOT_HOURS:
            self.foreign_units[declared.id] = unit
        return declared

    def _check_hours(self, arguments: Sequence[Tag], scope: tuple[str, ...]) -> None:
        for argument in arguments:
            name = self._parameter(argument, scope).id if argument.kind == "parameter" else ""
            if name in self.foreign_units:
                unit = self.foreign_units[name]
                message = tr(
                    "The parameter {name} is in {unit}, but the mission time is in hours.", name=quote(name), unit=unit
                )
                raise argument.refusal(message, tr("Give it in hours or hours-1: units are not converted."))

    def evaluate(self, quantity: "Probability", time_h: float) -> Chance:
        latest = self._latest if self._latest[0] == time_h else (time_h, {})
        self._latest, known = latest, latest[1]
        for name in dependency_order(self._uses, [name for name in quantity.parameters if name not in known]):
            if name not in known:
                declared = self.parameters.by_id[name]
                known[name] = self._value(declared.tag.children[0], declared.scope, time_h, known)
        return self._value(quantity.tag, quantity.scope, time_h, known)

    def _value(self, tag: Tag, scope: tuple[str, ...], time_h: float, known: dict[str, Chance]) -> Chance:
        """A value, as `fails`, with its complement."""

        def part(argument: Tag) -> Chance:
            return self._value(argument, scope, time_h, known)

        if tag.kind == "parameter":
            return known[self.parameters.find(tag, "parameter", scope).id]
        arguments = _arguments(tag)
        if tag.kind in ("ite", "switch"):
            cases = zip(arguments[:-1:2], arguments[1::2], strict=True)
            return part(next((value for condition, value in cases if part(condition).fails), arguments[-1]))
        numbers = [part(argument).fails for argument in arguments]
        try:
            value = _applied(tag, numbers, time_h)
        except (ArithmeticError, ValueError) as error:
            shown = ", ".join(f"{number:g}" for number in numbers)
            message = tr("<{tag}> has no finite value for {arguments}.", tag=tag.kind, arguments=shown)
            remedy = str(error) if isinstance(error, _ArgumentError) else tr("Correct its arguments.")
            raise tag.refusal(message, remedy) from error
        return value if isinstance(value, Chance) else Chance(complement(float(value)), float(value))


def _applied(tag: Tag, numbers: list[float], time_h: float) -> float | Chance:
    if tag.kind in _LEAVES:
        return time_h if tag.kind == "system-mission-time" else _literal(tag)
    if tag.kind in _LAWS and min(numbers) < 0:
        raise _ArgumentError(tr("No argument can be negative."))
    value = _histogram_mean(numbers) if tag.kind == "histogram" else _OPERATIONS[tag.kind][0](*numbers)
    if not math.isfinite(value.fails if isinstance(value, Chance) else value):
        raise OverflowError
    return value


def _histogram_mean(numbers: list[float]) -> float:
    bins, weights = list(pairwise([numbers[0], *numbers[1::2]])), numbers[2::2]
    if min(weights) < 0 or any(high <= low for low, high in bins):
        raise _ArgumentError(tr("Bounds must rise, and weights must not be negative."))
    return sum((low + high) / 2 * w for (low, high), w in zip(bins, weights, strict=True)) / sum(weights)


def _arguments(tag: Tag) -> list[Tag]:
    """The expressions directly in a tag, with its cases or bins unpacked."""
    if tag.kind not in _PAIRS:
        return tag.children
    kind, places = _PAIRS[tag.kind]
    for pair in tag.children[places]:
        if pair.kind != kind:
            raise pair.unsupported(tr("Write <{tag}> there.", tag=kind))
        pair.check_count(2, 2)
    arguments = list(tag.children)
    arguments[places] = [argument for pair in tag.children[places] for argument in pair.children]
    return arguments


def _literal(tag: Tag) -> float:
    if tag.kind == "bool":
        return tag.flag()
    text = tag.attribute("value")
    if not _NUMBER.fullmatch(text) or math.isinf(float(text)):
        raise tag.refusal(
            tr("{text} is not a finite number.", text=quote(text)), tr("Write a number such as 0.25 or 1e-6.")
        )
    return float(text)


@dataclass(frozen=True)
class Probability:
    """An expression whose value must lie between 0 and 1. It is the law of a basic event."""

    values: Values
    tag: Tag
    scope: tuple[str, ...]
    owner: str
    parameters: tuple[str, ...]

    def at(self, time_h: float) -> Chance:
        chance = self.values.evaluate(self, time_h)
        if not 0 <= chance.fails <= 1 + 4 * math.ulp(1.0):
            template = (
                mark("The probability of {name} is {value:g} at {time_h:g} h.")
                if self.values.uses_time
                else mark("The probability of {name} is {value:g}.")
            )
            message = tr(template, name=quote(self.owner), value=chance.fails, time_h=time_h)
            raise self.tag.refusal(message, tr("A probability lies between 0 and 1."))
        return Chance(min(1.0, max(0.0, chance.works)), min(1.0, chance.fails))
