"""The result of state aggregation."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gridrel.methods.rows import Rows
from gridrel.model.display import notebook_html
from gridrel.problems import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Aggregation:
    """Figures of loads and other objects, with bounds that contain the full order 2 result.

    Each table is a new data frame. `states`, `parts`, `estimates` and `terms` are the working.
    """

    name: str
    tolerance: float | None
    states_total: int  # the normal state is one of them
    states_evaluated: int
    warnings: tuple[Problem, ...]
    assumptions: tuple[str, ...]
    rows: dict[str, Rows] = field(repr=False)  # internal: the tables as columns

    _repr_html_ = notebook_html

    @property
    def loads(self) -> "pd.DataFrame":
        return self.rows["loads"].to_frame()

    @property
    def objects(self) -> "pd.DataFrame":
        return self.rows["objects"].to_frame()

    @property
    def states(self) -> "pd.DataFrame":
        return self.rows["states"].to_frame()

    @property
    def parts(self) -> "pd.DataFrame":
        return self.rows["parts"].to_frame()

    @property
    def estimates(self) -> "pd.DataFrame":
        return self.rows["estimates"].to_frame(indexed=False)

    @property
    def terms(self) -> "pd.DataFrame":
        return self.rows["terms"].to_frame(indexed=False)

    @property
    def classes(self) -> "pd.DataFrame":
        return self.rows["classes"].to_frame(indexed=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        content = {name: getattr(self, name) for name in ("name", "tolerance", "states_total", "states_evaluated")}
        content |= {name: rows.to_list() for name, rows in self.rows.items()}
        warnings = [problem.to_dict() for problem in self.warnings]
        return content | {"warnings": warnings, "assumptions": list(self.assumptions)}
