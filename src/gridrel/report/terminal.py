"""Building blocks of terminal output. Everything printed goes through here, so users' text stays text."""

import math
import re
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from gridrel.language import localized, tr, tr_count
from gridrel.problems import Problem

# Control characters, marks that reverse the text's direction, and halves of surrogate pairs.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_WIDTH_WHEN_PIPED = 200


def console(stderr: bool = False) -> Console:
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if is_terminal else _WIDTH_WHEN_PIPED
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def safe(text: str) -> str:
    return _UNSAFE.sub(lambda found: found.group().encode("unicode_escape").decode(), text)


def number(value: float, digits: int = 4) -> str:
    """A figure to `digits` significant digits, with an exponent only where it is very small. It is localized."""
    value = float(f"{value:.12g}")  # equal figures must not print differently for their last bit
    if value == 0:
        return "0"
    if abs(value) < 1e-3:
        return localized(f"{value:.{digits - 1}e}")
    return localized(f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}")


def say(text: str = "", style: str = "", stderr: bool = False) -> None:
    """Print one line."""
    console(stderr).print(Text(safe(text), style=style), soft_wrap=True)


def table(
    title: str,
    headings: Sequence[str],
    rows: Iterable[Sequence[str | float]],
    left: Sequence[int] = (0,),
    note: str = "",
) -> None:
    """Print a table. The columns in `left` hold text, and the others figures, which are never cut short."""
    cells = [[safe(cell) if isinstance(cell, str) else number(cell) for cell in row] for row in rows]
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, show_header=any(headings))
    for index, heading in enumerate(headings):
        lines = Text("\n".join(map(safe, heading.split("\n"))))
        if index in left:
            grid.add_column(lines, overflow="fold")
        else:
            widest = max((cell_len(row[index]) for row in cells), default=0)
            grid.add_column(lines, justify="right", overflow="fold", min_width=widest)
    for row in cells:
        grid.add_row(*map(Text, row))
    say()
    say(title, "bold")
    console().print(grid, crop=False)
    if note:
        say(note, "dim")


def rows_note(shown: int, total: int) -> str:
    """The note under a table, if it is cut short."""
    return tr("{shown} of {total:,} rows. --top 0 shows all.", shown=shown, total=total) if shown < total else ""


def print_problems(label: str, problems: Sequence[Problem], most: int | None = None, stderr: bool = True) -> None:
    """Print errors or warnings, one a line. `label` is "error" or "warning" in any language."""
    is_error = label == "error"
    for problem in problems[:most]:
        lead = (tr("error:"), "bold red") if is_error else (tr("warning:"), "yellow")
        console(stderr).print(Text.assemble(lead, " ", safe(str(problem))), soft_wrap=True)
    if most is not None and (count := len(problems) - most) > 0:
        if is_error:
            more = tr_count("... and {count:,} more error.", "... and {count:,} more errors.", count)
        else:
            more = tr_count("... and {count:,} more warning.", "... and {count:,} more warnings.", count)
        say(more + " " + tr("'gridrel check --json' lists them all."), stderr=stderr)
