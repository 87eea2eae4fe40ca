import random
from itertools import combinations

import networkx as nx
import pytest

from gridrel.methods.markov.folding import Routes


@pytest.mark.parametrize("seed", range(40))
def test_outages_are_alike_exactly_if_they_leave_the_same_paths(seed):
    chance = random.Random(seed)
    graph = nx.random_labeled_tree(12, seed=seed)
    graph.add_edges_from(chance.sample(range(12), 2) for _ in range(chance.randint(0, 4)))
    target, *sources = chance.sample(range(12), chance.randint(2, 4))
    routes = Routes(graph.edges, sources, target)
    paths = [set(path) for source in sources for path in nx.all_simple_paths(graph, source, target)]

    left_by_effect = {}
    for out in [(), *combinations(range(12), 1), *combinations(range(12), 2)]:
        left = frozenset(index for index, path in enumerate(paths) if path.isdisjoint(out))
        assert left_by_effect.setdefault(routes.effect(out), left) == left
        assert (routes.effect(out) == routes.everything) == (not left)
    assert len(set(left_by_effect.values())) == len(left_by_effect)
