"""`gridrel.markov`."""

import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from typing import Any, Protocol

from gridrel.api.reading import Source, as_model, wrong_kind
from gridrel.language import mark, tr
from gridrel.methods.markov.blocks import FoldedLoad
from gridrel.methods.markov.chain import Chain, listing
from gridrel.methods.markov.drawn import drawn_chain
from gridrel.methods.markov.generated import generated_chain, works_when
from gridrel.methods.markov.network import load_chain, network_part
from gridrel.methods.markov.results import MarkovResult, Sweep, SweepPoint, SystemFigures
from gridrel.methods.markov.solve import solve
from gridrel.model.fields import LARGEST_NUMBER
from gridrel.model.logic import LogicModel
from gridrel.model.markov_changes import (
    Value,
    changed,
    crew_count,
    number_of,
    unused_components,
    unused_names,
)
from gridrel.model.markov_models import UNLIMITED, DrawnModel, GeneratedModel
from gridrel.model.network import Network
from gridrel.problems import InputError, did_you_mean, quote, refusal
from gridrel.report.markov_working import EQUATIONS, GRAPHS

MOST_POINTS = 1_000  # of time, or of a sweep


def markov(
    model: Source,
    *,
    load: str | None = None,
    crews: Value | None = None,
    depth: int | None = None,
    parameters: Mapping[str, Value] | None = None,
    time_h: Value | Iterable[Value] | None = None,
    sweep: tuple[str, Iterable[Value]] | None = None,
    equations: str | None = None,
    graph: str | None = None,
) -> MarkovResult:
    """Solve a Markov chain: a drawn graph, a set of components, or the supply of one load of a network.

    Args:
        model: a path, or what `gridrel.read` returned.
        load: for a network, the id of the load.
        crews: the number of repair crews, or "unlimited".
        depth: leave out the states with more than this many components down.
        parameters: values to use instead of the model's, as `{"l_cable": 0.2}` or `{"a.repair_h": 5}`.
        time_h: one time or several at which the probabilities are wanted, in hours from the start.
        sweep: a parameter and its values, as `("crews", [1, 2])`.
        equations: "text" or "latex", to have the Kolmogorov equations in the result.
        graph: "dot" or "mermaid", to have the state graph in the result.

    Raises:
        InputError: for input that is refused, and for a chain that cannot be solved to full accuracy.
    """
    write_equations, write_graph = (
        _writer(mark("Unknown form of equations {name}."), equations, EQUATIONS),
        _writer(mark("Unknown form of graph {name}."), graph, GRAPHS),
    )
    times_h, changes = _times(() if time_h is None else time_h), dict(parameters or {})
    if crews is not None:
        if "crews" in changes:
            raise refusal(tr("The number of crews is given twice."), tr("Keep one of them."))
        crew_count(crews)
        changes["crews"] = crews
    if depth is not None and not (isinstance(depth, numbers.Integral) and depth >= 1):
        raise refusal(tr("The depth cannot be {depth}.", depth=quote(depth)), tr("Use a whole number from 1."))
    swept, values = _sweep_values(sweep, changes)

    model = open_model(model)
    try:
        study = study_of(model, load, depth)
        chain = study.chain(changes)
        equations, graph = write_equations(chain), write_graph(chain)
        result = solve(chain, times_h)
        del chain  # a sweep builds others, which may be as large
        points = tuple(_sweep_point(study, changes, swept, value) for value in values)
    except InputError as error:
        raise _in_file(error, model.file) from None
    warnings = model.warnings if isinstance(model, Network) else ()
    result = replace(result, name=model.name, assumptions=model.assumptions, warnings=warnings)
    result = replace(result, equations=equations, graph=graph)
    if points:
        result = replace(result, sweep=Sweep(swept, points), notes=(*result.notes, *_sweep_notes(points)))
    return study.completed(result, [*changes, swept])


def open_model(source: Source) -> DrawnModel | GeneratedModel | Network:
    model = as_model(source)
    if isinstance(model, LogicModel):
        raise wrong_kind(model)
    return model


class _Study(Protocol):
    """One kind of input."""

    def chain(self, changes: Mapping[str, Value]) -> Chain: ...

    def completed(self, result: MarkovResult, changed_names: list[str]) -> MarkovResult: ...


def study_of(model: DrawnModel | GeneratedModel | Network, load: str | None, depth: int | None) -> _Study:
    return _LoadStudy(model, load, depth) if isinstance(model, Network) else _FileStudy(model, load, depth)


