"""The logic method's result, in the terminal."""

from collections.abc import Sequence
from decimal import Decimal

from gridrel.language import localized, mark, tr
from gridrel.methods.logic.result import Importance, LogicResult, ProbabilityResult, TimePoint
from gridrel.model.logic_expression import written_name
from gridrel.report import terminal
from gridrel.report.logic_markup import probability

_LONGEST_FORM = 600
_MOST_NAMES = 30
_IMPORTANCE_HEADINGS = (
    *(mark("Element"), mark("Has\nfailed"), mark("Birnbaum"), mark("Fussell-\nVesely")),
    *(mark("Criticality"), mark("Risk\nachievement"), mark("Risk\nreduction")),
)


def print_logic(result: ProbabilityResult, top: int) -> None:
    """`top` is the number of rows in each table; 0 shows all."""
    if result.name:
        terminal.say(result.name, "bold")
    works, fails = result.probability, result.failure_probability
    rows = [(tr("Works"), probability(works, fails)), (tr("Has failed"), probability(fails, works))]
    title = tr("Probability") if result.time_h is None else tr("Probability at {time_h:.10g} h", time_h=result.time_h)
    terminal.table(title, ("", ""), rows, left=(0, 1))
    if result.over_time[1:]:
        headings = (tr("Time, h"), tr("Works"), tr("Has failed"))
        terminal.table(tr("Probability against time"), headings, time_rows(result.over_time), left=(1, 2))
    if isinstance(result, LogicResult):
        _print_forms(result)
        title = tr("Minimal cuts: {count}", count=count_text(result.cut_count))
        _print_sets(title, result.cut_count, result.cuts, result.cut_probabilities, tr("All failed"), top)
        title = tr("Minimal paths: {count}", count=count_text(result.path_count))
        _print_sets(title, result.path_count, result.paths, result.path_probabilities, tr("All work"), top)
        _print_importance(result, top)
    for note in result.notes:
        terminal.say()
        terminal.say(tr("Note: {note}", note=note))


def time_rows(points: Sequence[TimePoint]) -> list[tuple[str, str, str]]:
    return [
        (
            localized(f"{point.time_h:.10g}"),
            probability(point.probability, point.failure_probability),
            probability(point.failure_probability, point.probability),
        )
        for point in points
    ]


def _print_forms(result: LogicResult) -> None:
    def shown(form: str | None) -> str:
        if form is None:
            return tr("not written: see the notes")
        return form if len(form) <= _LONGEST_FORM else tr("too long for this table: --steps and --json have it")

    rows = [
        (tr("Minimal form"), shown(result.minimal_form)),
        (tr("Read-once form"), tr("none exists") if result.read_once is False else shown(result.read_once_form)),
    ]
    title = tr("Works when") if result.form_of == "works_when" else tr("Fails when (a name means: has failed)")
    terminal.table(title, ("", ""), rows, left=(0, 1))


def count_text(count: int | None) -> str:
    if count is None:
        return tr("not counted")
    return localized(f"{count:,}" if count < 10**30 else f"{Decimal(count):.6e}")


def _print_sets(
    title: str, count: int | None, sets: Sequence[Sequence[str]], chances: Sequence[float], heading: str, top: int
) -> None:
    rows = [
        (_listing(members, " ", top) or tr("(the empty set)"), probability(chance, _rest(chance)))
        for members, chance in zip(sets[: top or None], chances, strict=False)
    ]
    if not rows:
        terminal.say()
        terminal.say(title, "bold")
        return
    note = (
        ""
        if len(rows) == count
        else tr("The {count:,} most probable. --top and --max-sets show more.", count=len(rows))
    )
    terminal.table(title, (tr("Elements"), heading), rows, left=(0, 1), note=note)


def _rest(chance: float) -> float:
    """1 - chance, where a float holds enough of its digits."""
    return 1 - chance if 1 - chance > 1e-11 else 0.0


def _listing(names: Sequence[str], separator: str, top: int) -> str:
    shown = names[:_MOST_NAMES] if top else names
    text, rest = separator.join(map(written_name, shown)), len(names) - len(shown)
    return tr("{names} ... and {count:,} more", names=text, count=rest) if rest else text


def _print_importance(result: LogicResult, top: int) -> None:
    idle = set(result.no_effect)
    ranked = [one for one in result.importance if one.id not in idle]
    shown = ranked[: top or None]
    if shown:
        headings = [tr(heading) for heading in _IMPORTANCE_HEADINGS]
        note = (
            tr("The {count:,} most critical of {total:,}. --top 0 shows all.", count=len(shown), total=len(ranked))
            if shown != ranked
            else ""
        )
        terminal.table(tr("Importance"), headings, [_importance_row(one, result) for one in shown], note=note)
    if result.meanings and shown:
        rows = [(one.id, result.meanings[one.id]) for one in shown]
        terminal.table(tr("Variables"), (tr("Name"), tr("True when")), rows, left=(0, 1))
    if idle:
        terminal.say()
        terminal.say(tr("No effect: {names}", names=_listing(result.no_effect, ", ", top)))


def _importance_row(one: Importance, result: LogicResult) -> list[str | float]:
    def cell(value: float | None, otherwise: str = "-") -> str | float:
        return otherwise if value is None else value if value < 1e6 else localized(f"{value:.3e}")

    endless = tr("infinite") if result.failure_probability else "-"
    return [
        *(one.id, one.failure_probability, one.birnbaum, cell(one.fussell_vesely), cell(one.criticality)),
        *(cell(one.risk_achievement_worth), cell(one.risk_reduction_worth, endless)),
    ]
