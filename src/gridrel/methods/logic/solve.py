"""The logic method, from a model to its result."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

from gridrel.language import mark, tr
from gridrel.methods.logic.effort import Budget, NodeLimitError, TooLargeError
from gridrel.methods.logic.function import function_of, is_monotone
from gridrel.methods.logic.importance import influences
from gridrel.methods.logic.minimal_sets import Family, chances_of_a_set_with, minimal_sets
from gridrel.methods.logic.notation import Notation
from gridrel.methods.logic.probability import Odds, function_odds, variable_odds
from gridrel.methods.logic.read_once import read_once_form
from gridrel.methods.logic.result import Importance, LogicResult, ProbabilityResult, TimePoint
from gridrel.methods.logic.terms import (
    TERM_LIMIT,
    Term,
    disjoint_terms,
    in_reading_order,
    irredundant_terms,
    sum_of,
    too_many_terms,
)
from gridrel.methods.logic.working import Forms, Working, check_forms
from gridrel.model.logic import LogicModel
from gridrel.model.logic_expression import NESTING_LIMIT
from gridrel.model.logic_laws import Fixed, NotRepaired, Repaired
from gridrel.problems import InputError, quote, refusal

NAME_LIMIT = 50_000  # in one written form
COUNT_DIGIT_LIMIT = 4_000  # Python and JSON readers refuse much longer integers

_SMALLEST_PRECISE = 1e-290
_NEGATION_NOTE = mark(
    "The function has negation: a failure can help. A cut is then a minimal set of elements whose failure, "
    "with all others working, fails the whole; a path is a minimal set whose working, with all others failed, "
    "makes it work. A further failure may undo a cut, so the cuts do not add up to the function, and "
    "Fussell-Vesely importance is not defined. The probabilities are exact all the same."
)


def too_large(error: TooLargeError, file: str | None) -> InputError:
    remedy = (
        tr("Split the model, or raise --max-nodes (in Python, max_nodes=): a million nodes take about 50 MB.")
        if isinstance(error, NodeLimitError)
        else tr("Split the model.")
    )
    return refusal(f"{tr('The function is too large.')} {error}", remedy, file=file)


class Solution:
    """A model's function and its probabilities. All else is worked out on demand, at the last time given."""

    def __init__(self, model: LogicModel, times_h: Sequence[float], node_limit: int) -> None:
        self.model, self.node_limit = model, node_limit
        self.ids = [element.id for element in model.elements]
        self.notes = list(model.notes)
        times_h = self._times(times_h)
        self.time_h = times_h[-1] if times_h else None
        self._element_odds(self.time_h)  # bad data is refused before the long work
        try:
            self.function = function_of(model, Budget.of(node_limit))
        except TooLargeError as error:
            raise too_large(error, model.file) from None
        points = []
        for time_h in times_h or [math.inf]:
            self.odds = variable_odds(self.function, self._element_odds(time_h))
            self.whole = function_odds(self.function, self.odds)
            points.append(TimePoint(time_h, *self.whole.swapped(model.of_failure)))
        self.over_time = tuple(points) if times_h else ()
        if self.function.top is None:
            self.notes.append(
                tr("The function is constant: the whole works whatever its elements do.")
                if points[-1].probability
                else tr("The function is constant: the whole fails whatever its elements do.")
            )
        elif min(self.whole) < _SMALLEST_PRECISE and all(map(min, self.odds[: len(self.ids)])):
            self.notes.append(
                tr("One probability is below {limit:g}, and has lost its precision.", limit=_SMALLEST_PRECISE)
            )

    def _times(self, times_h: Sequence[float]) -> Sequence[float]:
        model = self.model
        if not times_h and model.mission_time_h is not None:
            self.notes.append(
                tr("No time is given, so the mission time is taken as {time_h:g} h.", time_h=model.mission_time_h)
            )
            return [model.mission_time_h]
        ageing = [one.id for one in model.elements if isinstance(one.law, NotRepaired) and one.law.failure_rate]
        if ageing and not times_h:
            message = tr("{name} has a failure rate and no repair time, so a time is needed.", name=quote(ageing[0]))
            remedy = tr("Give --time in hours (in Python, time_h=), such as 8760 for a year; or add repair_h.")
            raise refusal(message, remedy, file=model.file, table="elements", id=ageing[0])
        if any(isinstance(element.law, Repaired) for element in model.elements):
            meaning = (
                tr("With repair times this is availability at that moment, all having worked at 0 h.")
                if times_h
                else tr("With repair times this is availability at a random moment in the long run.")
            )
            warning = tr("It is not the probability of getting through a period without an outage.")
            self.notes.append(f"{meaning} {warning}")
        elif times_h and all(isinstance(element.law, Fixed) for element in model.elements):
            self.notes.append(tr("Every element has a fixed probability, so the time changes nothing."))
        return times_h

    def _element_odds(self, time_h: float | None) -> list[Odds]:
        """True means what a name means in the function: failed, if it is a function of failure."""
        at = math.inf if time_h is None else time_h
        of_failure = self.model.of_failure
        return [Odds(*element.law.at(at)).swapped(of_failure) for element in self.model.elements]

    @contextmanager
    def _optional(self, loss: str, steps_per_node: int = 0) -> Iterator[Budget]:
        """Work whose passing a limit costs only its own result, and is noted."""
        limit = self.node_limit
        try:
            yield Budget(limit, steps_per_node * limit) if steps_per_node else Budget.of(limit)
        except TooLargeError as error:
            remedy = [tr("A larger --max-nodes (in Python, max_nodes=) may help.")] * isinstance(error, NodeLimitError)
            self.notes.append(" ".join([loss, str(error), *remedy]))

    @cached_property
    def coherent(self) -> bool | None:
        function = self.function
        with self._optional(tr("Whether the function is coherent is not known.")) as budget:
            if function.top is None:
                return True
            return not function.negated and all(is_monotone(one, budget) for one in function.parts.values())
        return None

    def _family(self, loss: str, value: bool) -> Family | None:
        with self._optional(loss) as budget:
            return minimal_sets(self.function, value, bool(self.coherent), budget)
        return None

    @cached_property
    def paths(self) -> Family | None:
        return self._family(tr("The minimal paths are not found."), not self.model.of_failure)

    @cached_property
    def cuts(self) -> Family | None:
        return self._family(tr("The minimal cuts are not found."), self.model.of_failure)

    @cached_property
    def forms(self) -> Forms:
        terms = is_read_once = read_once = disjoint = None
        with self._optional(tr("The minimal form is not written.")) as budget:
            terms = self._minimal_terms(budget)
        with self._optional(tr("The read-once form is not written.")):
            form = read_once_form(self.function, self.ids)
            is_read_once = form is not None
            if form and (form.size > NAME_LIMIT or form.depth > NESTING_LIMIT):
                raise TooLargeError(
                    tr("The limit is {names:,} names or {levels} levels.", names=NAME_LIMIT, levels=NESTING_LIMIT)
                )
            read_once = form.expression if form else None
        if read_once is None and terms is not None:
            with self._optional(tr("The disjoint terms and the polynomial are not written.")):
                disjoint = sum_of(disjoint_terms(terms), self.ids)
        forms = Forms(None if terms is None else sum_of(terms, self.ids), is_read_once, read_once, disjoint)
        check_forms(forms, dict(zip(self.ids, self.odds, strict=False)), self.whole)
        return forms

    def _minimal_terms(self, budget: Budget) -> list[Term]:
        if not self.coherent:
            return irredundant_terms(self.function, budget)
        family = self.cuts if self.model.of_failure else self.paths
        if family is None or family.count > TERM_LIMIT:
            raise too_many_terms()
        sets = family.most_probable([0.5] * len(self.ids), TERM_LIMIT)
        if sum(map(len, sets)) > NAME_LIMIT:
            raise TooLargeError(tr("The limit is {limit:,} names.", limit=NAME_LIMIT))
        return in_reading_order([2 * element for element in members] for members in sets)

    def _listed(self, family: Family | None, most: int) -> tuple[tuple[tuple[str, ...], ...], tuple[float, ...]]:
        if family is None:
            return (), ()
        chances = [odds.true if family.value else odds.false for odds in self.odds[: len(self.ids)]]
        # Sorted factors make equal products equal to the last bit, so that ties keep the table's order.
        ranked = sorted(
            (-math.prod(sorted(chances[one] for one in members), start=1.0), len(members), members)
            for members in family.most_probable(chances, most)
        )
        sets = tuple(tuple(self.ids[one] for one in members) for _, _, members in ranked)
        return sets, tuple(-negative for negative, _, _ in ranked)

    def _count(self, family: Family | None, loss: str) -> int | None:
        with self._optional(loss):
            if family and family.count >= 10**COUNT_DIGIT_LIMIT:
                raise TooLargeError(tr("The limit is {limit:,} digits.", limit=COUNT_DIGIT_LIMIT))
            return family.count if family else None
        return None

    def _importance(self) -> tuple[Importance, ...]:
        of_failure = self.model.of_failure
        found, precise = influences(self.function, self.odds, Budget.of(self.node_limit))
        if not precise:
            self.notes.append(tr("Birnbaum importance below 1e-9 of the failure probability may be imprecise."))
        failing = [odds.swapped(not of_failure) for odds in self.odds]
        in_a_cut: Sequence[float | None] = [None] * len(self.ids)
        if self.coherent and self.cuts:
            loss = tr("Fussell-Vesely importance, of which criticality is a lower bound, is not found.")
            with self._optional(loss, steps_per_node=2) as budget:
                in_a_cut = chances_of_a_set_with(self.cuts, failing, budget)
        risk = self.whole.swapped(not of_failure).true
        measures = []
        for name, odds, influence, share in zip(self.ids, failing, found, in_a_cut, strict=False):
            if_failed, if_working = influence.if_true.true, influence.if_false.true
            if not of_failure:
                if_failed, if_working = influence.if_false.false, influence.if_true.false
            measures.append(
                Importance(
                    id=name,
                    probability=odds.false,
                    failure_probability=odds.true,
                    birnbaum=influence.slope,
                    fussell_vesely=None if share is None else _ratio(min(share, risk), risk),
                    criticality=_ratio(influence.slope * odds.true, risk),
                    risk_achievement_worth=_ratio(if_failed, risk),
                    risk_reduction_worth=_ratio(risk, if_working),
                )
            )
        # Rounding keeps elements that are equally important in the table's order.
        return tuple(sorted(measures, key=lambda one: -float(f"{one.criticality or 0:.9e}")))

    def probabilities(self) -> ProbabilityResult:
        works, fails = self.whole.swapped(self.model.of_failure)
        return ProbabilityResult(
            name=self.model.name,
            time_h=self.time_h,
            probability=works,
            failure_probability=fails,
            over_time=self.over_time,
            notes=tuple(self.notes),
            assumptions=self.model.assumptions,
            warnings=self.model.warnings,
        )

    def analysis(self, max_sets: int) -> LogicResult:
        if self.coherent is False:
            self.notes.append(tr(_NEGATION_NOTE))
        forms, plain = self.forms, Notation()
        paths, path_probabilities = self._listed(self.paths, max_sets)
        cuts, cut_probabilities = self._listed(self.cuts, max_sets)
        path_count = self._count(self.paths, tr("The number of paths is not written."))
        cut_count = self._count(self.cuts, tr("The number of cuts is not written."))
        importance, used = self._importance(), set(self.function.used_elements)
        return LogicResult(
            **vars(self.probabilities()),
            form_of="fails_when" if self.model.of_failure else "works_when",
            coherent=self.coherent,
            minimal_form=plain.logic(forms.minimal) if forms.minimal else None,
            read_once=forms.is_read_once,
            read_once_form=plain.logic(forms.read_once) if forms.read_once else None,
            disjoint_form=plain.logic(forms.disjoint) if forms.disjoint else None,
            polynomial=plain.polynomial(forms.arithmetic, bool(forms.disjoint)) if forms.arithmetic else None,
            path_count=path_count,
            cut_count=cut_count,
            paths=paths,
            cuts=cuts,
            path_probabilities=path_probabilities,
            cut_probabilities=cut_probabilities,
            importance=importance,
            no_effect=tuple(name for index, name in enumerate(self.ids) if index not in used),
            meanings={one.id: one.meaning for one in self.model.elements if one.meaning},
            working=Working(self.model, forms, dict(zip(self.ids, self.odds, strict=False)), self.whole),
        )


def _ratio(numerator: float, denominator: float) -> float | None:
    return numerator / denominator + 0.0 if denominator and math.isfinite(numerator / denominator) else None
