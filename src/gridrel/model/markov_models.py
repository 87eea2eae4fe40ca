"""A Markov model: a graph drawn by hand, or components from which a chain is generated.

Its figures stay formulas, so that one model can be solved for many values of its parameters.
"""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from gridrel.language import localized, mark, tr
from gridrel.model.cells import BadCellError, Table
from gridrel.model.fields import LARGEST_NUMBER
from gridrel.model.logic_expression import Expression
from gridrel.model.markov_arithmetic import Formula
from gridrel.problems import InputError, Problem, quote

UNLIMITED = "unlimited"
_SMALLEST_FIGURE = Decimal("1e-50")  # far below real data, and far enough from underflow

Values = Mapping[str, Decimal]


@dataclass(frozen=True)
class Figure:
    """A formula, and where it stands."""

    formula: Formula
    place: Problem


@dataclass(frozen=True, kw_only=True, eq=False)
class MarkovModel:
    name: str
    file: str | None
    files: tuple[str, ...]  # all that were read
    assumptions: tuple[str, ...] = ()  # made in reading them
    parameters: Mapping[str, Figure]  # each may use those above it

    def parameter_values(self) -> dict[str, Decimal]:
        values: dict[str, Decimal] = {}
        for name, figure in self.parameters.items():
            try:
                values[name] = figure.formula.value(values)
                if abs(values[name]) > LARGEST_NUMBER:
                    raise BadCellError(
                        tr("The value is beyond {largest_number:g}.", largest_number=LARGEST_NUMBER),
                        tr("Check it and its unit."),
                    )
            except BadCellError as bad:
                raise InputError(placed(figure.place, *bad.args)) from None
        return values


@dataclass(frozen=True, kw_only=True, eq=False)
class DrawnModel(MarkovModel):
    states: Table
    transitions: Table
    sources: tuple[int, ...]  # of each transition, as rows of `states`
    targets: tuple[int, ...]
    formulas: tuple[Formula, ...]

    def rates(self) -> list[float]:
        """Of each transition, per year."""
        values, problems = self.parameter_values(), []
        rate_of = functools.cache(lambda formula: _figure_value(formula, values, is_time=False))
        rates = []
        for row, formula in enumerate(self.formulas):
            try:
                rates.append(rate_of(formula))
            except BadCellError as bad:
                source, target = (quote(self.transitions[end][row]) for end in ("from", "to"))
                why, remedy = bad.args
                message = tr(
                    "From {source} to {target}, {reason}", source=source, target=target, reason=why[0].lower() + why[1:]
                )
                written = self.transitions["rate"][row]
                problems.append(self.transitions.problem(row, message, remedy, column="rate", value=written))
        if problems:
            raise InputError(*problems)
        return rates


@dataclass(frozen=True, kw_only=True)
class Component:
    """A component with its figures worked out."""

    id: str
    failure_rate: float = 0.0
    repair_h: float | None = None  # None: it is never repaired
    maintenance_rate: float = 0.0
    maintenance_h: float | None = None
    fails_only_when: Expression | None = None
    needs_crew: bool = True


@dataclass(frozen=True)
class ComponentRow:
    id: str
    figures: Mapping[str, Figure]
    fails_only_when: Expression | None
    place: Problem


@dataclass(frozen=True, kw_only=True, eq=False)
class GeneratedModel(MarkovModel):
    rows: tuple[ComponentRow, ...]
    works_when: Expression
    crews: Figure | None  # None: unlimited

    def crew_count(self) -> int | None:
        if self.crews is None:
            return None
        try:
            return whole_crews(self.crews.formula.value(self.parameter_values()))
        except BadCellError as bad:
            raise InputError(placed(self.crews.place, *bad.args)) from None

    def components(self) -> tuple[Component, ...]:
        values = self.parameter_values()
        problems: list[Problem] = []
        components = tuple(_component(row, values, problems) for row in self.rows)
        if problems:
            raise InputError(*problems)
        return components


def placed(place: Problem, message: str, remedy: str = "") -> Problem:
    return replace(place, message=message, remedy=remedy)


def whole_crews(count: Decimal) -> int:
    if not 1 <= count <= LARGEST_NUMBER or count != count.to_integral_value():
        raise BadCellError(
            tr("There cannot be {count:g} crews.", count=float(count)),
            tr("Use a whole number from 1, or '{unlimited}'.", unlimited=UNLIMITED),
        )
    return int(count)


def _figure_value(formula: Formula, values: Values, is_time: bool) -> float:
    value = formula.value(values)
    if value == 0 or _SMALLEST_FIGURE <= value <= LARGEST_NUMBER:
        return float(value) + 0.0
    shown = localized(f"{value.normalize():.6g}" if abs(value.adjusted()) > 300 else f"{float(value):g}")
    if given := ", ".join(f"{name} = {localized(f'{float(values[name]):g}')}" for name in formula.names[:10]):
        shown = tr("{value} (with {parameters})", value=shown, parameters=given)
    if value < 0:
        message = mark("The time is negative: {value}.") if is_time else mark("The rate is negative: {value}.")
        raise BadCellError(tr(message, value=shown), tr("Use 0 or more."))
    message = mark("The time is {value}.") if is_time else mark("The rate is {value}.")
    remedy = tr(
        "Check its unit: it must be 0, or between {least:g} and {most:g}.", least=_SMALLEST_FIGURE, most=LARGEST_NUMBER
    )
    raise BadCellError(tr(message, value=shown), remedy)


def _component(row: ComponentRow, values: Values, problems: list[Problem]) -> Component:
    numbers: dict[str, float] = {}
    for column, figure in row.figures.items():
        try:
            numbers[column] = _figure_value(figure.formula, values, is_time=column.endswith("_h"))
        except BadCellError as bad:
            problems.append(placed(figure.place, *bad.args))
    for rate, time in (("failure_rate", "repair_h"), ("maintenance_rate", "maintenance_h")):
        if numbers.get(rate) and numbers.get(time) == 0:
            remedy = tr("Give its mean time in hours, or set {rate} to 0.", rate=rate)
            problems.append(placed(row.figures[time].place, tr("A repair cannot take 0 hours."), remedy))
    if numbers.get("maintenance_rate") and "maintenance_h" not in row.figures:
        place = replace(row.place, column="maintenance_h")
        problems.append(placed(place, tr("A value is required with a maintenance_rate."), tr("Add it, in hours.")))
    if "failure_rate" not in row.figures and ("repair_h" in row.figures or not row.figures):
        place = replace(row.place, column="failure_rate")
        problems.append(placed(place, tr("A value is required."), tr("Add the failures a year, or 0.")))
    return Component(
        id=row.id,
        failure_rate=numbers.get("failure_rate", 0.0),
        repair_h=numbers.get("repair_h") or None,
        maintenance_rate=numbers.get("maintenance_rate", 0.0),
        maintenance_h=numbers.get("maintenance_h") or None,
        fails_only_when=row.fails_only_when,
    )
