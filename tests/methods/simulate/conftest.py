import pytest

import gridrel
from tests.methods.simulate.support import lines


@pytest.fixture(autouse=True, scope="session")
def _compiled():
    """Most of these runs are long. Once the kernel is loaded, the short ones use it too."""
    gridrel.simulate(lines(1, failure_rate=20, repair_h=1), years=10_000)
