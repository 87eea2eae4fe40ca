"""A comparison in the terminal."""

from gridrel.language import localized, localized_code, mark, tr
from gridrel.methods.compare import Comparison, Line
from gridrel.report import terminal
from gridrel.report.assessment import INDICES, index_text

_TABLES = (
    ("loads", "frequency", mark("load"), mark("Interruptions a year")),
    ("loads", "outage_h", mark("load"), mark("Outage, h a year")),
    ("accidents", "frequency", mark("code"), mark("Accidents a year")),
    ("accidents", "unavailability", mark("code"), mark("Unavailability by accident")),
)


def _letter(number: int) -> str:
    return chr(ord("A") + number) if number < 26 else str(number + 1)


def _cells(line: Line) -> list[str]:
    cells = []
    for number, (value, ratio) in enumerate(zip(line.values, line.ratios, strict=True)):
        cells.append(("-" if value is None else index_text(line.figure, value)) + ("*" if number in line.best else " "))
        if number:
            cells.append("" if ratio is None or line.figure == "asai" else localized(f"{ratio:.3g}"))
    return cells


def print_comparison(result: Comparison, top: int) -> None:
    headings = []
    for number, (name, one) in enumerate(zip(result.names, result.assessments, strict=True)):
        title = f": {one.name}" if one.name and one.name != name else ""
        terminal.say(f"{_letter(number)}  " + tr("{name} (order {order})", name=name + title, order=one.order))
        headings += [f"{_letter(number)} ", f"{_letter(number)}/A"] if number else ["A "]
    terminal.say(tr("* marks the best."), "dim")
    rows = [[tr(INDICES[line.figure][0]), *_cells(line)] for line in result.lines["system"] if any(line.values)]
    terminal.table(tr("System"), [tr("index"), *headings], rows)
    for section, figure, subject, title in _TABLES:
        lines = [line for line in result.lines[section] if line.figure == figure]
        lines.sort(key=lambda line: -float(f"{max(value or 0.0 for value in line.values):.9g}"))
        shown = lines[: top or None]
        rows = [
            [localized_code(line.subject) if section == "accidents" else line.subject, *_cells(line)] for line in shown
        ]
        if rows:
            terminal.table(tr(title), [tr(subject), *headings], rows, note=terminal.rows_note(len(shown), len(lines)))
