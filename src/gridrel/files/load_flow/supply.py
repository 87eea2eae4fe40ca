"""How a draft is supplied in its normal state."""

from collections import defaultdict
from collections.abc import Iterable

from gridrel.files.load_flow.draft import Draft, Item


class Groups:
    """Names that are joined, pair by pair, into groups."""

    def __init__(self, pairs: Iterable[tuple[str, str]] = ()) -> None:
        self._above: dict[str, str] = {}
        for one, other in pairs:
            self.join(one, other)

    def of(self, name: str) -> str:
        while (above := self._above.get(name, name)) != name:
            self._above[name] = self._above.get(above, above)
            name = self._above[name]
        return name

    def join(self, one: str, other: str) -> None:
        """The group takes the name of the other's."""
        self._above[self.of(one)] = self.of(other)


def ends_of(item: Item) -> tuple[str, str]:
    return item.get("from"), item.get("to")


class Supply:
    """A tree from the sources through all that is closed and in service."""

    def __init__(self, draft: Draft) -> None:
        out = {item.id for item in draft.of("buses") if not item.get("in_service", True)}
        self.conducting = [
            item
            for item in draft.items
            if item.table in ("branches", "switches")
            and item.get("in_service", True)
            and not item.get("normally_open", False)
            and not out.intersection(ends_of(item))
        ]
        self.source_buses = {item.get("bus") for item in draft.of("sources") if item.get("in_service", True)} - out
        around = defaultdict(list)
        for item in self.conducting:
            start, end = ends_of(item)
            around[start].append((item, end))
            around[end].append((item, start))
        # "" stands for all that lies behind the sources, so that a path between two of them is a loop.
        self.feed: dict[str, tuple[Item | None, str]] = dict.fromkeys(sorted(self.source_buses), (None, ""))
        self._depth = {"": 0} | dict.fromkeys(self.feed, 1)
        order = list(self.feed)
        for bus in order:
            for item, other in around[bus]:
                if other not in self.feed:
                    self.feed[other], self._depth[other] = (item, bus), self._depth[bus] + 1
                    order.append(other)

    def in_loops(self) -> set[Item]:
        """The supplied branches and switches that can carry current both ways."""
        in_tree = {item for item, _ in self.feed.values()}
        closing = [item for item in self.conducting if item not in in_tree and item.get("from") in self.feed]
        found, tops = set(closing), Groups()
        for item in closing:
            one, other = map(tops.of, ends_of(item))
            while one != other:
                if self._depth[one] < self._depth[other]:
                    one, other = other, one
                through, above = self.feed[one]
                found |= {through} if through else set()
                tops.join(one, above)
                one, other = tops.of(one), tops.of(other)
        return found
