"""The result of a search for measures."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gridrel.methods.assess.result import Assessment
from gridrel.methods.improve.goal import Goal
from gridrel.methods.rows import Rows
from gridrel.model.display import notebook_html
from gridrel.model.network import Network
from gridrel.problems import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class Improvement:
    """The measures chosen, and full assessments of the network without and with them.

    `network` is the improved model. `proved_optimal` is false where the answer is only the best found.
    `price` and `payback_years` are None where they are not known. Each table is a new data frame.
    """

    name: str
    order: int
    before: Assessment = field(repr=False)
    after: Assessment = field(repr=False)
    network: Network = field(repr=False)
    proved_optimal: bool
    search: str  # "tree", "enumeration" or "local_search"
    time_limit_reached: bool
    price: float | None
    payback_years: float | None
    warnings: tuple[Problem, ...]
    goal: Goal  # internal
    rows: dict[str, Rows] = field(repr=False)  # internal: the tables as columns
    original: Network = field(repr=False)  # internal
    candidates: Rows = field(repr=False)  # internal

    @property
    def candidate_count(self) -> int:
        return len(self.candidates)

    @property
    def minimize(self) -> str:
        return self.goal.index

    @property
    def gain(self) -> float:
        """By how much the index falls."""
        return self.before.system[self.minimize] - self.after.system[self.minimize]

    @property
    def added_maifi_e(self) -> float:
        """The momentary interruptions that are added, a year and per customer."""
        return self.after.system["maifi_e"] - self.before.system["maifi_e"]

    @property
    def placements(self) -> "pd.DataFrame":
        return self.rows["placements"].to_frame()

    @property
    def curve(self) -> "pd.DataFrame":
        return self.rows["curve"].to_frame(indexed=False)

    @property
    def worse_loads(self) -> "pd.DataFrame":
        return self.rows["worse_loads"].to_frame()

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        goal = self.goal
        content = {"name": self.name, "order": self.order, "minimize": goal.index}
        content |= {"count": goal.count, "budget": goal.budget, "target": goal.target}
        own = ["proved_optimal", "search", "time_limit_reached", "candidate_count"]
        own += ["gain", "price", "payback_years", "added_maifi_e"]
        return (
            content
            | {name: getattr(self, name) for name in own}
            | {"before": dict(self.before.system), "after": dict(self.after.system)}
            | {name: rows.to_list() for name, rows in self.rows.items()}
            | {"warnings": [problem.to_dict() for problem in self.warnings]}
            | {"assumptions": list(self.before.assumptions)}
        )

    _repr_html_ = notebook_html
