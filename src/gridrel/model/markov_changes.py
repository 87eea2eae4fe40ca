"""A Markov model with other values, as `--set` and `--sweep` ask for."""

import math
from collections.abc import Mapping
from dataclasses import replace

from gridrel.language import tr
from gridrel.model.cells import BadCellError
from gridrel.model.logic_expression import names_in
from gridrel.model.markov_arithmetic import Formula, parse_formula
from gridrel.model.markov_models import UNLIMITED, DrawnModel, Figure, GeneratedModel, placed, whole_crews
from gridrel.model.markov_tables import COMPONENT_FIGURES
from gridrel.problems import InputError, Problem, did_you_mean, quote

Value = float | str  # text is a number as typed, arithmetic on numbers, or "unlimited" for crews
_MOST_LISTED = 30


def changed(model: DrawnModel | GeneratedModel, changes: Mapping[str, Value]) -> DrawnModel | GeneratedModel:
    for name, value in changes.items():
        place = Problem(message="", column=f"{name}={value}"[:100], value=str(value)[:200])
        if isinstance(model, GeneratedModel) and name == "crews":
            model = _with_crews(model, crew_count(value), place)
        elif name in model.parameters:
            model = replace(model, parameters={**model.parameters, name: Figure(_constant(value, place), place)})
        elif isinstance(model, GeneratedModel) and name in _component_names(model):
            owner, _, column = name.rpartition(".")
            figure = Figure(_constant(value, place), place)
            rows = (
                replace(row, figures={**row.figures, column: figure}) if row.id == owner else row for row in model.rows
            )
            model = replace(model, rows=tuple(rows))
        else:
            raise InputError(_unknown(model, name))
    return model


def crew_count(value: Value) -> int | None:
    """A number of crews as a user gives it; None if they are unlimited."""
    if value == math.inf or str(value).strip().casefold() == UNLIMITED:
        return None
    place = Problem(message="", column="crews", value=str(value)[:200])
    try:
        return whole_crews(_constant(value, place).value({}))
    except BadCellError as bad:
        raise InputError(placed(place, *bad.args)) from None


def number_of(value: Value, what: str) -> float:
    """A number as a user gives it; `what` names it in an error."""
    return float(_constant(value, Problem(message="", column=what, value=str(value)[:200])).value({}))


def unused_names(model: DrawnModel | GeneratedModel) -> list[str]:
    """The parameters on which no figure depends."""
    if isinstance(model, DrawnModel):
        formulas = set(model.formulas)
    else:
        formulas = {figure.formula for row in model.rows for figure in row.figures.values()}
        formulas |= {model.crews.formula} if model.crews else set()
    used = {name for formula in formulas for name in formula.names}
    for name, figure in reversed(list(model.parameters.items())):
        if name in used:
            used.update(figure.formula.names)
    return [name for name in model.parameters if name not in used]


def unused_components(model: GeneratedModel) -> list[str]:
    """Those that neither `works_when` nor a condition names."""
    expressions = [model.works_when, *(row.fails_only_when for row in model.rows if row.fails_only_when)]
    used = {name for expression in expressions for name in names_in(expression)}
    return [row.id for row in model.rows if row.id not in used]


def _with_crews(model: GeneratedModel, count: int | None, place: Problem) -> GeneratedModel:
    if count is None:
        return replace(model, crews=None)
    figure = Figure(Formula.of_number(count), place)
    if "crews" not in model.parameters:
        return replace(model, crews=figure)
    parameters = {**model.parameters, "crews": figure}
    return replace(model, parameters=parameters, crews=Figure(Formula.of_name("crews"), place))


def _constant(value: Value, place: Problem) -> Formula:
    try:
        formula = parse_formula(str(value)) if str(value).strip() else None
        if formula is None or formula.names:
            raise BadCellError(
                tr("{value} is not a finite number.", value=quote(value)), tr("Write a number such as 0.25.")
            )
        formula.value({})
    except BadCellError as bad:
        raise InputError(placed(place, *bad.args)) from None
    return formula


def _component_names(model: GeneratedModel) -> list[str]:
    return [f"{row.id}.{column}" for row in model.rows for column in COMPONENT_FIGURES]


def _unknown(model: DrawnModel | GeneratedModel, name: str) -> Problem:
    known = listed = list(model.parameters)
    if isinstance(model, GeneratedModel):
        figure = tr("a component's figure, as in {id}.repair_h", id=model.rows[0].id)
        listed = list(dict.fromkeys([*known, "crews", figure]))
        known = [*known, "crews", *_component_names(model)]
    remedy = tr(
        "The model has: {names}.", names=", ".join(listed[:_MOST_LISTED]) + ", ..." * (len(listed) > _MOST_LISTED)
    )
    if not listed:
        remedy = tr("The model has none: add it under 'parameters', and use it in the rates.")
    message = tr("Unknown parameter {name}.", name=quote(name))
    return Problem(message=message, remedy=did_you_mean(name, known, remedy), file=model.file, value=name)
