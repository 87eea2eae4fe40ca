"""The result of an explanation."""

import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gridrel.methods.rows import Rows
from gridrel.model.display import notebook_html

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Explanation:
    """`summary` names what is explained and holds its figures. `events` is a data frame of what lies behind them."""

    summary: dict[str, Any]
    rows: dict[str, Rows] = field(repr=False)  # internal: the tables as columns

    _repr_html_ = notebook_html

    @property
    def events(self) -> "pd.DataFrame":
        return self.rows["events"].to_frame(indexed=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return copy.deepcopy(self.summary) | {name: rows.to_list() for name, rows in self.rows.items()}
