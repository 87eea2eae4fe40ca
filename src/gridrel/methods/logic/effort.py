"""Runs kernels, and holds the limits on the work that they may do."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrel.jit import compiled

NODE_LIMIT = 30_000_000  # about 1.5 GB at the peak
LARGEST_NODE_LIMIT = 500_000_000  # edges are 32-bit integers
STEPS_PER_NODE = 8  # bounds the time, where collecting garbage keeps the size down


class TooLargeError(Exception):
    """Work that would pass a limit. The argument names the limit."""


@dataclass
class Budget:
    """What one job may use."""

    node_limit: int
    step_limit: int
    steps: int = 0

    @classmethod
    def of(cls, node_limit: int) -> "Budget":
        return cls(node_limit, STEPS_PER_NODE * node_limit)

    def spend(self, steps: int) -> None:
        self.check(steps)
        self.steps += steps

    def check(self, steps: int) -> None:
        """Give up at once on work that is known to take too many steps."""
        if self.steps + steps > self.step_limit:
            raise TooLargeError(
                f"the limit of {self.step_limit:,} steps, which goes with that of {self.node_limit:,} nodes"
            )

    def too_many_nodes(self) -> TooLargeError:
        return TooLargeError(f"the limit of {self.node_limit:,} nodes")


class Interpreter:
    """Kernels run as Python until they have cost about as much as starting the compiler would."""

    steps_left = 400_000


def run(kernel: Callable[..., Any], steps: int, *arguments: Any) -> Any:
    """Call a kernel that will take about `steps` steps."""
    if steps > Interpreter.steps_left:
        Interpreter.steps_left = -1
        return compiled(kernel)(*arguments)
    Interpreter.steps_left -= steps
    return kernel(*[memoryview(item) if isinstance(item, np.ndarray) else item for item in arguments])  # type: ignore[arg-type]
