"""The chain of one load of a network."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np
from scipy import sparse

from gridrel.language import tr
from gridrel.methods.assess.engine import PROMISED_ERROR, converge
from gridrel.methods.assess.indices import load_rows
from gridrel.methods.assess.loads import LoadPass
from gridrel.methods.assess.sweep import add_interruptions
from gridrel.methods.markov.blocks import FoldedLoad
from gridrel.methods.markov.chain import Chain, Mask, UnsolvedError, Vector
from gridrel.methods.markov.generated import GROUPS, generated_chain, most_states
from gridrel.methods.markov.limit import irreducible_limit
from gridrel.methods.markov.results import Assessed, NetworkPart
from gridrel.methods.markov.solve import dropped_probability_bound
from gridrel.model.markov_arithmetic import Formula
from gridrel.model.markov_models import Component
from gridrel.problems import InputError, quote

_WHOLE_UP_TO_STATES = 2_000
_AIMED_BOUND = 1e-6  # as a share of the unavailability
_MOST_STATES_UNASKED = 150_000
_MOST_CELLS_UNASKED = 30_000_000  # states times blocks
_SAME_CHANCE = 1e-14


def load_chain(load: FoldedLoad, crews: int | None, depth: int | None) -> Chain:
    """With no depth given, the chain is made deeper until what is cut off no longer matters, or it is large."""
    components = [
        Component(
            id=block.id,
            failure_rate=block.failure_rate,
            repair_h=block.repair_h,
            maintenance_rate=block.maintenance_rate,
            maintenance_h=block.maintenance_h,
            needs_crew=1 << place != load.switching_bit,
        )
        for place, block in enumerate(load.blocks)
    ]
    if depth is not None or most_states(components, None) <= _WHOLE_UP_TO_STATES:
        return _chain_to_depth(load, components, crews, depth)
    affordable = min(_MOST_STATES_UNASKED, _MOST_CELLS_UNASKED // len(components))
    depth = 1
    while True:
        chain = _chain_to_depth(load, components, crews, depth)
        if chain.cut_off is None or most_states(components, depth + 1) > affordable or _is_deep_enough(chain):
            return chain
        depth += 1


def _is_deep_enough(chain: Chain) -> bool:
    try:
        limit = irreducible_limit(chain.rates)
    except UnsolvedError:
        return True  # solving it for the result will say so
    return dropped_probability_bound(chain, limit) <= _AIMED_BOUND * float(limit[~chain.works].sum())


def _chain_to_depth(load: FoldedLoad, components: list[Component], crews: int | None, depth: int | None) -> Chain:
    batches: list[Vector] = []

    def surely_works(up: Mask) -> Mask:
        rows = np.packbits(~up, axis=1, bitorder="little")
        batches.append(np.array([load.dark_chance(int.from_bytes(row.tobytes(), "little")) for row in rows]))
        return np.asarray(batches[-1] == 0)

    chain = generated_chain(components, surely_works, crews, depth)
    dark = np.concatenate(batches)
    return _split_by_transfer(chain, dark) if np.any((dark > 0) & (dark < 1)) else chain


def _split_by_transfer(chain: Chain, dark: Vector) -> Chain:
    """Make two of each state in which the load's supply depends on whether ties can take it: lit, and dark.

    The draws hold for the whole event, so a failure never brings supply back, and a repair never takes it
    away. That fixes how each transition divides, and keeps each state's chance of being dark.
    """
    exists = np.column_stack((dark < 1, dark > 0))
    number = np.cumsum(exists, dtype=np.int32).reshape(exists.shape) - 1
    origin, is_dark = np.nonzero(exists)
    chance = np.column_stack((1 - dark, dark))

    arrows = chain.rates.tocoo()
    before, after = dark[arrows.row], dark[arrows.col]
    rise = np.where(abs(after - before) > _SAME_CHANCE, after - before, 0.0)
    joint = {(0, 0): 1 - np.maximum(before, after), (0, 1): rise, (1, 0): -rise, (1, 1): np.minimum(before, after)}
    rates = sparse.csr_array((len(origin), len(origin)))
    for (was_dark, gets_dark), both in joint.items():
        occurs = both > 0
        sources, targets = arrows.row[occurs], arrows.col[occurs]
        parts = arrows.data[occurs] * (both[occurs] / chance[sources, was_dark])
        rates += sparse.csr_array((parts, (number[sources, was_dark], number[targets, gets_dark])), rates.shape)

    def name_of(state: int) -> str:
        was_split = is_dark[state] and dark[origin[state]] < 1
        return chain.name_of(int(origin[state])) + (", no transfer" if was_split else "")  # not a message

    def formula_of(source: int, target: int) -> Formula:
        whole = chain.formula_of(int(origin[source]), int(origin[target]))
        share = float(f"{rates[source, target] / chain.symbols[whole.names[0]]:.12g}")
        return whole if share == 1 else Formula.of_number(share).combined("*", whole)

    group_of = np.where(is_dark | (origin == 0), chain.group_of[origin], GROUPS.index("degraded"))
    cut_off = chain.cut_off and replace(chain.cut_off, dropped_rates=chain.cut_off.dropped_rates[origin])
    return replace(
        chain,
        rates=rates,
        works=is_dark == 0,
        group_of=group_of,
        name_of=name_of,
        formula_of=formula_of,
        cut_off=cut_off,
    )


def network_part(load: FoldedLoad, has_few_crews: bool) -> NetworkPart:
    """The blocks, and how the chain stands to `assess`."""
    differences = tuple(_differences(load, has_few_crews))
    return NetworkPart(load=load.id, blocks=load.blocks, leaves_out=differences, assess=_assessed(load))


def _assessed(load: FoldedLoad) -> Assessed | None:
    """From the pass over loads alone: the accident table would take far longer than the chain."""
    network = load.network
    try:
        swept = converge(
            network, add_interruptions, lambda engine: LoadPass(engine, network.settings.order).run(), None
        )
    except InputError:
        return None
    loads = load_rows(network, swept.result)
    row = loads["id"].tolist().index(load.id)
    figures = {field.name: float(loads[field.name][row]) for field in fields(Assessed)}
    # Second order turns negative where outages are heavy. A chain still holds there.
    return Assessed(**figures) if min(figures.values()) > -PROMISED_ERROR else None


def _differences(load: FoldedLoad, has_few_crews: bool) -> Iterator[str]:
    settings = load.network.settings
    yield tr("Momentary interruptions.")
    if load.switching_bit:
        yield tr(
            "Switching, stuck switches, relay failures and temporary faults during another outage. They count only as "
            "in the normal state, in the block {name}.",
            name=quote(load.blocks[-1].id),
        )
    else:
        yield tr(
            "Switching, stuck switches, relay failures and temporary faults during another outage. They count only as "
            "in the normal state, and there add nothing."
        )
    yield tr("The separate times of a block's elements: each block has one exponential time, at their mean.")
    if any(block.maintenance_rate for block in load.blocks):
        yield tr("Maintenance that falls due while any block is out: here it starts only when all are up.")
    if settings.overlap == "half":
        yield tr("The setting 'overlap: half': overlaps are exponential.")
    if has_few_crews:
        yield tr("The crews' work on elements that are in no block. In assess, no repair waits for a crew.")
    if any(block.maintenance_rate and load.dark_chance(1 << place) for place, block in enumerate(load.blocks)):
        yield tr("The split of planned from forced interruptions: both are failures here. See the group 'planned'.")
    if settings.order == 1:
        yield tr("The setting 'order: 1': the chain counts outages that overlap, and assess then does not.")
