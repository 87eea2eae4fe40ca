"""Options and output that the commands share."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from gridrel.report import terminal

Model = Annotated[
    Path,
    typer.Argument(
        metavar="MODEL", help="A YAML or JSON file, or a folder of CSV files.", show_default=False
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
Top = Annotated[int, typer.Option("--top", min=0, metavar="N", help="Rows shown in each table; 0 shows all.")]

_QUIET_S = 1.0  # work that ends sooner shows no bar


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, allow_nan=False) + "\n"


def print_json(content: dict[str, Any]) -> None:
    sys.stdout.write(json_text(content))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A callback that takes the share of work done, and draws a bar on a terminal once the work is long."""
    started = time.monotonic()
    bars: list[Any] = []
    with ExitStack() as stack:

        def show(share: float) -> None:
            if not bars and sys.stderr.isatty() and time.monotonic() - started > _QUIET_S:
                from rich.progress import Progress

                bars.append(
                    stack.enter_context(Progress(console=terminal.console(stderr=True), transient=True))
                )
                bars[0].add_task(label, total=1.0)
            for bar in bars:
                bar.update(bar.task_ids[0], completed=share)

        yield show