class _FileStudy:
    def __init__(self, model: DrawnModel | GeneratedModel, load: str | None, depth: int | None) -> None:
        if load is not None:
            raise refusal(
                tr("This is a Markov model, which has no loads."), tr("Leave out the load, or give a network.")
            )
        if depth is not None and isinstance(model, DrawnModel):
            remedy = tr("Leave out the depth: it is for components and networks.")
            raise refusal(tr("A drawn graph cannot be cut off by depth."), remedy)
        self._model, self._depth = model, depth

    def chain(self, changes: Mapping[str, Value]) -> Chain:
        model = changed(self._model, changes)
        if isinstance(model, DrawnModel):
            return drawn_chain(model)
        components = model.components()
        return generated_chain(components, works_when(model.works_when, components), model.crew_count(), self._depth)

    def completed(self, result: MarkovResult, changed_names: list[str]) -> MarkovResult:
        model, notes = self._model, list(result.notes)
        if idle := [quote(name) for name in unused_names(model) if name in changed_names]:
            notes.append(tr("No rate depends on {idle}, so its value changes nothing.", idle=listing(idle)))
        if isinstance(model, GeneratedModel) and (unnamed := unused_components(model)):
            notes.append(
                tr("Not named in works_when or in any condition: {names}.", names=listing(list(map(quote, unnamed))))
            )
        return replace(result, notes=tuple(notes))


class _LoadStudy:
    def __init__(self, network: Network, load: str | None, depth: int | None) -> None:
        if load is None:
            ids = listing(list(map(quote, network.tables["loads"]["id"])))
            remedy = (
                tr("Name it with --load ID: {ids}.", ids=ids)
                if ids
                else tr("Add one to 'loads', and name it with --load ID.")
            )
            raise refusal(tr("A network's chain is that of one load."), remedy)
        self._load, self._depth = FoldedLoad(network, str(load)), depth

    def chain(self, changes: Mapping[str, Value]) -> Chain:
        for name in changes.keys() - {"crews"}:
            remedy = tr("A network has only 'crews'. Change its other figures in the file, or in a variant of it.")
            raise refusal(tr("Unknown parameter {name}.", name=quote(name)), remedy, value=name)
        return load_chain(self._load, crew_count(changes.get("crews", UNLIMITED)), self._depth)

    def completed(self, result: MarkovResult, changed_names: list[str]) -> MarkovResult:
        return replace(result, network=network_part(self._load, has_few_crews="crews" in changed_names))


def _writer(
    if_unknown: str, form: str | None, writers: Mapping[str, Callable[[Chain], str]]
) -> Callable[[Chain], str | None]:
    if form is None:
        return lambda chain: None
    if str(form).lower() not in writers:
        choices = tr("Use {names}.", names=f" {tr('or')} ".join(writers))
        raise refusal(tr(if_unknown, name=quote(form)), f"{did_you_mean(str(form), writers)} {choices}".strip())
    return writers[form.lower()]


def _times(time_h: Value | Iterable[Value]) -> list[float]:
    given = list(time_h) if isinstance(time_h, Iterable) and not isinstance(time_h, str) else [time_h]
    if len(given) > MOST_POINTS:
        raise refusal(tr("There are more than {most_points:,} times.", most_points=MOST_POINTS), tr("Ask for fewer."))
    times_h = [number_of(time, "time") + 0.0 for time in given]
    for time in times_h:
        if time != 0 and not 1e-12 <= time <= LARGEST_NUMBER:
            remedy = tr("Use 0, or hours between 1e-12 and {largest_number:g}.", largest_number=LARGEST_NUMBER)
            message = (
                mark("The time {time:g} h is negative.") if time < 0 else mark("The time {time:g} h is out of range.")
            )
            raise refusal(tr(message, time=time), remedy)
    return times_h


def _sweep_values(sweep: tuple[str, Iterable[Value]] | None, changes: Mapping[str, Value]) -> tuple[str, list[Value]]:
    if sweep is None:
        return "", []
    if not isinstance(sweep, tuple | list) or len(sweep) != 2 or isinstance(sweep[1], str | numbers.Number):
        raise refusal(tr("A sweep is a parameter and its values."), tr("Write it as sweep=('crews', [1, 2])."))
    name, values = sweep[0], list(sweep[1])
    if not 1 <= len(values) <= MOST_POINTS:
        raise refusal(
            tr("The sweep has {count:,} values.", count=len(values)),
            tr("Give from 1 to {most_points:,}.", most_points=MOST_POINTS),
        )
    if name in changes:
        raise refusal(tr("{name} is both set and swept.", name=quote(name)), tr("Keep one of them."))
    return name, values


def _sweep_point(study: _Study, changes: Mapping[str, Value], name: str, value: Value) -> SweepPoint:
    chain = study.chain({**changes, name: value})
    try:
        result = solve(chain)
    except InputError as error:
        raise InputError(*(replace(found, column=f"{name}={value}") for found in error.problems)) from None
    figures: dict[str, Any] = {field.name: getattr(result, field.name) for field in fields(SystemFigures)}
    is_unlimited = name == "crews" and str(value).strip().casefold() in (UNLIMITED, "inf")
    return SweepPoint(value=None if is_unlimited else number_of(value, name), groups=result.groups, **figures)


def _sweep_notes(points: tuple[SweepPoint, ...]) -> list[str]:
    largest = max((point.dropped_probability_bound for point in points), default=0.0)
    if not largest:
        return []
    return [
        tr(
            "In the sweep, the states that were cut off change no probability by more than {largest:.2g}.",
            largest=largest,
        )
    ]


def _in_file(error: InputError, file: str | None) -> InputError:
    """Solvers know no files, so what they refuse is placed here."""
    return InputError(*(found if found.file or found.column else replace(found, file=file) for found in error.problems))
