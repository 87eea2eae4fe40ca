"""The logic method's result, in the terminal."""

from collections.abc import Sequence
from decimal import Decimal

from gridrel.methods.logic.result import Importance, LogicResult, ProbabilityResult, TimePoint
from gridrel.model.logic_expression import written_name
from gridrel.report import terminal
from gridrel.report.logic_markup import probability

_LONGEST_FORM = 600
_MOST_NAMES = 30


def print_logic(result: ProbabilityResult, top: int) -> None:
    """`top` is the number of rows in each table; 0 shows all."""
    if result.name:
        terminal.say(result.name, "bold")
    works, fails = result.probability, result.failure_probability
    rows = [("Works", probability(works, fails)), ("Has failed", probability(fails, works))]
    title = "Probability" if result.time_h is None else f"Probability at {result.time_h:.10g} h"
    terminal.table(title, ("", ""), rows, left=(0, 1))
    if result.over_time[1:]:
        headings = ("Time, h", "Works", "Has failed")
        terminal.table("Probability against time", headings, time_rows(result.over_time), left=(1, 2))
    if isinstance(result, LogicResult):
        _print_forms(result)
        _print_sets("cuts", result.cut_count, result.cuts, result.cut_probabilities, "All failed", top)
        _print_sets("paths", result.path_count, result.paths, result.path_probabilities, "All work", top)
        _print_importance(result, top)
    for note in result.notes:
        terminal.say()
        terminal.say(f"Note: {note}")


def time_rows(points: Sequence[TimePoint]) -> list[tuple[str, str, str]]:
    return [
        (
            f"{point.time_h:.10g}",
            probability(point.probability, point.failure_probability),
            probability(point.failure_probability, point.probability),
        )
        for point in points
    ]


def _print_forms(result: LogicResult) -> None:
    def shown(form: str | None) -> str:
        if form is None:
            return "not written: see the notes"
        return form if len(form) <= _LONGEST_FORM else "too long for this table: --steps and --json have it"

    rows = [
        ("Minimal form", shown(result.minimal_form)),
        ("Read-once form", "none exists" if result.read_once is False else shown(result.read_once_form)),
    ]
    title = "Works when" if result.form_of == "works_when" else "Fails when (a name means: has failed)"
    terminal.table(title, ("", ""), rows, left=(0, 1))


def _print_sets(
    kind: str, count: int | None, sets: Sequence[Sequence[str]], chances: Sequence[float], heading: str, top: int
) -> None:
    total = "not counted" if count is None else f"{count:,}" if count < 10**30 else f"{Decimal(count):.6e}"
    rows = [
        (_listing(members, " ", top) or "(the empty set)", probability(chance, 1 - chance))
        for members, chance in zip(sets, chances, strict=True)
    ]
    if not rows:
        terminal.say()
        terminal.say(f"Minimal {kind}: {total}", "bold")
        return
    note = "" if len(rows) == count else f"The {len(rows):,} most probable. --top and --max-sets show more."
    terminal.table(f"Minimal {kind}: {total}", ("Elements", heading), rows, left=(0, 1), note=note)


def _listing(names: Sequence[str], separator: str, top: int) -> str:
    shown = names[:_MOST_NAMES] if top else names
    more = f" ... and {len(names) - len(shown):,} more" if len(shown) < len(names) else ""
    return separator.join(map(written_name, shown)) + more


def _print_importance(result: LogicResult, top: int) -> None:
    idle = set(result.no_effect)
    ranked = [one for one in result.importance if one.id not in idle]
    shown = ranked[: top or None]
    if shown:
        headings = (
            *("Element", "Has\nfailed", "Birnbaum", "Fussell-\nVesely"),
            *("Criticality", "Risk\nachievement", "Risk\nreduction"),
        )
        note = f"The {len(shown):,} most critical of {len(ranked):,}. --top 0 shows all." if shown != ranked else ""
        terminal.table("Importance", headings, [_importance_row(one, result) for one in shown], note=note)
    if result.meanings and shown:
        rows = [(one.id, result.meanings[one.id]) for one in shown]
        terminal.table("Variables", ("Name", "True when"), rows, left=(0, 1))
    if idle:
        terminal.say()
        terminal.say(f"No effect: {_listing(result.no_effect, ', ', top)}")


def _importance_row(one: Importance, result: LogicResult) -> list[str | float]:
    def cell(value: float | None, otherwise: str = "-") -> str | float:
        return otherwise if value is None else value if value < 1e6 else f"{value:.3e}"

    endless = "infinite" if result.failure_probability else "-"
    return [
        *(one.id, one.failure_probability, one.birnbaum, cell(one.fussell_vesely), cell(one.criticality)),
        *(cell(one.risk_achievement_worth), cell(one.risk_reduction_worth, endless)),
    ]
