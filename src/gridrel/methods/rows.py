"""A table of results, kept as columns until someone asks for rows or a frame."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Rows:
    """The first column names the rows."""

    columns: dict[str, NDArray[Any]]

    @classmethod
    def of(cls, names: tuple[str, ...], records: list[tuple[Any, ...]]) -> "Rows":
        columns = {}
        for index, name in enumerate(names):
            cells = [record[index] for record in records]
            is_numeric = bool(cells) and all(isinstance(cell, int | float) for cell in cells)
            columns[name] = np.array(cells) if is_numeric else np.fromiter(cells, object, len(cells))
        return cls(columns)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def take(self, rows: Any) -> "Rows":
        return Rows({name: column[rows] for name, column in self.columns.items()})

    def largest_first(self, *names: str) -> "Rows":
        """Sorted by the first name, then by the next; equal rows keep their order."""
        # Single precision makes figures equal that differ only by rounding.
        return self.take(
            np.lexsort([-self.columns[name].clip(max=1e38).astype(np.float32) for name in reversed(names)])
        )

    def to_list(self) -> list[dict[str, Any]]:
        cells = zip(*(column.tolist() for column in self.columns.values()), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in cells]

    def to_frame(self, indexed: bool = True) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame(self.columns, copy=True)
        return frame.set_index(frame.columns[0]) if indexed else frame


def ratio(top: Any, bottom: Any) -> NDArray[np.float64]:
    """A quotient that is 0 where there is nothing to divide by."""
    quotient: NDArray[np.float64] = np.divide(top, bottom, out=np.zeros(np.shape(top)), where=np.asarray(bottom) > 0)
    return quotient
