"""Options and output that the commands share."""

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from gridrel.files.text import check_not_input, write_whole
from gridrel.problems import refusal
from gridrel.report import terminal

Model = Annotated[
    Path,
    typer.Argument(metavar="MODEL", help="A YAML or JSON file, or a folder of CSV files.", show_default=False),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
Top = Annotated[int, typer.Option("--top", min=0, metavar="N", help="Rows shown in each table; 0 shows all.")]

Order = Annotated[
    int | None,
    typer.Option("--order", metavar="N", help="1: single failures. 2: also failures during repair and maintenance."),
]
ResultFile = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write the result to a .json or .csv file."),
]

MOST_WARNINGS = 5  # beside a result; `check` shows more
_QUIET_S = 1.0  # work that ends sooner shows no bar


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, allow_nan=False) + "\n"


def print_json(content: dict[str, Any]) -> None:
    sys.stdout.write(json_text(content))


def check_result_file(path: Path | None, inputs: Iterable[str | Path]) -> None:
    """Refuse a bad output name before the work is done."""
    if path is None:
        return
    check_not_input(path, inputs)
    if path.suffix.lower() not in (".json", ".csv"):
        raise refusal("Results cannot be written to this kind of file.", "Use .json or .csv.", file=str(path))
    if not path.parent.is_dir():
        raise refusal("The folder does not exist.", "Create it first.", file=str(path))


def write_result(path: Path, content: dict[str, Any], columns: Sequence[str], rows: Iterable[dict[str, Any]]) -> None:
    """The whole result as JSON, or one of its tables as CSV."""
    from gridrel.files.writers import csv_text

    write_whole({path: json_text(content) if path.suffix.lower() == ".json" else csv_text(columns, rows)})


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A callback that takes the share of work done, and draws a bar on a terminal once the work is long."""
    started = time.monotonic()
    bars: list[Any] = []
    with ExitStack() as stack:

        def show(share: float) -> None:
            if not bars and sys.stderr.isatty() and time.monotonic() - started > _QUIET_S:
                from rich.progress import Progress

                bars.append(stack.enter_context(Progress(console=terminal.console(stderr=True), transient=True)))
                bars[0].add_task(label, total=1.0)
            for bar in bars:
                bar.update(bar.task_ids[0], completed=share)

        yield show
