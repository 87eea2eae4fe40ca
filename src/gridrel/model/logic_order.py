"""Puts definitions in an order in which each comes after those that it uses."""

from collections.abc import Iterable, Mapping

_LONGEST_CYCLE_SHOWN = 20


class CycleError(ValueError):
    """Definitions that use each other. `names` begins and ends with the same one."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(names)
        self.names = names

    def __str__(self) -> str:
        names = self.names
        if len(names) > _LONGEST_CYCLE_SHOWN:
            names = [*names[: _LONGEST_CYCLE_SHOWN - 2], "...", names[-1]]
        return " -> ".join(names)


def dependency_order(uses: Mapping[str, Iterable[str]], starts: Iterable[str]) -> list[str]:
    """The keys of `uses` that `starts` need, themselves included. Other names need no definition."""
    done: dict[str, None] = {}
    trail: dict[str, None] = {}
    waiting = [iter(starts)]
    while waiting:
        name = next((name for name in waiting[-1] if name in uses and name not in done), None)
        if name is None:
            waiting.pop()
            if trail:
                done[trail.popitem()[0]] = None
        elif name in trail:
            names = list(trail)
            raise CycleError([*names[names.index(name) :], name])
        else:
            trail[name] = None
            waiting.append(iter(uses[name]))
    return list(done)
