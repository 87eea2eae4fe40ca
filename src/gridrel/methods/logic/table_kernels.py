"""Operations on a table of decision-diagram nodes.

An edge is twice a node's number, plus 1 if it negates the node. Node 0 is the only terminal. A node takes
four cells: its level, its low edge, its high edge, and the next node of its hash bucket. Children always
come before their parents. In a binary diagram the high edge never negates. In a zero-suppressed diagram,
which stands for a family of sets, edge 0 is the family that holds only the empty set, and edge 1 holds none.

A long operation pauses when its steps or the table's room run out, and goes on from its stack. Every cell
of the stack is an edge or negative, so that garbage can be collected during a pause.
"""

from gridrel.jit import Array, inline, kernel

TRUE, FALSE = 0, 1
PAUSED = -1
FRAME = 5
# The cells of `state`.
COUNT, ROOM, STEPS, POSITION, DEPTH = range(5)

_PENDING, _ONCE_MORE = -1, -2


@inline
def mixed(first: int, second: int, third: int) -> int:
    total = first * 0x2545F491 + second * 0x3C6EF35F + third * 0x1B873593
    return total ^ (total >> 23)


@inline
def _unique(nodes: Array, buckets: Array, state: Array, level: int, low: int, high: int) -> int:
    bucket = mixed(low, high, level) & (len(buckets) - 1)
    node: int = buckets[bucket]
    while node:
        if nodes[4 * node + 1] == low and nodes[4 * node + 2] == high and nodes[4 * node] == level:
            return 2 * node
        node = nodes[4 * node + 3]
    node = int(state[COUNT])
    state[COUNT] = node + 1
    nodes[4 * node] = level
    nodes[4 * node + 1] = low
    nodes[4 * node + 2] = high
    nodes[4 * node + 3] = buckets[bucket]
    buckets[bucket] = node
    return 2 * node


