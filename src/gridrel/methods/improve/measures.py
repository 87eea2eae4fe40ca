"""A measure is a few edits to a network's tables."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gridrel.model.cells import Table, constant, parse_cell
from gridrel.model.document import RawTable
from gridrel.model.network import Network

KINDS = DEVICE, REMOTE_CONTROL, AUTO_TRANSFER, TIE, LINE_TYPE = (
    "device",
    "remote_control",
    "auto_transfer",
    "tie",
    "line_type",
)
ENDS = ("from", "to")
DESCRIPTION = ("id", "measure", "at", "type", "branch", "end", "bus", "to_bus", "price")


class Edit(NamedTuple):
    """New text for one cell. Empty text clears it."""

    table: str
    row: int
    column: str
    text: str


class NewRow(NamedTuple):
    table: str
    cells: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Measure:
    id: str
    kind: str
    at: str  # the switch, branch or tie that it makes or changes, by its id in the improved network
    type: str  # of the new switch or line; empty where a switch is only changed
    price: float | None
    touches: tuple[int, ...]  # elements of the network. For a device: its branch, and the bus at that end
    edits: tuple[Edit, ...] = ()
    new_rows: tuple[NewRow, ...] = ()
    kept: tuple[Edit, ...] = ()  # what a line had from its old type, and keeps unless another measure changes it

    @property
    def slots(self) -> frozenset[tuple[str, int, str]]:
        """Two measures that share one of these are alternatives: only one can be taken."""
        if self.kind == TIE:
            return frozenset({(TIE, min(self.touches), str(max(self.touches)))})
        return frozenset((edit.table, edit.row, edit.column) for edit in self.edits)


def device(network: Network, branch: int, end: str, switch_type: str, price: float | None) -> Measure:
    """A new switch at one end of a branch, which is given by its row."""
    elements = network.elements
    name = f"{network.tables['branches']['id'][branch]}.{end}"
    touches = (elements.span["branches"].start + branch, int(elements.bus_of["branches", end][branch]))
    return Measure(
        name, DEVICE, name, switch_type, price, touches, (Edit("branches", branch, f"{end}_switch", switch_type),)
    )


def described(network: Network, measure: Measure) -> tuple[Any, ...]:
    """The cells of DESCRIPTION."""
    names = [str(network.elements.ids[element]) for element in measure.touches]
    place: tuple[str | None, ...] = (None,) * 4
    if measure.kind == DEVICE:
        place = (names[0], measure.at.rpartition(".")[2], names[1], None)
    elif measure.kind == LINE_TYPE:
        place = (names[0], None, None, None)
    elif measure.kind == TIE:
        place = (None, None, *names)
    return (measure.id, measure.kind, measure.at, measure.type or None, *place, measure.price)


def edited_tables(network: Network, measures: Iterable[Measure]) -> dict[str, Table]:
    """The declared tables, with the measures taken."""
    edits: dict[str, list[Edit]] = defaultdict(list)
    new_rows: dict[str, dict[NewRow, None]] = defaultdict(dict)  # several measures may need the same new type
    for measure in measures:
        for edit in measure.kept:
            edits[edit.table].insert(0, edit)
        for edit in measure.edits:
            edits[edit.table].append(edit)
        for row in measure.new_rows:
            new_rows[row.table][row] = None
    tables = dict(network.declared)
    for name, rows in new_rows.items():
        tables[name] = _with_rows(tables[name], [dict(row.cells) for row in rows])
    for name, cells in edits.items():
        tables[name] = _with_cells(tables[name], cells)
    return tables


def _with_cells(table: Table, edits: Sequence[Edit]) -> Table:
    columns = {name: np.array(table[name]) for name in dict.fromkeys(edit.column for edit in edits)}
    for edit in edits:
        columns[edit.column][edit.row] = parse_cell(table.spec.by_name[edit.column], edit.text)
    return replace(table, columns=table.columns | columns)


def _with_rows(table: Table, rows: Sequence[Mapping[str, str]]) -> Table:
    size = table.size + len(rows)
    columns = {
        name: np.concatenate([column, constant(table.spec.by_name[name], None, len(rows))])
        for name, column in table.columns.items()
    }
    edits = [
        Edit(table.spec.name, table.size + number, column, text)
        for number, row in enumerate(rows)
        for column, text in row.items()
    ]
    return _with_cells(Table(table.spec, size, columns, RawTable(table.spec.name, size)), edits)


def improved_network(network: Network, measures: Iterable[Measure]) -> Network:
    """The network with the measures taken, made and checked as if it were read from its own file."""
    content: dict[str, Any] = network.edited(edited_tables(network, measures)).to_dict()
    improved = Network(**content)
    improved.assumptions, improved.files = network.assumptions, network.files  # so that it is not written over them
    return improved
