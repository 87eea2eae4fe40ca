"""Options and output that the commands share.

A command takes `Data`, `Encoding`, `Decimal`, `AsJson` and `ResultFile`, and then needs three steps:

    opened = common.open_model(model, data, encoding, decimal, output)
    result = method(opened.network)
    common.deliver(result, opened, as_json, output, lambda: print_result(result), table="loads")
"""

import json
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol

import typer

from gridrel.files.options import ReadOptions
from gridrel.files.result_tables import SUMMARY, FlatTable, flat_tables
from gridrel.files.text import check_not_input, write_whole
from gridrel.language import mark, tr
from gridrel.problems import did_you_mean, quote, refusal
from gridrel.report import terminal

if TYPE_CHECKING:
    from gridrel.api.reading import Opened
    from gridrel.methods.rows import Rows

Model = Annotated[
    Path,
    typer.Argument(
        metavar="MODEL",
        help=mark("YAML, JSON, a workbook, a folder of CSV files, a pandapower file or an OpenDSS script."),
        show_default=False,
    ),
]
Data = Annotated[
    Path | None,
    typer.Option("--data", metavar="FILE", help=mark("Reliability data for a pandapower or OpenDSS model.")),
]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help=mark("The code page of text that is not Unicode, such as cp1251.")),
]
Decimal = Annotated[
    str | None,
    typer.Option("--decimal", metavar="comma|point", help=mark("The decimal mark, where 1,250 could mean two things.")),
]
Force = Annotated[bool, typer.Option("--force", help=mark("Replace a file that exists."))]
AsJson = Annotated[bool, typer.Option("--json", help=mark("Print one JSON object instead of tables."))]
Top = Annotated[int, typer.Option("--top", min=0, metavar="N", help=mark("Rows shown in each table; 0 shows all."))]
Order = Annotated[
    int | None,
    typer.Option(
        "--order", metavar="N", help=mark("1: single failures. 2: also failures during repair and maintenance.")
    ),
]
ResultFile = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help=mark("Write the result to a .json, .csv, .xlsx or .html file.")
    ),
]

RESULT_SUFFIXES = (".json", ".csv", ".xlsx", ".html")
MOST_WARNINGS = 5  # beside a result; `check` shows more
_QUIET_S = 1.0  # work that ends sooner shows no bar


class Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def open_model(
    model: Path, data: Path | None, encoding: str | None, decimal: str | None, output: Path | None = None
) -> "Opened":
    """Read a model of any kind, and refuse a bad name for the result before the work is done."""
    from gridrel.api.reading import open_source

    opened = open_source(model, ReadOptions(data, encoding, decimal))
    check_result_file(output, opened.files)
    return opened


def check_result_file(path: Path | None, inputs: Iterable[str | Path]) -> None:
    if path is None:
        return
    check_not_input(path, inputs)
    if path.suffix.lower() not in RESULT_SUFFIXES:
        remedy = tr("Use one of: {names}.", names=", ".join(RESULT_SUFFIXES))
        raise refusal(tr("Results cannot be written to this kind of file."), remedy, file=str(path))
    if not path.parent.is_dir():
        raise refusal(tr("The folder does not exist."), tr("Create it first."), file=str(path))


def check_table(name: str, known: Sequence[str]) -> None:
    if name not in known:
        remedy = did_you_mean(name, known, tr("Use one of: {names}.", names=", ".join(known)))
        raise refusal(tr("Unknown table {name}.", name=quote(name)), remedy)


def empty_tables(tables: Mapping[str, "Rows"]) -> Callable[[], dict[str, FlatTable]]:
    """For `deliver`: a table without rows keeps its header."""
    return lambda: {name: FlatTable([], known_columns=list(rows.columns)) for name, rows in tables.items() if not rows}


def deliver(
    result: Result,
    opened: "Opened",
    as_json: bool,
    output: Path | None,
    show: Callable[[], object],
    *,
    table: str = SUMMARY,
    tables: Callable[[], Mapping[str, FlatTable]] = dict,
    is_document: bool = False,
    options: Mapping[str, Any] | None = None,
) -> None:
    """Write a result to `output`, and print it, as JSON or by `show`. The reader's assumptions go with each.

    `table` is the key of `to_dict()` that a .csv file gets. `tables` replaces some of those made from `to_dict()`.
    `is_document` says that `show` prints LaTeX or the like, beside which nothing else may stand.
    `options` are the keywords that the method was given, for an .html page that needs them.
    """
    content = result.to_dict() if output or as_json else {}
    content["assumptions"] = list(dict.fromkeys([*opened.assumptions, *content.get("assumptions", ())]))
    if output and output.suffix.lower() == ".html":
        from gridrel.api.page import html_of

        write_whole({output: html_of(result, opened, options or {})})
    elif output:
        write_result(output, content, table, tables)
    if as_json:
        print_json(content)
    else:
        show()
        print_assumptions(opened.assumptions, stderr=is_document)


def write_result(
    path: Path, content: dict[str, Any], table: str = SUMMARY, tables: Callable[[], Mapping[str, FlatTable]] = dict
) -> None:
    """The whole result as JSON or as a workbook, or one of its tables as CSV."""
    from gridrel.files.result_workbook import result_workbook
    from gridrel.files.writers import csv_text

    suffix = path.suffix.lower()
    if suffix == ".json":
        write_whole({path: json_text(content)})
        return
    if suffix == ".html":
        remedy = tr("Use one of: {names}.", names=".json, .csv, .xlsx")
        raise refusal(tr("This command writes no HTML page."), remedy, file=str(path))
    flat = flat_tables(content) | dict(tables())
    if suffix == ".xlsx":
        write_whole({path: result_workbook(flat, first="system")})
    elif table in flat:
        write_whole({path: csv_text(flat[table].columns, flat[table].rows)})
    else:
        remedy = did_you_mean(table, flat, tr("Use one of: {names}.", names=", ".join(flat)))
        raise refusal(tr("The result has no table {name}.", name=quote(table)), remedy, file=str(path))


def print_assumptions(assumptions: Sequence[str], stderr: bool = False) -> None:
    if assumptions:
        terminal.say(stderr=stderr)
        terminal.say(tr("Assumed or ignored in reading"), "bold", stderr=stderr)
        for sentence in assumptions:
            terminal.say(f"- {sentence}", stderr=stderr)


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, allow_nan=False) + "\n"


def print_json(content: dict[str, Any]) -> None:
    sys.stdout.write(json_text(content))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A callback that takes the share of work done, and draws a bar on a terminal once the work is long."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.progress import Progress

    bar = Progress(console=terminal.console(stderr=True), transient=True)
    task = bar.add_task(label, total=None)  # it pulses until a share is known
    # A timer starts it, as the work reports nothing while its kernels compile.
    timer = threading.Timer(_QUIET_S, bar.start)
    timer.start()
    try:
        yield lambda share: bar.update(task, total=1.0, completed=share)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
