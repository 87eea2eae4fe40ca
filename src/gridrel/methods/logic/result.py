"""What the logic method returns."""

from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any

from gridrel.methods.logic.working import Working
from gridrel.model.display import notebook_html
from gridrel.problems import Problem


@dataclass(frozen=True)
class TimePoint:
    time_h: float
    probability: float
    failure_probability: float


@dataclass(frozen=True)
class Importance:
    """One element's measures. A ratio is None where it is infinite or undefined."""

    id: str
    probability: float
    failure_probability: float
    birnbaum: float
    fussell_vesely: float | None
    criticality: float | None
    risk_achievement_worth: float | None
    risk_reduction_worth: float | None


@dataclass(frozen=True, kw_only=True)
class ProbabilityResult:
    """The probabilities that the whole works and that it has failed, each to its full relative precision."""

    name: str
    time_h: float | None  # None in the long run, or where time does not matter
    probability: float
    failure_probability: float
    over_time: tuple[TimePoint, ...]
    notes: tuple[str, ...]
    assumptions: tuple[str, ...]  # made in reading the files
    warnings: tuple[Problem, ...]  # about the network, for a derived function

    _repr_html_ = notebook_html

    def to_dict(self) -> dict[str, Any]:
        return {one.name: _plain(getattr(self, one.name)) for one in fields(self) if one.name != "working"}


@dataclass(frozen=True, kw_only=True)
class LogicResult(ProbabilityResult):
    """The whole analysis. Where a limit leaves something None, `notes` says so."""

    form_of: str  # works_when, or fails_when, in whose forms a name means "has failed"
    coherent: bool | None
    minimal_form: str | None
    read_once: bool | None
    read_once_form: str | None
    disjoint_form: str | None
    polynomial: str | None
    path_count: int | None
    cut_count: int | None
    paths: tuple[tuple[str, ...], ...]
    cuts: tuple[tuple[str, ...], ...]
    path_probabilities: tuple[float, ...]
    cut_probabilities: tuple[float, ...]
    importance: tuple[Importance, ...]
    no_effect: tuple[str, ...]
    meanings: dict[str, str]  # of the variables of a derived function
    steps: str | None = None
    working: Working = field(repr=False, compare=False)  # for reports; no part of the public interface


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return dict(value)
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value
