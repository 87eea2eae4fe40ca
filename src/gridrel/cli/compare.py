from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridrel.cli import common
from gridrel.files.options import ReadOptions
from gridrel.files.result_tables import FlatTable
from gridrel.language import mark, tr
from gridrel.report import terminal

if TYPE_CHECKING:
    from gridrel.methods.compare import Comparison, Line


def command(
    models: Annotated[
        list[Path], typer.Argument(metavar="A B ...", help=mark("Two or more models. Ratios are to the first."))
    ],
    order: common.Order = None,
    as_json: common.AsJson = False,
    output: common.ResultFile = None,
    top: common.Top = 10,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """Indices, loads and accident codes of several schemes side by side."""
    from gridrel.api.network import compare
    from gridrel.api.reading import needless_data, open_with_any_data
    from gridrel.report.comparison import print_comparison

    sources = [open_with_any_data(model, ReadOptions(data, encoding, decimal)) for model in models]
    if data and not any(source.is_load_flow for source in sources):
        raise needless_data(sources[0])
    common.check_result_file(output, [file for source in sources for file in source.files])
    with common.progress_bar(tr("Assessing")) as progress:
        result = compare(*(source.network for source in sources), order=order, progress=progress)
    assumptions = [
        f"{name}: {sentence}"
        for name, source in zip(result.names, sources, strict=True)
        for sentence in source.assumptions
    ]
    opened = replace(sources[0], assumptions=tuple(assumptions))
    shape = _one_table if output and output.suffix.lower() == ".csv" else _side_by_side
    common.deliver(
        result,
        opened,
        as_json,
        output,
        lambda: print_comparison(result, top),
        table="all",
        tables=lambda: shape(result),
    )
    for one in result.assessments:
        terminal.print_problems("warning", one.warnings, common.MOST_WARNINGS)


def _one_table(result: "Comparison") -> dict[str, FlatTable]:
    rows = [
        {"table": table, "subject": line.subject, "figure": line.figure, "model": name, "value": value, "ratio": ratio}
        for table, lines in result.lines.items()
        for line in lines
        for name, value, ratio in zip(result.names, line.values, line.ratios, strict=True)
    ]
    return {"all": FlatTable(rows)}


def _side_by_side(result: "Comparison") -> dict[str, FlatTable]:
    def row(line: "Line") -> dict[str, Any]:
        cells: dict[str, Any] = {"subject": line.subject or None, "figure": line.figure}
        cells |= {f"value: {name}": value for name, value in zip(result.names, line.values, strict=True)}
        return cells | {f"ratio: {name}": ratio for name, ratio in zip(result.names[1:], line.ratios[1:], strict=True)}

    return {table: FlatTable(list(map(row, lines))) for table, lines in result.lines.items()}
