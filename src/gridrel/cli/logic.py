"""gridrel logic"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from gridrel.cli import common
from gridrel.files.text import check_not_input, write_whole
from gridrel.language import mark, tr
from gridrel.problems import did_you_mean, quote, refusal
from gridrel.report import terminal

_STYLE_OF_SUFFIX = {".txt": "text", ".md": "markdown", ".tex": "latex"}
_TABLES = ("importance", "cuts", "paths", "over_time", "summary")


def _option(name: str, metavar: str | None, meaning: str, *short: str) -> Any:
    return typer.Option(name, *short, metavar=metavar, help=meaning)


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help=mark("A logic model, an Open-PSA fault tree (.xml) or a network."))
    ],
    load: Annotated[
        str | None, _option("--load", "ID", mark("In a network, the load whose function is derived."))
    ] = None,
    gate: Annotated[str | None, _option("--gate", "NAME", mark("Take this gate or definition as the top."))] = None,
    time: Annotated[
        list[str] | None, _option("--time", "H", mark("Hours. For a table, repeat it or write FIRST:LAST:COUNT."))
    ] = None,
    probability_only: Annotated[
        bool, _option("--probability-only", None, mark("Skip the forms, paths, cuts and importance."))
    ] = False,
    steps: Annotated[bool, _option("--steps", None, mark("Show the working."))] = False,
    style: Annotated[
        str | None, _option("--format", "text|markdown|latex", mark("Show the working in this format."))
    ] = None,
    max_sets: Annotated[int, _option("--max-sets", "N", mark("The most paths, and the most cuts, to list."))] = 1000,
    max_nodes: Annotated[
        int | None, _option("--max-nodes", "N", mark("The most nodes in a decision diagram; 30 million unless given."))
    ] = None,
    as_json: common.AsJson = False,
    output: Annotated[
        Path | None,
        _option(
            "--output",
            "FILE",
            mark("Write the result (.json, .csv, .xlsx, .html) or the working (.txt, .md, .tex)."),
            "-o",
        ),
    ] = None,
    table: Annotated[
        str | None,
        _option("--table", "NAME", mark("What a .csv file gets: importance, cuts, paths, over_time or summary.")),
    ] = None,
    top: common.Top = 10,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """Exact probability, minimal paths and cuts, and importance, by logic algebra."""
    from gridrel.api.logic import logic
    from gridrel.report.logic import print_logic
    from gridrel.report.logic_tables import result_tables

    times_h = [time_h for text in time or () for time_h in _hours(text)]
    table = _table(table, probability_only, len(times_h))
    working_file = output if output and output.suffix.lower() in _STYLE_OF_SUFFIX else None
    result_file = None if working_file else output
    opened = common.open_model(file, data, encoding, decimal, result_file)
    if working_file:
        check_not_input(working_file, opened.files)
        style = style or _STYLE_OF_SUFFIX[working_file.suffix.lower()]
    options: dict[str, Any] = {} if max_nodes is None else {"max_nodes": max_nodes}
    result = logic(
        opened.model,
        load=load,
        gate=gate,
        time_h=times_h or None,
        probability_only=probability_only,
        steps=style.lower() if style else "text" if steps else None,
        max_sets=max_sets if as_json or result_file or not top else min(max_sets, top),
        **options,
    )
    working: str = getattr(result, "steps", None) or ""
    if working_file:
        write_whole({working_file: working})
    prints_working = bool(working) and not working_file
    common.deliver(
        result,
        replace(opened, assumptions=result.assumptions),
        as_json,
        result_file,
        lambda: sys.stdout.write(working) if prints_working else print_logic(result, top),
        table=table,
        tables=lambda: result_tables(result),
        is_document=prints_working,
        options={"gate": gate},
    )
    terminal.print_problems("warning", result.warnings, common.MOST_WARNINGS)


def _table(asked: str | None, probability_only: bool, time_count: int) -> str:
    if asked is None:
        return "over_time" if time_count > 1 else "summary" if probability_only else "importance"
    known = _TABLES[3:] if probability_only else _TABLES
    if asked not in known:
        remedy = did_you_mean(asked, known, tr("Use one of: {names}.", names=", ".join(known)))
        raise refusal(tr("The result has no table {name}.", name=quote(asked)), remedy)
    return asked


def _hours(text: str) -> list[float]:
    """One time, or COUNT of them from FIRST to LAST."""
    from gridrel.api.logic import TIME_COUNT_LIMIT

    try:
        numbers = [float(part) for part in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) == 1:
        return numbers
    if len(numbers) != 3 or not numbers[2].is_integer() or not 2 <= numbers[2] <= TIME_COUNT_LIMIT:
        remedy = tr(
            "Write hours as 8760 or 0.5, or as FIRST:LAST:COUNT with a count from 2 to {limit:,}: "
            "0:100:5 gives 0, 25, 50, 75 and 100.",
            limit=TIME_COUNT_LIMIT,
        )
        raise refusal(tr("--time cannot be {text}.", text=quote(text)), remedy)
    first, last, gaps = numbers[0], numbers[1], int(numbers[2]) - 1
    return [float(f"{(first * (gaps - index) + last * index) / gaps:.15g}") for index in range(gaps + 1)]
