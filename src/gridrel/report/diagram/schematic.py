"""The layout without coordinates. It is drawn a few times over, each time knowing where things fell before."""

from gridrel.report.diagram.bays import Bays
from gridrel.report.diagram.circuit import CONDUCTORS, Circuit
from gridrel.report.diagram.hierarchy import TOP
from gridrel.report.diagram.plan import Plan
from gridrel.report.diagram.series import in_series
from gridrel.report.diagram.sheet import LEFT, RIGHT, Box, Occupancy, Sheet, bounds
from gridrel.report.diagram.symbols import Point

_AIMINGS = 2
_MOST_LEVELLINGS = 6
_MOST_REDRAWN_NODES = 1_000


def lay_out(whole: Circuit) -> Sheet:
    """The sheet still has the ports of the loose links to be joined."""
    circuit = whole.merged(_last_taps(whole.merged()))
    plan = Plan(circuit)
    bays = Bays(plan)
    sheet = bays.sheet()
    if len(circuit.links) > _MOST_REDRAWN_NODES:
        return sheet
    for _ in range(_AIMINGS if any(plan.stubs.values()) else 0):
        plan.seen = _middles(circuit, sheet)
        sheet = bays.sheet()
    for _ in range(_MOST_LEVELLINGS):
        if not _level_a_coupler(plan, bays):
            break
        sheet = bays.sheet()
    bays.straight = _straight_couplers(plan, sheet)
    if bays.straight:
        sheet = bays.sheet()
        ends = {(port.link, port.direction): port.at for port in sheet.ports}
        sheet.ports = [port for port in sheet.ports if port.link not in bays.straight]
        for number in bays.straight:
            sheet.add(*in_series(circuit, plan.couplers[number], ends[number, RIGHT], ends[number, LEFT]))
    return sheet


def _last_taps(circuit: Circuit) -> set[int]:
    """The joints where a main line ends in a fused lateral, which should hang like the others."""
    found = set()
    for node, links in circuit.links.items():
        if len(links) == 1 and not circuit.sources(node):
            link = links[0].leaving(links[0].end)
            kinds = circuit.kinds(link)
            is_fused_nearby = any(circuit.kinds(other)[0] == "fuse" for other in circuit.links[link.start])
            for place in range(1, len(kinds) - 2):
                is_lateral = kinds[place + 2] in CONDUCTORS or (is_fused_nearby and kinds[0] != "fuse")
                if kinds[place - 1] in CONDUCTORS and kinds[place + 1] == "fuse" and is_lateral:
                    found.add(link.parts[place])
    return found


def _middles(circuit: Circuit, sheet: Sheet) -> dict[int, Point]:
    """Of each node's longest wire, which is its bar if it has one."""
    found = {}
    boxes = [(wire.is_bar, bounds(*wire.points), wire.part) for wire in sheet.wires if wire.part in circuit.links]
    for _, box, node in sorted(boxes, key=lambda one: (one[0], one[1].right - one[1].left)):
        found[node] = ((box.left + box.right) / 2, (box.top + box.bottom) / 2)
    return {symbol.part: symbol.at for symbol in sheet.symbols if symbol.part in circuit.links} | found


def _level_a_coupler(plan: Plan, bays: Bays) -> bool:
    """Lowers the higher end of the first coupler that does not run level, if there is one."""
    tree = plan.tree

    def height(node: int) -> float | None:
        total = 0.0
        while node != TOP:
            if node in plan.on_trunk or tree.station[node] in plan.yards or node in tree.supplies:
                return None
            total, node = total + bays.drop[node], tree.parent[node]
        return total

    for link in sorted(plan.couplers.values(), key=lambda link: tree.depth[tree.station[link.start]]):
        one, other = height(link.start), height(link.end)
        if one is not None and other is not None and one != other:
            node = link.start if one < other else link.end
            while bays.drop[node] == 0 and tree.parent[node] != TOP:  # a section moves with its neighbour
                node = tree.parent[node]
            bays.lowered[node] += int(abs(one - other))
            return True
    return False


def _straight_couplers(plan: Plan, sheet: Sheet) -> list[int]:
    """Those whose ends face each other with nothing between. They need no routing, and stand in the middle."""
    if not plan.couplers:
        return []
    ends = {(port.link, port.direction): port.at for port in sheet.ports}
    taken = Occupancy.of(sheet)
    for port in sheet.ports:
        if port.link not in plan.couplers:
            taken.add_box(port.room)
    found = []
    for number in plan.couplers:
        (left, y), (right, other_y) = ends[number, RIGHT], ends[number, LEFT]
        if y == other_y and left < right and taken.is_free(Box(left + 1, y - 15, right - 1, y + 15)):
            found.append(number)
    return found
