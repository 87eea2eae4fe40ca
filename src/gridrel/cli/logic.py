"""gridrel logic"""

import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from gridrel.cli.common import AsJson, Top, print_json
from gridrel.problems import quote, refusal


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A logic file, an Open-PSA fault tree (.xml) or a network.", show_default=False
        ),
    ],
    load: Annotated[
        str | None, typer.Option("--load", metavar="ID", help="In a network, the load whose function is derived.")
    ] = None,
    gate: Annotated[
        str | None, typer.Option("--gate", metavar="NAME", help="Take this gate or definition as the top.")
    ] = None,
    time: Annotated[
        list[str] | None,
        typer.Option("--time", metavar="H", help="Hours. Repeat it, or write START:END:STEP, for a table."),
    ] = None,
    probability_only: Annotated[
        bool, typer.Option("--probability-only", help="Skip the forms, paths, cuts and importance.")
    ] = False,
    steps: Annotated[bool, typer.Option("--steps", help="Show the working.")] = False,
    style: Annotated[
        str | None,
        typer.Option("--format", metavar="FORMAT", help="Show the working as text, markdown or latex."),
    ] = None,
    top: Top = 10,
    max_sets: Annotated[int, typer.Option("--max-sets", metavar="N", help="The most paths, and cuts, to list.")] = 1000,
    max_nodes: Annotated[
        int | None,
        typer.Option("--max-nodes", metavar="N", help="The largest decision diagram.  [default: 30000000]"),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Exact probability, minimal paths and cuts, and importance, by logic algebra."""
    from gridrel.api.logic import logic
    from gridrel.report.logic import print_logic

    options: dict[str, Any] = {} if max_nodes is None else {"max_nodes": max_nodes}
    result = logic(
        file,
        load=load,
        gate=gate,
        time_h=(time_h for text in time for time_h in _hours(text)) if time else None,
        probability_only=probability_only,
        steps=style.lower() if style else "text" if steps else None,
        max_sets=max_sets if as_json or not top else min(max_sets, top),
        **options,
    )
    if as_json:
        print_json(result.to_dict())
    elif working := getattr(result, "steps", None):
        sys.stdout.write(working)
    else:
        print_logic(result, top)


def _hours(text: str) -> Iterator[float]:
    try:
        numbers = [float(part) for part in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) == 1:
        yield numbers[0]
        return
    if len(numbers) != 3 or not (numbers[0] <= numbers[1] < math.inf and 0 < numbers[2] < math.inf):
        remedy = "Write hours as 8760 or 0.5, or a rising range as 0:8760:730."
        raise refusal(f"--time cannot be {quote(text)}.", remedy)
    start, end, step = numbers
    count = 0
    while start + count * step < end - 1e-9 * step:
        yield float(f"{start + count * step:.15g}")
        count += 1
    yield end
