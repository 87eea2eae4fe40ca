"""The four classes of cause of an object's loss, in one state."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gridrel.methods.aggregate.evaluation import Evaluator
from gridrel.methods.aggregate.parts import NORMAL, named_states
from gridrel.methods.aggregate.states import state_id
from gridrel.methods.assess.objects import NONE
from gridrel.methods.explain.causes import CLASSES, object_events
from gridrel.methods.rows import Rows
from gridrel.model import vocabulary
from gridrel.model.observations import NORMAL_NAMES

_COLUMNS = ("object", "state", "class", "frequency", "outage_h", "share", "members")


def _member(element: str, failing: list[str]) -> str:
    return f"{element}: {', '.join(failing)}" if failing else element


def _classes(evaluator: Evaluator, states: Any, subject: int) -> Iterator[tuple[Any, ...]]:
    network = evaluator.narrowed(states, np.ones(len(states)))
    events = object_events(network, 2, evaluator.subjects.only(subject).watched(network), None)
    events = events.take(events["frequency"] > 1e-14 * events["frequency"].sum()).largest_first("frequency")
    for name in CLASSES:
        own = events.take(events["class"] == name)
        frequency, members = float(own["frequency"].sum()), map(_member, own["element"], own["failing"])
        share = frequency / float(events["frequency"].sum()) if frequency else 0.0
        yield name, frequency, float(own["outage_h"].sum()), share, list(dict.fromkeys(members))


def class_rows(evaluator: Evaluator, references: Sequence[str]) -> Rows:
    """For each subject in each named state. The share is that of the frequency, and the largest members come first."""
    network, records = evaluator.network, []
    names = np.array(evaluator.subjects.names(network), object)
    for reference in references:
        cases = [(NORMAL, evaluator, NONE, names)]
        if not vocabulary.is_one_of(reference, NORMAL_NAMES):
            cases = []
            for row in named_states(network, evaluator.states, reference):
                own, states, is_live = evaluator.alone(row)
                cases.append((state_id(network, evaluator.states[row]), own, states, names[is_live]))
        for state, own, states, live_names in cases:
            for subject, name in enumerate(live_names.tolist()):
                records += [(name, state, *figures) for figures in _classes(own, states, subject)]
    return Rows.of(_COLUMNS, records)
