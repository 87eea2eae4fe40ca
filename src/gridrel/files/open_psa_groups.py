"""Open-PSA's common-cause groups. Each set of members that fails together becomes an event of its own."""

import math
from dataclasses import dataclass
from itertools import combinations

from gridrel.files.open_psa_values import Probability, Values
from gridrel.files.open_psa_xml import Tag
from gridrel.language import tr
from gridrel.model.logic import Element
from gridrel.model.logic_laws import Chance
from gridrel.problems import quote

MEMBER_LIMIT = 12  # of a group in which any subset can fail: 4,095 events
_FIRST_LEVEL = {"beta-factor": 2, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}
_SUM_TOLERANCE = 1e-4  # factors are published rounded


@dataclass(frozen=True)
class _SharedFailure:
    """The law of the event in which exactly `size` given members fail together."""

    group: Tag
    model: str
    member_count: int
    size: int
    total: Probability
    factors: tuple[Probability, ...]

    def at(self, time_h: float) -> Chance:
        total = self.total.at(time_h)
        share = self._share([factor.at(time_h) for factor in self.factors])
        return Chance(total.works + (1 - share) * total.fails, share * total.fails)

    def _share(self, chances: list[Chance]) -> float:
        factors, size = [chance.fails for chance in chances], self.size
        if self.model == "beta-factor":
            return chances[0].works if size == 1 else factors[0]
        subsets = math.comb(self.member_count - 1, size - 1)
        if self.model == "MGL":
            goes_no_further = chances[size - 1].works if size <= len(factors) else 1.0
            return math.prod(factors[: size - 1]) * goes_no_further / subsets
        if not any(factors) or (self.model == "phi-factor" and abs(sum(factors) - 1) > _SUM_TOLERANCE):
            message = tr(
                "The factors of {name} add up to {total:g}.",
                name=quote(self.group.attribute("name")),
                total=sum(factors),
            )
            raise self.group.refusal(message, tr("They must add up to 1."))
        if self.model == "phi-factor":
            return factors[size - 1]
        weighted = sum(level * factor for level, factor in enumerate(factors, 1))
        return size * factors[size - 1] / weighted / subsets


def members_of(group: Tag) -> list[Tag]:
    members = _part(group, "members")
    members.check_count(2)
    for member in members.children:
        if member.kind != "basic-event":
            raise member.unsupported(tr("List the members as <basic-event>."))
        member.check_count(0, 0)
    return members.children


def group_events(
    group: Tag, members: list[str], scope: tuple[str, ...], values: Values
) -> list[tuple[Element, tuple[str, ...]]]:
    """The independent events of a group, each with the members that it fails."""
    name, model = group.attribute("name"), group.attribute("model")
    if model not in _FIRST_LEVEL:
        message = tr("The common-cause model {model} is not supported.", model=quote(model))
        raise group.refusal(message, tr("Use one of: {names}.", names=", ".join(_FIRST_LEVEL)))
    if model != "beta-factor" and len(members) > MEMBER_LIMIT:
        message = tr(
            "The group {name} is over the limit of {limit} members for {model}.",
            name=quote(name),
            limit=MEMBER_LIMIT,
            model=model,
        )
        raise group.refusal(message, tr("Split it, or use beta-factor."))
    total = values.quantity(_part(group, "distribution").only_child(), scope, name)
    factors = tuple(
        values.quantity(factor.only_child(), scope, f"{name}/factor") for factor in _factors(group, model, len(members))
    )
    largest = len(factors) + _FIRST_LEVEL[model] - 1
    events = []
    for size in (1, len(members)) if model == "beta-factor" else range(1, largest + 1):
        law = _SharedFailure(group, model, len(members), size, total, factors)
        events += [(Element(f"[{' '.join(hit)}]", law), hit) for hit in combinations(members, size)]
    return events


def _part(group: Tag, kind: str) -> Tag:
    found = [child for child in group.children if child.kind == kind]
    if len(found) != 1:
        message = tr(
            "The group {name} has {count} <{tag}>.", name=quote(group.attribute("name")), count=len(found), tag=kind
        )
        raise group.refusal(message, tr("Give it exactly one."))
    return found[0]


def _factors(group: Tag, model: str, member_count: int) -> list[Tag]:
    """The factors in the order of their levels, which must leave no gap."""
    factors: list[Tag] = []
    for child in group.children:
        if child.kind not in ("members", "distribution"):
            factors += child.children if child.kind == "factors" else [child]
    first = _FIRST_LEVEL[model]
    by_level: dict[int, Tag] = {}
    level = first - 1
    for factor in factors:
        if factor.kind != "factor":
            raise factor.unsupported()
        level = factor.whole_number("level") if "level" in factor.attributes else level + 1
        by_level[level] = factor
    levels = sorted(by_level)
    if model == "beta-factor":
        is_sound, remedy = len(factors) == 1 and level in (2, member_count), tr("Give one factor.")
    else:
        is_sound = bool(factors) and levels == list(range(first, member_count + 1))[: len(factors)]
        is_sound &= len(levels) == len(factors)
        remedy = tr(
            "Give one factor for each level from {first}, up to {last} at most.", first=first, last=member_count
        )
    if not is_sound:
        message = tr(
            "The factors of {name} do not fit the model {model}.", name=quote(group.attribute("name")), model=model
        )
        raise group.refusal(message, remedy)
    return [by_level[level] for level in levels]
