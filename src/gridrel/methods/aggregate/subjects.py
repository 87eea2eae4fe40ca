"""The objects for which the method is run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridrel.language import tr
from gridrel.methods.assess.objects import NONE, Objects, chosen_objects
from gridrel.model.elements import Indices
from gridrel.model.network import Network
from gridrel.problems import quote, refusal

_OWN_NODE = "?"  # a code keeps a branch from being merged with its neighbours


class Subjects(NamedTuple):
    """Every array of figures has the elements first, then the loads."""

    elements: Indices
    load_rows: Indices

    @property
    def size(self) -> int:
        return len(self.elements) + len(self.load_rows)

    def names(self, network: Network) -> list[str]:
        return [*map(network.cause_name, self.elements.tolist()), *network.tables["loads"]["id"][self.load_rows]]

    def watched(self, network: Network) -> Objects:
        return chosen_objects(network, self.elements, np.searchsorted(network.layout.load_rows, self.load_rows))

    def only(self, index: int) -> "Subjects":
        if index < len(self.elements):
            return Subjects(self.elements[[index]], NONE)
        return Subjects(NONE, self.load_rows[[index - len(self.elements)]])


def find_subjects(network: Network, references: Sequence[str]) -> tuple[Network, Subjects]:
    """With no references, all the loads. Returns also the network in which the subjects can be watched."""
    elements, layout = network.elements, network.layout
    if not references and not len(layout.load_rows):
        raise refusal(tr("The network has no loads."), tr("Name an object with --object."), file=network.file)
    if not references:
        return network, Subjects(NONE, layout.load_rows)
    chosen, loads = [], []
    for reference in references:
        table, row = elements.find(reference, ("loads", *elements.span))
        if table == "loads":
            is_live = row in layout.load_rows
            loads.append(row)
        else:
            chosen.append(elements.span[table].start + row)
            is_live = 0 <= layout.node_of[chosen[-1]] < layout.supplied
        if not is_live:
            message = tr("{name} is not served in the normal state.", name=quote(reference))
            raise refusal(message, tr("Choose another element."), file=network.file)
    subjects = Subjects(*(np.array(list(dict.fromkeys(rows)), np.intp) for rows in (chosen, loads)))
    span = elements.span["branches"]
    branches = [element - span.start for element in chosen if span.start <= element < span.stop]
    return network.with_cells({("branches", "code"): (branches, _OWN_NODE)}) if branches else network, subjects
