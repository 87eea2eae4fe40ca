import pytest

from gridrel import jit
from gridrel.methods.assess import sweep


@pytest.fixture(autouse=True, scope="session")
def _machine_code():
    """Brute force makes thousands of assessments, which repay loading the kernel."""
    jit.compiled(sweep.add_interruptions)
