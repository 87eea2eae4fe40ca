from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridrel.cli import common
from gridrel.files.text import check_not_input, write_new, write_whole
from gridrel.language import mark, tr
from gridrel.problems import refusal
from gridrel.report import terminal

if TYPE_CHECKING:
    from gridrel.api.reading import Opened
    from gridrel.methods.improve.result import Improvement

_PAGE_SUFFIX = ".html"
_MODEL_SUFFIXES = (".yaml", ".yml", ".json", ".xlsx", "")


def command(
    model: common.Model,
    add: Annotated[
        str | None,
        typer.Option(metavar="KIND", help=mark("A kind or type of switch, to be placed at branch ends without one.")),
    ] = None,
    price: Annotated[float | None, typer.Option(metavar="X", help=mark("The price of each device of --add."))] = None,
    measures: Annotated[
        Path | None, typer.Option(metavar="FILE", help=mark("A table of candidate measures, with their prices."))
    ] = None,
    count: Annotated[
        int | None,
        typer.Option(metavar="N", help=mark("Choose the best N. With --budget or --target, at most N.")),
    ] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="X", help=mark("Choose the best set that costs at most this."))
    ] = None,
    target: Annotated[
        float | None,
        typer.Option(metavar="X", help=mark("Choose the cheapest set that brings the index down to this.")),
    ] = None,
    minimize: Annotated[
        str, typer.Option(metavar="KEY", help=mark("The index: saifi, saidi_h, eens_mwh or interruption_cost."))
    ] = "saidi_h",
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="ID ...", help=mark("Consider only these places or measures. * stands for any text.")),
    ] = None,
    exclude: Annotated[
        list[str] | None,
        typer.Option(metavar="ID ...", help=mark("Leave out these places or measures. * stands for any text.")),
    ] = None,
    order: common.Order = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help=mark("End the search after this time, with the best set so far."))
    ] = 60.0,
    as_json: common.AsJson = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help=mark(
                "Write the improved model (.yaml, .json, .xlsx, or a folder of CSV files) or the report (.html). "
                "Give it twice for both."
            ),
        ),
    ] = None,
    result_file: Annotated[
        Path | None,
        typer.Option(
            "--result", metavar="FILE", help=mark("Write the result's tables to a .json, .csv or .xlsx file.")
        ),
    ] = None,
    top: common.Top = 10,
    data: common.Data = None,
    encoding: common.Encoding = None,
    decimal: common.Decimal = None,
) -> None:
    """Where new switches, or other measures, do most good."""
    from gridrel.api.improve import improve, read_measures
    from gridrel.report.improvement import print_improvement

    opened = common.open_model(model, data, encoding, decimal)
    table, assumptions = None, list(opened.assumptions)
    if measures:
        table = read_measures(measures, opened.options, assumptions)
        opened = replace(opened, files=(*opened.files, str(measures)), assumptions=tuple(assumptions))
    _check_outputs(outputs or (), result_file, opened)
    with common.progress_bar(tr("Searching")) as progress:
        result = improve(
            opened.network,
            add=add,
            price=price,
            measures=table,
            count=count,
            budget=budget,
            target=target,
            minimize=minimize,
            only=only or (),
            exclude=exclude or (),
            order=order,
            time_limit_s=time_limit,
            progress=progress,
        )
    headers = common.empty_tables(result.rows)
    written = [_write(result, opened, path) for path in outputs or ()]
    written += [tr("Wrote the result to {path}.", path=str(result_file))] if result_file else []
    common.deliver(
        result, opened, as_json, result_file, lambda: print_improvement(result, top), table="placements", tables=headers
    )
    for line in ["", *written] if written and not as_json else written:
        terminal.say(line, stderr=as_json)
    terminal.print_problems("warning", result.warnings, common.MOST_WARNINGS)


def _check_outputs(outputs: Sequence[Path], result_file: Path | None, opened: "Opened") -> None:
    """Refuse a bad name before the work is done."""
    common.check_result_file(result_file, opened.files)
    for path in outputs:
        check_not_input(path, opened.files)
        if path.is_dir():
            for inside in path.iterdir():
                check_not_input(inside, opened.files)
        elif path.suffix.lower() not in (*_MODEL_SUFFIXES, _PAGE_SUFFIX):
            remedy = tr(
                "Use .yaml, .json, .xlsx or a folder for the improved model, and .html for the report. "
                "--result writes the result's tables."
            )
            raise refusal(tr("-o cannot write this kind of file."), remedy, file=str(path))
        if not path.parent.is_dir():
            raise refusal(tr("The folder does not exist."), tr("Create it first."), file=str(path))
        if result_file and path.resolve() in (result_file.resolve(), result_file.resolve().parent):
            message = tr("The result would be written over the improved model, or among its tables.")
            raise refusal(message, tr("Choose another name."), file=str(result_file))


def _write(result: "Improvement", opened: "Opened", path: Path) -> str:
    """Returns a sentence that says what was written."""
    from gridrel.files.writers import model_files

    if path.suffix.lower() == _PAGE_SUFFIX and not path.is_dir():
        from gridrel.report.page.improvement import improvement_page

        write_whole({path: improvement_page(result, opened.assumptions)})
        return tr("Wrote the report to {path}.", path=str(path))
    write_new(path, model_files(result.network.to_dict(), path, assumptions=result.network.assumptions), replace=True)
    return tr("Wrote the improved model to {path}.", path=str(path))
