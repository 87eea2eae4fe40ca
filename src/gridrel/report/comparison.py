"""A comparison in the terminal."""

from gridrel.methods.compare import Comparison, Line
from gridrel.report import terminal
from gridrel.report.assessment import INDICES, index_text

_TABLES = (
    ("loads", "frequency", "load", "Interruptions a year"),
    ("loads", "outage_h", "load", "Outage, h a year"),
    ("accidents", "frequency", "code", "Accidents a year"),
    ("accidents", "unavailability", "code", "Unavailability by accident"),
)


def _letter(number: int) -> str:
    return chr(ord("A") + number) if number < 26 else str(number + 1)


def _cells(line: Line) -> list[str]:
    cells = []
    for number, (value, ratio) in enumerate(zip(line.values, line.ratios, strict=True)):
        cells.append(("-" if value is None else index_text(line.figure, value)) + ("*" if number in line.best else " "))
        if number:
            cells.append("" if ratio is None or line.figure == "asai" else f"{ratio:.3g}")
    return cells


def print_comparison(result: Comparison, top: int) -> None:
    headings = []
    for number, (name, one) in enumerate(zip(result.names, result.assessments, strict=True)):
        title = f": {one.name}" if one.name and one.name != name else ""
        terminal.say(f"{_letter(number)}  {name}{title} (order {one.order})")
        headings += [f"{_letter(number)} ", f"{_letter(number)}/A"] if number else ["A "]
    terminal.say("* marks the best.", "dim")
    rows = [[INDICES[line.figure][0], *_cells(line)] for line in result.lines["system"] if any(line.values)]
    terminal.table("System", ["index", *headings], rows)
    for section, figure, subject, title in _TABLES:
        lines = [line for line in result.lines[section] if line.figure == figure]
        lines.sort(key=lambda line: -max(value or 0.0 for value in line.values))
        shown = lines[: top or None]
        note = f"{len(shown)} of {len(lines):,} rows. --top 0 shows all." if len(shown) < len(lines) else ""
        if shown:
            terminal.table(title, [subject, *headings], ([line.subject, *_cells(line)] for line in shown), note=note)
