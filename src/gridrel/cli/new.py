import sys
from pathlib import Path
from typing import Annotated

import typer

from gridrel.cli import common
from gridrel.files.text import write_new
from gridrel.language import mark, tr
from gridrel.report import terminal


def command(
    name: Annotated[str, typer.Argument(metavar="[NAME]", help=mark("An example or a standard scheme."))] = "starter",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help=mark("A .yaml, .json or .xlsx file, or a folder for CSV files.")
        ),
    ] = None,
    counts: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=N", help=mark("A count, such as lines=6."))
    ] = None,
    show_list: Annotated[bool, typer.Option("--list", help=mark("List the examples and schemes."))] = False,
    force: common.Force = False,
) -> None:
    """Write a starter model, an example or a standard scheme. Without -o it is printed."""
    from gridrel.files.plain_models import plain_document
    from gridrel.files.trees import parse_yaml
    from gridrel.files.writers import model_files
    from gridrel.schemes import catalogue

    if show_list:
        rows = (
            [key, one.summary, " ".join(f"{count}={default}" for count, default in one.counts.items())]
            for key, one in catalogue.templates().items()
        )
        terminal.table(tr("Models"), [tr("name"), tr("what it is"), "--set"], rows, left=(0, 1, 2))
        return
    if output is None and Path(name).suffix:  # `gridrel new model.yaml` is a natural thing to type
        name, output = "starter", Path(name)
    model = catalogue.build(name, counts or [])
    if output is None:
        sys.stdout.write(model.yaml)
        return
    if output.suffix.lower() in (".yaml", ".yml"):
        write_new(output, {output: model.yaml}, force)
    elif model.tables is None:
        write_new(output, model_files(plain_document(parse_yaml(model.yaml)), output, comments=model.yaml), force)
    else:
        comments = "" if name.lower() == "starter" else model.yaml  # the help sheet says what the starter's do
        write_new(output, model_files(model.tables(), output, comments=comments), force)
    terminal.say(tr("Wrote {path}.", path=str(output)))
