"""A load-flow model on its way to our tables."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from gridrel.language import tr
from gridrel.model.document import Document
from gridrel.problems import quote

TABLES = ("sources", "buses", "branches", "switches", "loads", "generators")
PROTECTIVE_KINDS = ("breaker", "recloser", "fuse", "sectionalizer")
_NAMES_SHOWN = 8


@dataclass(eq=False)
class End:
    bus: str
    switches: list["Item"] = field(default_factory=list)  # in series, from the bus to the branch


@dataclass(eq=False)
class Item:
    """One future row."""

    table: str
    name: str
    full_name: str  # the id where the name is missing, or is not the only one in its table
    cells: dict[str, Any] = field(default_factory=dict)
    ends: list[End] = field(default_factory=list)  # of a branch
    kv: float | None = None  # of a transformer, the highest
    std_type: str = ""
    failures: dict[str, Any] = field(default_factory=dict)  # cells that a type from the data file replaces together
    temporary: dict[str, float] = field(default_factory=dict)  # likewise; kept only where reclosing clears them
    source_of_failures: str = ""  # a sentence for the assumptions, with {count} and {names}
    bare_length: float | None = None  # where the file gives no unit
    is_winding: bool = False  # a further winding of a transformer, whose failures stand on the first
    is_link: bool = False  # a regulator, a reactor or the like: a part of its busbar, with no protection of its own
    inherited: dict[str, Any] = field(default_factory=dict)  # from its type

    @property
    def id(self) -> str:
        return str(self.cells["id"])

    def get(self, column: str, default: Any = "") -> Any:
        return self.cells.get(column, self.inherited.get(column, default))


@dataclass
class Draft:
    document: Document  # for the files, and the assumptions
    name: str = ""
    items: list[Item] = field(default_factory=list)
    inner_joints: set[str] = field(default_factory=set)  # within a bank or a transformer: no place for a switch
    wants_protection: bool = True

    def add(self, item: Item) -> Item:
        self.items.append(item)
        return item

    def of(self, table: str) -> list[Item]:
        return [item for item in self.items if item.table == table]

    def note(self, sentence: str, names: Sequence[str], **values: Any) -> None:
        """List an assumption, if it concerns anything. `sentence` is a marked message."""
        if names:
            self.document.assume(tr(sentence, count=len(names), names=listing(names), **values))

    def wire(self) -> None:
        """Give every item its id, and put the branches and their switches between buses."""
        for table in TABLES:
            items = self.of(table)
            for item, name in zip(items, unique_ids((item.name, item.full_name) for item in items), strict=True):
                item.cells = {"id": name} | item.cells
        buses = {item.id for item in self.of("buses")} | {end.bus for item in self.items for end in item.ends}
        buses |= {item.cells[key] for item in self.items for key in ("bus", "from", "to") if key in item.cells}
        branches = {item.id for item in self.of("branches")}
        joints: dict[End, str] = {}  # parallel circuits share their ends

        def inner_bus(end: End) -> str:
            if end not in joints:
                joints[end] = end.bus
                for switch in end.switches:
                    switch.cells |= {"from": joints[end], "to": fresh(f"{switch.id}/joint", buses)}
                    joints[end] = switch.cells["to"]
            return joints[end]

        for item in [item for item in self.items if item.ends]:
            first, *others = map(inner_bus, item.ends)
            if len(others) == 1:
                item.cells |= {"from": first, "to": others[0]}
                continue
            star = fresh(f"{item.id}/star", buses)
            self.inner_joints.add(star)
            item.cells |= {"from": first, "to": star}
            for number, bus in enumerate(others, 2):
                cells = {"id": fresh(f"{item.id}/{number}", branches), "from": star, "to": bus, "kind": "transformer"}
                cells |= {key: item.cells[key] for key in item.cells.keys() & {"in_service"}}
                self.add(Item("branches", "", "", cells, kv=item.kv, is_winding=True))


def unique_ids(names: Iterable[tuple[str, str]]) -> list[str]:
    """For pairs of a name and a full name: the name where it tells its element from all the others."""
    pairs = list(names)
    uses = Counter(name for name, _ in pairs)
    taken = {name for name, count in uses.items() if name and count == 1}
    return [name if name and uses[name] == 1 else fresh(full_name, taken) for name, full_name in pairs]


def fresh(name: str, taken: set[str]) -> str:
    """The name, changed if it is taken. It is taken from now on."""
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def listing(names: Sequence[str]) -> str:
    return ", ".join(map(quote, names[:_NAMES_SHOWN])) + (" …" if len(names) > _NAMES_SHOWN else "")


def tidy(number: float) -> float:
    """Without the noise that a product leaves in its last digits."""
    return float(f"{number:.13g}")
