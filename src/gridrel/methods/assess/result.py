"""The result of an assessment."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gridrel.methods.rows import Rows
from gridrel.model.display import notebook_html
from gridrel.problems import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Assessment:
    """Yearly figures of a network. Each table is a new data frame, indexed by id or code.

    `normal` is the assessment with all in service, where some equipment was taken out.
    """

    name: str
    order: int
    system: dict[str, float]
    warnings: tuple[Problem, ...]
    error_bound: float  # cut-offs move no frequency or yearly outage time by more than this
    rows: dict[str, Rows] = field(repr=False)  # internal: the tables as columns
    assumptions: tuple[str, ...] = ()  # made in reading a model that lacked data
    out_of_service: tuple[str, ...] = ()
    closed_ties: tuple[str, ...] = ()
    without_supply: tuple[str, ...] = ()
    normal: "Assessment | None" = field(default=None, repr=False)

    _repr_html_ = notebook_html

    @property
    def loads(self) -> "pd.DataFrame":
        return self.rows["loads"].to_frame()

    @property
    def feeders(self) -> "pd.DataFrame":
        return self.rows["feeders"].to_frame()

    @property
    def contributions(self) -> "pd.DataFrame":
        return self.table("contributions").to_frame()

    @property
    def ties(self) -> "pd.DataFrame":
        return self.rows["ties"].to_frame()

    @property
    def accidents(self) -> "pd.DataFrame":
        return self.rows["accidents"].to_frame()

    @property
    def categories(self) -> "pd.DataFrame":
        return self.rows["categories"].to_frame()

    def table(self, name: str) -> Rows:
        """Internal: one table, in the order in which it is written out."""
        rows = self.rows[name]
        return rows.largest_first("saidi_h", "eens_mwh", "saifi") if name == "contributions" else rows

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        content = {"name": self.name, "order": self.order, "system": dict(self.system)}
        content |= {name: self.table(name).to_list() for name in self.rows}
        content |= {
            "error_bound": self.error_bound,
            "warnings": [problem.to_dict() for problem in self.warnings],
            "assumptions": list(self.assumptions),
        }
        if self.normal:
            content |= {
                "out_of_service": list(self.out_of_service),
                "closed_ties": list(self.closed_ties),
                "without_supply": list(self.without_supply),
                "normal": self.normal.to_dict(),
            }
        return content
