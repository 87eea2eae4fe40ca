"""Runs kernels, and holds the limits on the work that they may do."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrel.jit import compiled
from gridrel.language import tr

NODE_LIMIT = 30_000_000  # about 1.5 GB at the peak
LARGEST_NODE_LIMIT = 500_000_000  # edges are 32-bit integers
STEPS_PER_NODE = 8  # bounds the time, where collecting garbage keeps the size down


class TooLargeError(Exception):
    """Work that would pass a limit. The argument is a sentence that names the limit."""


class NodeLimitError(TooLargeError):
    """The limit is one that the user can raise."""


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
            raise NodeLimitError(
                tr(
                    "The limit is {steps:,} steps, which goes with that of {nodes:,} nodes.",
                    steps=self.step_limit,
                    nodes=self.node_limit,
                )
            )

    @contextmanager
    def share(self, share: float) -> Iterator[None]:
        """Give up early on a stage that takes more than its share of all the steps."""
        withheld = max(0, int((1 - share) * self.step_limit) - self.steps)
        self.steps += withheld
        try:
            yield
        finally:
            self.steps -= withheld

    def too_many_nodes(self) -> TooLargeError:
        return NodeLimitError(tr("The limit is {limit:,} nodes.", limit=self.node_limit))


class Interpreter:
    """Kernels run as Python until they have cost about as much as starting the compiler would."""

    steps_left = 400_000

    @classmethod
    def expect(cls, steps: int) -> None:
        """Work that is known to be long goes to the compiler at once."""
        if steps > cls.steps_left:
            cls.steps_left = -1


def run(kernel: Callable[..., Any], steps: int, *arguments: Any) -> Any:
    """Call a kernel that will take about `steps` steps."""
    Interpreter.expect(steps)
    if Interpreter.steps_left < 0:
        return compiled(kernel)(*arguments)
    Interpreter.steps_left -= steps
    return kernel(*[memoryview(item) if isinstance(item, np.ndarray) else item for item in arguments])  # type: ignore[arg-type]
