"""Groups the loads into feeders, for totals."""

from typing import NamedTuple

import numpy as np

from gridrel.model import graph, grid
from gridrel.model.cells import Column
from gridrel.model.elements import Elements, Indices
from gridrel.model.grid import Layout


class Feeders(NamedTuple):
    ids: Column  # of the switch or source at the head
    of_load: Indices


def find_feeders(elements: Elements, layout: Layout) -> Feeders:
    """A feeder begins at the first breaker or recloser that feeds radially, and feeds no switchboard.

    A switchboard is a zone that two or more breakers leave, or one and an open coupler. A load under no such switch
    is counted under the last breaker that feeds it radially, or else under its source.
    """
    tree = layout.grid
    count = len(tree.kind)
    nodes = np.arange(count)
    is_radial = (tree.kind <= grid.RECLOSER) & (tree.link_h != grid.ALWAYS)
    leaving = np.bincount(tree.zone[tree.parent[is_radial & (tree.kind == grid.BREAKER)]], minlength=count)
    couplers = tree.kind[tree.tie_node] == grid.BREAKER
    leaving[tree.zone[np.append(tree.tie_from[couplers], tree.tie_to[couplers])]] += 1
    feeds_no_board = graph.sum_below(leaving >= 2, tree.end) == 0
    first = graph.least_above(np.where(is_radial & feeds_no_board, nodes, count), tree.parent)
    last = -graph.least_above(np.where(is_radial | (tree.kind == grid.SOURCE), -nodes, 0), tree.parent)
    head = np.where(first < count, first, last).astype(np.intp)[layout.load_node]
    heads, of_load = np.unique(layout.element_at[head], return_inverse=True)
    return Feeders(elements.ids[heads], of_load)
