"""What the Markov method reports. Rates and frequencies are per year."""

from dataclasses import asdict, dataclass, field
from typing import Any

from gridrel.model.display import notebook_html
from gridrel.problems import Problem


@dataclass(frozen=True)
class State:
    id: str
    probability: float
    works: bool
    group: str | None


@dataclass(frozen=True)
class Share:
    """The probability of a state, or of a group of states."""

    id: str
    probability: float


@dataclass(frozen=True, kw_only=True)
class Moment:
    """The chain at one time after its start."""

    time_h: float
    availability: float
    unavailability: float
    reliability: float  # that the system has not failed so far
    unreliability: float
    states: tuple[Share, ...] = field(repr=False)
    groups: tuple[Share, ...]


@dataclass(frozen=True, kw_only=True)
class SystemFigures:
    """Figures of the whole system. A mean time is None where it is infinite, or has no meaning."""

    availability: float
    unavailability: float
    failure_frequency: float
    mean_up_h: float | None
    mean_down_h: float | None
    mttf_h: float | None
    mean_first_outage_h: float | None
    start_probability: float
    dropped_probability_bound: float  # 0 unless states were cut off


@dataclass(frozen=True, kw_only=True)
class SweepPoint(SystemFigures):
    value: float | None  # None for unlimited crews
    groups: tuple[Share, ...]


@dataclass(frozen=True)
class Sweep:
    parameter: str
    points: tuple[SweepPoint, ...]


@dataclass(frozen=True, kw_only=True)
class Block:
    """Elements of a network that fail, and are maintained, as one component."""

    id: str
    elements: tuple[str, ...]
    failure_rate: float
    repair_h: float | None
    maintenance_rate: float
    maintenance_h: float | None


@dataclass(frozen=True, kw_only=True)
class Assessed:
    """What `assess` gives for the same load."""

    frequency: float
    outage_h: float
    planned_frequency: float
    planned_outage_h: float


@dataclass(frozen=True, kw_only=True)
class NetworkPart:
    load: str
    blocks: tuple[Block, ...]
    leaves_out: tuple[str, ...]
    assess: Assessed | None  # None if it refuses the network


@dataclass(frozen=True, kw_only=True)
class MarkovResult(SystemFigures):
    name: str = ""
    state_count: int
    states: tuple[State, ...] = field(repr=False)  # of a large chain, only the most probable
    groups: tuple[Share, ...]
    depth: int | None = None  # the most components down at once, if states were cut off
    times: tuple[Moment, ...] = ()
    sweep: Sweep | None = None
    network: NetworkPart | None = None
    equations: str | None = field(default=None, repr=False)
    graph: str | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()  # of the reader
    warnings: tuple[Problem, ...] = ()  # about the network, for a load's chain

    _repr_html_ = notebook_html

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return asdict(self, dict_factory=_with_lists)


def _with_lists(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: list(value) if isinstance(value, tuple) else value for key, value in pairs}