@inline
def _cached(cache: Array, f: int, g: int) -> int:
    return 3 * (mixed(f, g, 0) & (len(cache) // 3 - 1))


@inline
def _pause(stack: Array, state: Array, top: int, f: int, g: int) -> int:
    stack[top] = f
    stack[top + 1] = g
    state[DEPTH] = top + 2
    return PAUSED


@kernel
def _conjoin(nodes: Array, buckets: Array, cache: Array, stack: Array, state: Array, f: int, g: int) -> int:
    top = 0
    if state[DEPTH]:
        top = state[DEPTH] - 2
        f, g, state[DEPTH] = stack[top], stack[top + 1], 0
    while True:
        if f > g:
            f, g = g, f
        if f == TRUE or f == g:  # noqa: SIM109
            edge = g
        elif f == FALSE or f == g ^ 1:
            edge = FALSE
        else:
            slot = _cached(cache, f, g)
            if cache[slot] == f and cache[slot + 1] == g:
                edge = cache[slot + 2]
            elif state[STEPS] <= 0 or state[COUNT] >= state[ROOM]:
                return _pause(stack, state, top, f, g)
            else:
                state[STEPS] -= 1
                at_f, at_g = 4 * (f >> 1), 4 * (g >> 1)
                stack[top], stack[top + 1], stack[top + 2] = f, g, _PENDING
                stack[top + 3], stack[top + 4] = f, g
                if nodes[at_f] <= nodes[at_g]:
                    stack[top + 3] = nodes[at_f + 2] ^ (f & 1)
                    f = nodes[at_f + 1] ^ (f & 1)
                if nodes[at_g] <= nodes[at_f]:
                    stack[top + 4] = nodes[at_g + 2] ^ (g & 1)
                    g = nodes[at_g + 1] ^ (g & 1)
                top += FRAME
                continue
        while top and stack[top - 3] != _PENDING:
            top -= FRAME
            f, g, low = stack[top], stack[top + 1], stack[top + 2]
            if low != edge:
                level, negated = min(nodes[4 * (f >> 1)], nodes[4 * (g >> 1)]), edge & 1
                edge = _unique(nodes, buckets, state, level, low ^ negated, edge ^ negated) ^ negated
            slot = _cached(cache, f, g)
            cache[slot], cache[slot + 1], cache[slot + 2] = f, g, edge
        if not top:
            return edge
        stack[top - 3] = edge
        f, g = stack[top - 2], stack[top - 1]


def run_program(
    nodes: Array, buckets: Array, cache: Array, stack: Array, state: Array, values: Array, program: Array
) -> bool:
    """Fill the last values, each with the conjunction of the two that its pair in `program` refers to.

    A reference is twice a value's number, plus 1 to negate it. Returns whether the program has ended.
    """
    length = len(program) // 2
    first = len(values) - length
    for position in range(state[POSITION], length):
        state[POSITION] = position
        if state[STEPS] <= 0 and not state[DEPTH]:
            return False
        left, right = program[2 * position], program[2 * position + 1]
        f, g = values[left >> 1] ^ (left & 1), values[right >> 1] ^ (right & 1)
        edge = _conjoin(nodes, buckets, cache, stack, state, f, g)
        if edge == PAUSED:
            return False
        values[first + position] = edge
        state[STEPS] -= 1
    return True


@kernel
def _without(
    nodes: Array, buckets: Array, cache: Array, stack: Array, state: Array, f: int, g: int, supersets: bool
) -> int:
    """The sets of f that are not in g, nor, with `supersets`, hold one of g. Both hold only minimal sets."""
    top = 0
    if state[DEPTH]:
        top = state[DEPTH] - 2
        f, g, state[DEPTH] = stack[top], stack[top + 1], 0
    while True:
        at_f = 4 * (f >> 1)
        while f > FALSE and nodes[4 * (g >> 1)] < nodes[at_f]:
            g = nodes[4 * (g >> 1) + 1]
        if f == g or (supersets and g == TRUE):
            edge = FALSE
        elif f <= FALSE or g <= FALSE:
            edge = f
        else:
            slot = _cached(cache, f, g)
            if cache[slot] == f and cache[slot + 1] == g:
                edge = cache[slot + 2]
            elif state[STEPS] <= 0 or state[COUNT] >= state[ROOM]:
                return _pause(stack, state, top, f, g)
            else:
                state[STEPS] -= 1
                at_g = 4 * (g >> 1)
                stack[top], stack[top + 1], stack[top + 2] = f, g, _PENDING
                stack[top + 3], stack[top + 4] = (g if supersets else FALSE), _PENDING
                if nodes[at_g] == nodes[at_f]:
                    stack[top + 3], stack[top + 4] = nodes[at_g + 2], (_ONCE_MORE if supersets else _PENDING)
                    g = nodes[at_g + 1]
                f = nodes[at_f + 1]
                top += FRAME
                continue
        while top and stack[top - 3] != _PENDING and stack[top - 1] != _ONCE_MORE:
            top -= FRAME
            f, g, low = stack[top], stack[top + 1], stack[top + 2]
            edge = low if edge == FALSE else _unique(nodes, buckets, state, nodes[4 * (f >> 1)], low, edge)
            slot = _cached(cache, f, g)
            cache[slot], cache[slot + 1], cache[slot + 2] = f, g, edge
        if not top:
            return edge
        if stack[top - 3] == _PENDING:
            stack[top - 3] = edge
            f, g = nodes[4 * (stack[top - 5] >> 1) + 2], stack[top - 2]
        else:
            stack[top - 1] = _PENDING
            f, g = edge, nodes[4 * (stack[top - 4] >> 1) + 1]


def find_minimal_sets(
    nodes: Array,
    buckets: Array,
    cache: Array,
    stack: Array,
    state: Array,
    values: Array,
    edges: Array,
    level: Array,
    outside: Array,
    inside: Array,
    supersets: bool,
) -> bool:
    """Rauzy's recursion. For each of a binary diagram's `edges`, put its family of minimal sets in `values`.

    `inside` and `outside` are the branches taken with a node's variable in the set, and not in it.
    """
    for position in range(state[POSITION], len(edges)):
        state[POSITION] = position
        if not state[DEPTH] and (state[STEPS] <= 0 or state[COUNT] >= state[ROOM]):
            return False
        node, negated = edges[position] >> 1, edges[position] & 1
        low = values[outside[node] ^ negated]
        high = _without(nodes, buckets, cache, stack, state, values[inside[node] ^ negated], low, supersets)
        if high == PAUSED:
            return False
        values[edges[position]] = low if high == FALSE else _unique(nodes, buckets, state, level[node], low, high)
        state[STEPS] -= 1
    return True


def compact(nodes: Array, count: int, roots: Array, renumbered: Array) -> int:
    """Keep only the nodes that `roots` reach, and rewrite the roots. Returns the number kept."""
    for root in roots:
        if root > 0:
            renumbered[root >> 1] = 1
    for node in range(count - 1, 0, -1):
        if renumbered[node]:
            renumbered[nodes[4 * node + 1] >> 1] = 1
            renumbered[nodes[4 * node + 2] >> 1] = 1
    renumbered[0] = 0
    kept = 1
    for node in range(1, count):
        if renumbered[node]:
            renumbered[node] = kept
            low, high = nodes[4 * node + 1], nodes[4 * node + 2]
            nodes[4 * kept] = nodes[4 * node]
            nodes[4 * kept + 1] = 2 * renumbered[low >> 1] + (low & 1)
            nodes[4 * kept + 2] = 2 * renumbered[high >> 1] + (high & 1)
            kept += 1
    for index in range(len(roots)):
        if roots[index] > 0:
            roots[index] = 2 * renumbered[roots[index] >> 1] + (roots[index] & 1)
    return kept


def rehash(nodes: Array, buckets: Array, count: int) -> None:
    for node in range(1, count):
        bucket = mixed(nodes[4 * node + 1], nodes[4 * node + 2], nodes[4 * node]) & (len(buckets) - 1)
        nodes[4 * node + 3] = buckets[bucket]
        buckets[bucket] = node
