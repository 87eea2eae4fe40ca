"""The result of a simulation."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from gridrel.methods.rows import Rows
from gridrel.model.display import notebook_html
from gridrel.model.failures import Floats
from gridrel.problems import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Simulation:
    """Means over the simulated years, with their standard errors, and how the years spread.

    Each table is a new data frame. `partial` says that the run was stopped before it had all its years.
    """

    name: str
    years: int
    seed: int
    partial: bool
    failures: int  # how many happened in those years
    cemi_n: int
    celid_h: float
    system: dict[str, float]
    standard_error: dict[str, float]
    warnings: tuple[Problem, ...]
    assumptions: tuple[str, ...]  # made in reading the model
    rows: dict[str, Rows] = field(repr=False)  # internal: the tables as columns
    by_year: dict[str, Floats] = field(repr=False)  # internal

    _repr_html_ = notebook_html

    @property
    def loads(self) -> "pd.DataFrame":
        return self.rows["loads"].to_frame()

    @property
    def accidents(self) -> "pd.DataFrame":
        return self.rows["accidents"].to_frame()

    @property
    def percentiles(self) -> "pd.DataFrame":
        return self.rows["percentiles"].to_frame(indexed=False).set_index(["index", "percent"])

    @property
    def limits(self) -> "pd.DataFrame":
        return self.rows["limits"].to_frame()

    @property
    def yearly(self) -> "pd.DataFrame":
        """The system's indices in each year."""
        return Rows({"year": np.arange(1, self.years + 1)} | self.by_year).to_frame()

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        names = ("name", "years", "seed", "partial", "failures", "cemi_n", "celid_h")
        content = {name: getattr(self, name) for name in names}
        content |= {"system": dict(self.system), "standard_error": dict(self.standard_error)}
        content |= {name: rows.to_list() for name, rows in self.rows.items()}
        warnings = [problem.to_dict() for problem in self.warnings]
        return content | {"warnings": warnings, "assumptions": list(self.assumptions)}
