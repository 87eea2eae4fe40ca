"""Other people's fault trees and published counts. GRIDREL_ALL_TREES=1 adds the slow Aralia trees."""

import csv
import os
from decimal import Decimal
from pathlib import Path

import pytest

import gridrel
from tests.methods.logic.truth_table import close, model_of

OUTSIDE = Path(__file__).parents[4] / "shared" / "outside"
QUICK_TREES = ("baobab3", "das9204", "das9209", "das9601", "edf9201", "edf9206", "elf9601", "isp9602", "jbd9601")


def known_trees(folder):
    table = OUTSIDE / folder / "expected.csv"
    if not table.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason=f"the trees of {folder} are not beside the project"))]
    rows = csv.DictReader(table.read_text(encoding="utf-8").splitlines())
    return [pytest.param(row, id=row["name"]) for row in rows if row["failure_probability"]]


def to_the_digits_of(text):
    return pytest.approx(float(text), rel=0, abs=0.5 * 10.0 ** Decimal(text).as_tuple().exponent)


@pytest.mark.parametrize("row", known_trees("open_psa"))
def test_open_psa_models(row):
    result = gridrel.logic(OUTSIDE / "open_psa" / f"{row['name']}.xml")
    assert result.failure_probability == to_the_digits_of(row["failure_probability"])
    assert result.cut_count == len(result.cuts) == int(row["cut_count"])


@pytest.mark.parametrize(
    "row",
    [
        tree
        for tree in known_trees("aralia")
        if tree.id is None or tree.id in QUICK_TREES or os.environ.get("GRIDREL_ALL_TREES")
    ],
)
def test_aralia_trees(row):
    result = gridrel.logic(OUTSIDE / "aralia" / f"{row['name']}.xml", max_sets=20)
    assert result.failure_probability == to_the_digits_of(row["failure_probability"])
    assert result.coherent == (row["coherent"] == "1")
    if result.coherent:
        assert result.cut_count == int(row["cut_count"])


def grid(size):
    elements = [
        {"id": f"{kind}{row}_{column}", "probability": 0.9, "from": f"{row}_{column}", "to": f"{below}_{right}"}
        for row in range(size)
        for column in range(size)
        for kind, below, right in (("h", row, column + 1), ("v", row + 1, column))
        if max(below, right) < size
    ]
    return model_of(between=["0_0", f"{size - 1}_{size - 1}"], elements=elements)


@pytest.mark.parametrize(("size", "printed"), [(6, "0.975644995285"), (8, "0.975661264482"), (10, "0.975661623142")])
def test_grids_agree_with_graphillion(size, printed):
    assert gridrel.logic(grid(size), probability_only=True).probability == to_the_digits_of(printed)


def test_the_paths_of_a_grid_are_its_self_avoiding_walks():
    def walks(trail):
        row, column = trail[-1]
        onward = ((row + 1, column), (row - 1, column), (row, column + 1), (row, column - 1))
        free = [step for step in onward if step not in trail and 0 <= min(step) <= max(step) < 5]
        return 1 if trail[-1] == (4, 4) else sum(walks([*trail, step]) for step in free)

    result = gridrel.logic(grid(5), max_sets=70)
    assert result.path_count == walks([(0, 0)])
    assert list(result.path_probabilities) == [close(0.9**8)] * 70  # the 8! / (4! 4!) shortest come first
