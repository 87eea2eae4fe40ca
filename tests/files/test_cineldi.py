import csv
import runpy

import pytest

import gridrel
from tests.files.helpers import ROOT, outside


def test_the_example_assesses_the_reference_system():
    folder = outside("cineldi")
    result = gridrel.assess(runpy.run_path(str(ROOT / "examples" / "cineldi.py"))["network"](folder))

    def rows(name):
        return list(csv.DictReader(next(folder.glob(f"*{name}.csv")).read_text().splitlines(), delimiter=";"))

    assert list(result.loads.index) == [row["ID"] for row in rows("load_point")]
    # One breaker guards the whole feeder, so every load sees every fault.
    for index, column in (("saifi", "lambda_perm"), ("maifi_e", "lambda_temp")):
        assert result.system[index] == pytest.approx(sum(float(row[column]) for row in rows("reldata")))
