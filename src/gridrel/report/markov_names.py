"""The states and groups of a generated chain, as they are shown. Their ids stay English in results."""

import re

from gridrel.language import current, mark, tr
from gridrel.methods.markov.results import MarkovResult

_GROUPS = {
    "all_up": mark("all_up"),
    "degraded": mark("degraded"),
    "planned": mark("planned repair"),
    "failed": mark("system failed"),
}
_STATE = re.compile(r"(?:(.+?) planned(?:, |$))?(?:(.+) failed(?:, |$))?(no transfer)?", re.DOTALL)


def is_generated(result: MarkovResult) -> bool:
    """False where the names are the user's own."""
    return result.states[0].id == "all_up" and all(state.group in _GROUPS for state in result.states)


def group_text(group: str) -> str:
    """English shows the id. Two messages differ from it, as other tables use those words in another sense."""
    return group if current() == "en" else tr(_GROUPS[group])


def state_text(state: str) -> str:
    if not (found := _STATE.fullmatch(state)):
        return tr("all_up") if state == "all_up" else state
    templates = (mark("{names} planned"), mark("{names} failed"), mark("no transfer"))
    return ", ".join(tr(template, names=part) for template, part in zip(templates, found.groups(), strict=True) if part)
