"""The places where a device can go, and the user's choice among measures."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from gridrel.language import tr
from gridrel.methods.improve.measures import DEVICE, ENDS, LINE_TYPE, Measure, device, edited_tables
from gridrel.model import resolve, schema, validation
from gridrel.model.network import Network
from gridrel.model.vocabulary import choice_name
from gridrel.problems import InputError, Problem, did_you_mean, quote, refusal


def switch_type(network: Network, name: str) -> tuple[str, str]:
    """A switch's type or kind as the model spells it, and its kind. A type goes before a kind of the same name."""
    types = network.tables["types"]
    row_of = resolve.rows_by_id(types)
    kind_names = schema.TYPES.by_name["kind"].choices
    kinds = {one: kind_names[types["kind"][row]] if types["kind"][row] >= 0 else one for one, row in row_of.items()}
    if name not in kinds and (spelled := choice_name(name)) in schema.SWITCH_KINDS:
        name = spelled or name
    kind = kinds.get(name, name)
    if kind in schema.SWITCH_KINDS:
        return name, kind
    known = [*dict.fromkeys([*schema.SWITCH_KINDS, *(one for one in kinds if kinds[one] in schema.SWITCH_KINDS)])]
    listing = tr("Use one of: {names}.", names=", ".join(known[:20]))
    if name in kinds:
        raise refusal(tr("The type {name} is no switch.", name=quote(name)), listing, value=name)
    message = tr("Unknown switch kind or type {name}.", name=quote(name))
    raise refusal(message, did_you_mean(name, known, listing), value=name)


def free_ends(network: Network) -> dict[str, tuple[int, str]]:
    """The ends of branches in service that have no switch, by the name that a switch there would have."""
    elements, branches = network.elements, network.tables["branches"]
    taken = set(network.tables["switches"]["id"].tolist())
    names = branches["id"].tolist()
    is_live = elements.in_service[elements.span["branches"]]
    has_bus = {end: elements.in_service[elements.bus_of["branches", end]].tolist() for end in ENDS}
    return {
        f"{names[row]}.{end}": (row, end)
        for row in np.flatnonzero(is_live).tolist()
        for end in ENDS
        if has_bus[end][row] and f"{names[row]}.{end}" not in taken
    }


def devices_everywhere(network: Network, name: str, price: float | None) -> list[Measure]:
    spelled, _ = switch_type(network, name)
    measures = [device(network, row, end, spelled, price) for row, end in free_ends(network).values()]
    if not measures:
        message = tr("There is no place for a new device: every branch end has a switch already.")
        raise refusal(message, tr("Split a branch in two, or give other measures with --measures."), file=network.file)
    if problems := problems_of(network, measures[0]):
        remedy = tr("Complete the type {name}.", name=quote(spelled))
        raise refusal(problems[0].message, remedy, file=network.file, table="types", id=spelled)
    return measures


def problems_of(network: Network, measure: Measure) -> list[Problem]:
    """What would be wrong with the network if it took the measure."""
    problems: list[Problem] = []
    changed = network.edited(edited_tables(network, [measure]))
    validation.check_rows(changed.elements, problems)
    validation.check_supply(changed.elements, changed.layout, problems)
    return problems


def is_pattern(text: str) -> bool:
    return "*" in text or "?" in text


def matching(pattern: str, names: Iterable[str]) -> set[str]:
    """`*` stands for any text, and `?` for one character."""
    pieces = [re.escape(piece).replace(r"\?", ".") for piece in pattern.split("*")]
    # Each middle piece is taken where it first occurs, so that no pattern makes the match backtrack.
    middle = "".join(f"(?>.*?{piece})" for piece in pieces[1:-1])
    expression = re.compile(pieces[0] + (f"{middle}.*{pieces[-1]}" if len(pieces) > 1 else ""), re.DOTALL)
    return set(filter(expression.fullmatch, names))


def _named(network: Network, measures: Sequence[Measure], place: str) -> set[int]:
    """The measures that have this id or place, or that touch the element of this name."""
    ids = network.elements.ids
    found = {
        number
        for number, measure in enumerate(measures)
        if place in (measure.id, measure.at, measure.id.removesuffix(f":{measure.at}"))
    }
    try:
        element = network.elements.find_element(place)
    except InputError as error:
        if found:
            return found
        if not is_pattern(place):
            own = did_you_mean(place, (name for measure in measures for name in (measure.id, measure.at)))
            why = error.problems[0]
            if any(f"{table}:{place}" in why.remedy for table in network.elements.span):
                raise
            message = tr("There is no place or measure {name}.", name=quote(place))
            raise refusal(message, own or why.remedy, value=place) from None
        names = [(measure.id, measure.at, str(ids[measure.touches[0]])) for measure in measures]
        matched = matching(place, {name for own in names for name in own})
        if not matched:
            message = tr("No candidate matches {name}.", name=quote(place))
            raise refusal(message, tr("Check the spelling and the letter case."), value=place) from None
        return {number for number, own in enumerate(names) if not matched.isdisjoint(own)}
    return found | {number for number, measure in enumerate(measures) if element in measure.touches}


def narrowed(
    network: Network, measures: Sequence[Measure], only: Sequence[str], exclude: Sequence[str]
) -> list[Measure]:
    wanted = set(range(len(measures)))
    if only:
        wanted = set().union(*(_named(network, measures, place) for place in only))
    wanted = wanted.difference(*(_named(network, measures, place) for place in exclude))
    if not wanted:
        remedy = tr("Exclude fewer places, or name more with --only.")
        raise refusal(tr("No candidate is left."), remedy, file=network.file)
    return [measures[number] for number in sorted(wanted)]


def with_distinct_ids(measures: Sequence[Measure]) -> list[Measure]:
    """Measures at one place that were given no ids are told apart by what they do, and then by a number."""
    uses = Counter(measure.id for measure in measures)
    met: Counter[str] = Counter()
    renamed = []
    for measure in measures:
        if uses[measure.id] > 1:
            name = f"{measure.id}:{measure.type if measure.kind in (DEVICE, LINE_TYPE) else measure.kind}"
            met[name] += 1
            measure = replace(measure, id=name if met[name] == 1 else f"{name}:{met[name]}")
        renamed.append(measure)
    return renamed


def most_together(measures: Sequence[Measure]) -> int:
    """How many can be taken at once, as some are alternatives."""
    taken: set[object] = set()
    count = 0
    for slots in sorted((measure.slots for measure in measures), key=len):
        if taken.isdisjoint(slots):
            taken |= slots
            count += 1
    return count
