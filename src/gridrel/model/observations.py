"""What an operator knows of the states of a scheme: a table of states and groups, or an operating log."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from gridrel.language import mark, tr
from gridrel.model import dates, vocabulary
from gridrel.model.cells import BadCellError, Table, check_required, parse_table
from gridrel.model.document import RawTable
from gridrel.model.fields import Field, Holds, TableSpec
from gridrel.model.network import Network
from gridrel.model.schema import HOURS_PER_YEAR
from gridrel.problems import InputError, Problem, quote

REPAIR, MAINTENANCE = KINDS = ("repair", "maintenance")
OTHER_NAMES = {  # not a message
    "id": "state|состояние",
    "out": "element|elements|equipment|элемент|элементы|оборудование|выведено",
    "kind": "reason|вид|вид ремонта|причина",
    "open": "opened|отключено|отключены",
    "closed": "включено|включены",
    "members": "состав|состав группы",
    "entries": "число переходов|число случаев|переходы",
    "hours": "часы|время, ч|продолжительность, ч",
    "start": "from|begin|начало|с",
    "end": "to|until|конец|окончание|по",
    "start_h": "начало, ч",
    "end_h": "конец, ч|окончание, ч",
}
NUMBER_COLUMNS = ("entries", "hours", "start_h", "end_h")
_KIND_NAMES = {  # not a message
    REPAIR: "repair|forced|аварийный|аварийный ремонт",
    MAINTENANCE: "maintenance|planned|плановый|плановый ремонт",
}
NORMAL_NAMES = "normal|нормальное|нормальный|нормальный режим|норма"  # not a message
_REST_NAMES = "rest|остальные|прочие"  # not a message
_ROUNDING = 1e-9

_CONDITION = (
    Field("out", Holds.NAMES, mark("The elements that are out together.")),
    Field("kind", Holds.TEXT, mark("Whether for repair or for maintenance.")),
    Field("open", Holds.NAMES, mark("Normally closed switches that are open.")),
    Field("closed", Holds.NAMES, mark("Ties that are closed.")),
)
STATES = TableSpec(
    "states",
    mark("States and groups of states."),
    (
        Field("id", Holds.NAME, mark("The row's name, unique within its table."), required=True),
        *_CONDITION,
        Field("members", Holds.NAMES, mark("The elements whose states form a group.")),
        Field("entries", Holds.NUMBER, mark("How many times it began in the period.")),
        Field("hours", Holds.NUMBER, mark("The time spent in it in the period."), mark("h")),
    ),
)
LOG = TableSpec(
    "log",
    mark("What was out, from when to when."),
    (
        Field("id", Holds.TEXT, mark("The row's name, unique within its table.")),
        *_CONDITION,
        *(Field(name, Holds.TEXT, mark("A date and time.")) for name in ("start", "end")),
        *(Field(name, Holds.NUMBER, mark("Hours since the period began."), mark("h")) for name in ("start_h", "end_h")),
    ),
)


class Condition(NamedTuple):
    """How a state differs from the normal one."""

    out: tuple[int, ...] = ()  # causes
    kind: str = ""  # one of KINDS, where it is known
    opened: tuple[int, ...] = ()  # elements
    closed: tuple[int, ...] = ()

    @property
    def moves_switches(self) -> bool:
        return bool(self.opened or self.closed)


@dataclass(frozen=True)
class Listed:
    """A state, or a group. `rate` and `probability` are None where nothing was observed."""

    id: str
    condition: Condition | None  # None for a group
    members: tuple[int, ...]  # the causes of a group; none for the group of all the rest
    rate: float | None
    probability: float | None
    place: Problem


@dataclass(frozen=True)
class Observations:
    listed: tuple[Listed, ...] = ()
    normal_probability: float | None = None
    is_log: bool = False  # a log is complete: a state that it does not hold never occurred


def find_cause(network: Network, reference: str) -> int:
    """An element, a common cause or a maintenance group."""
    elements, groups = network.elements, network.failures.group_names
    try:
        table, row = elements.find(reference, (*elements.span, "common_causes"))
    except InputError:
        if reference not in groups:
            raise
        return len(network.cause_ids) - len(groups) + groups.index(reference)
    return int(elements.count + row if table == "common_causes" else elements.span[table].start + row)


def parse_observations(raw: RawTable, network: Network, years: float | None, date_order: str | None) -> Observations:
    """Raises InputError with every error found."""
    problems: list[Problem] = []
    spec = LOG if raw.columns.keys() & {"start", "end", "start_h", "end_h"} else STATES
    table = parse_table(replace(raw, name=spec.name), spec, problems)
    reader = _Reader(table, network, problems, (years or 0.0) * HOURS_PER_YEAR)
    if not table.size:
        problems.append(raw.problem(None, tr("The table has no rows."), tr("List the states, or leave the file out.")))
    elif years is None and (spec is LOG or table.given("hours").any()):
        remedy = tr("Give it with --years (in Python, years=).")
        problems.append(table.origin.problem(None, tr("The length of the period of observation is needed."), remedy))
    found = Observations() if problems else reader.log(date_order) if spec is LOG else reader.states()
    if problems:
        raise InputError(*problems)
    return found


class _Reader:
    def __init__(self, table: Table, network: Network, problems: list[Problem], period_h: float) -> None:
        self.table, self.network, self.problems, self.period_h = table, network, problems, period_h

    def _refuse(self, row: int, column: str, message: str, remedy: str, value: object = None) -> None:
        shown = None if value is None else str(value)
        self.problems.append(self.table.problem(row, message, remedy, column=column, value=shown))

    def _find(self, row: int, column: str) -> tuple[int, ...]:
        found = set()
        for reference in self.table[column][row]:
            try:
                found.add(self._element(reference, column))
            except InputError as error:
                self._refuse(row, column, error.problems[0].message, error.problems[0].remedy, reference)
            except BadCellError as bad:
                self._refuse(row, column, bad.args[0], bad.args[1], reference)
        return tuple(sorted(found))

    def _element(self, reference: str, column: str) -> int:
        elements, name = self.network.elements, quote(reference)
        if column in ("out", "members"):
            cause = find_cause(self.network, reference)
        else:
            row = elements.find(reference, ("switches",))[1]
            cause = int(elements.span["switches"].start + row)
            if row >= elements.listed_switches:
                message = tr("The switch {name} at a branch's end cannot stand open.", name=name)
                raise BadCellError(message, tr("List it in the table 'switches'."))
            if (self.network.tables["switches"]["normally_open"][row] == 1) != (column == "closed"):
                message = tr("That is the normal position of {name}.", name=name)
                raise BadCellError(message, tr("List only the switches that are moved."))
        if cause < elements.count and not elements.in_service[cause]:
            raise BadCellError(tr("{reference} is not in service.", reference=name), tr("Choose another element."))
        return cause

    def _condition(self, row: int) -> Condition:
        typed = self.table["kind"][row]
        kind = next((kind for kind in KINDS if vocabulary.is_one_of(typed, _KIND_NAMES[kind])), "")
        if typed and not kind:
            message = tr("Unknown {column} {text}.", column="kind", text=quote(typed))
            self._refuse(row, "kind", message, tr("Use one of: {names}.", names=", ".join(KINDS)), typed)
        return Condition(self._find(row, "out"), kind, self._find(row, "open"), self._find(row, "closed"))

    def _names_nothing(self, row: int) -> bool:
        return not any(self.table[column][row] for column in ("out", "open", "closed"))

    def states(self) -> Observations:
        table, listed, normal = self.table, [], None
        check_required(table, self.problems)
        for row, name in enumerate(table["id"].tolist()):
            is_plain = self._names_nothing(row) and not table["members"][row]
            is_normal = is_plain and vocabulary.is_one_of(name, NORMAL_NAMES)
            rate, probability = self._observed(row, is_normal)
            if is_normal:
                normal = probability
            elif is_plain and not vocabulary.is_one_of(name, _REST_NAMES):
                remedy = tr("Fill out, open, closed or members. Only the rows 'normal' and 'rest' need none.")
                self._refuse(row, "out", tr("The row names no equipment."), remedy)
            elif table["members"][row] and not self._names_nothing(row):
                self._refuse(row, "members", tr("The row is both a state and a group."), tr("Make it two rows."))
            else:
                condition = None if self._names_nothing(row) else self._condition(row)
                listed.append(
                    Listed(name, condition, self._find(row, "members"), rate, probability, table.problem(row, ""))
                )
        return Observations(tuple(listed), normal)

    def _observed(self, row: int, is_normal: bool) -> tuple[float | None, float | None]:
        entries, hours = float(self.table["entries"][row]), float(self.table["hours"][row])
        if np.isnan(entries) and np.isnan(hours):
            return None, None
        if np.isnan(hours) or not (is_normal or entries > 0 or hours == 0):
            column = "hours" if np.isnan(hours) else "entries"
            self._refuse(row, column, tr("Entries and hours go together."), tr("Give both, or neither."))
            return None, None
        so_far_h = float(np.nansum(self.table["hours"][: row + 1]))
        if so_far_h - hours <= self.period_h * (1 + _ROUNDING) < so_far_h:
            message = tr(
                "With this row the hours add up to {hours:g}, and the period has only {period:g}.",
                hours=so_far_h,
                period=self.period_h,
            )
            self._refuse(row, "hours", message, tr("Check the hours and --years."), f"{hours:g}")
        return (entries if hours else 0.0) * HOURS_PER_YEAR / self.period_h, hours / self.period_h

    def log(self, date_order: str | None) -> Observations:
        table = self.table
        in_hours = bool(table.columns.keys() & {"start_h", "end_h"})
        columns = ("start_h", "end_h") if in_hours else ("start", "end")
        for row in range(table.size):
            for column in (column for column in columns if not table.given(column)[row]):
                remedy = tr("Give both times. An outage that lasts beyond the period ends with the period.")
                self._refuse(row, column, tr("A value is required."), remedy)
            if self._names_nothing(row):
                self._refuse(row, "out", tr("The row names no equipment."), tr("Fill out, open or closed."))
        conditions = [self._condition(row) for row in range(table.size)]
        starts_h, ends_h = (table[column] for column in columns) if in_hours else self._hours_of_dates(date_order)
        for row in np.flatnonzero(ends_h < starts_h).tolist():
            message, value = tr("It ends before it starts."), table[columns[1]][row]
            self._refuse(row, columns[1], message, tr("Correct one of them."), value)
        if self.problems:
            return Observations()
        if (span_h := ends_h.max() - (0.0 if in_hours else starts_h.min())) > self.period_h * (1 + _ROUNDING):
            message = tr(
                "It ends {hours:g} h after the log begins, and the period has only {period:g}.",
                hours=span_h,
                period=self.period_h,
            )
            self._refuse(int(ends_h.argmax()), columns[1], message, tr("Check the times and --years."))
        entries, hours = _stays(conditions, starts_h.tolist(), ends_h.tolist())
        per_year, place = HOURS_PER_YEAR / self.period_h, table.origin.problem(None, "")
        listed = (Listed("", one, (), entries[one] * per_year, hours[one] / self.period_h, place) for one in hours)
        return Observations(tuple(listed), is_log=True)

    def _hours_of_dates(self, order: str | None) -> list[np.ndarray]:
        cells = {
            (row, column): self.table[column][row] for row in range(self.table.size) for column in ("start", "end")
        }
        hours_of = {column: np.full(self.table.size, np.nan) for column in ("start", "end")}
        order = order or dates.evident_order(cells.values())
        first: datetime | None = None
        for (row, column), text in cells.items():
            if not order and dates.is_ambiguous(text):
                message = tr("Does the day or the month come first in {text}?", text=quote(text))
                self._refuse(row, column, message, tr("Say so with --dates day-first or --dates month-first."), text)
                break
            try:
                if text:
                    moment = dates.parse_moment(text, order)
                    first = first or moment
                    hours_of[column][row] = (moment - first).total_seconds() / 3600
            except BadCellError as bad:
                self._refuse(row, column, bad.args[0], bad.args[1], text)
            except TypeError:
                message = tr("Some times have a time zone and others have none.")
                self._refuse(row, column, message, tr("Write them all in one way."), text)
        return list(hours_of.values())


def _stays(
    conditions: list[Condition], starts_h: list[float], ends_h: list[float]
) -> tuple[Counter[Condition], dict[Condition, float]]:
    """The entries into each state, and the hours in it. Rows that overlap form one state."""
    changes: dict[float, list[tuple[Condition, int]]] = defaultdict(list)
    for condition, start_h, end_h in zip(conditions, starts_h, ends_h, strict=True):
        changes[start_h].append((condition, 1))
        changes[end_h].append((condition, -1))
    entries: Counter[Condition] = Counter()
    hours: dict[Condition, float] = defaultdict(float)
    active: Counter[Condition] = Counter()
    state, since_h = None, 0.0
    for time_h in sorted(changes):
        for condition, step in changes[time_h]:
            active[condition] += step
        active = +active
        if (now := _together(list(active))) != state:
            if state is not None:
                entries[state] += 1
                hours[state] += time_h - since_h
            state, since_h = now, time_h
    return entries, hours


def _together(conditions: list[Condition]) -> Condition | None:
    if len(conditions) <= 1:
        return next(iter(conditions), None)
    out, kinds, opened, closed = zip(*conditions, strict=True)
    joined = [tuple(sorted(set().union(*parts))) for parts in (out, opened, closed)]
    return Condition(joined[0], kinds[0] if len(set(kinds)) == 1 else "", joined[1], joined[2])
