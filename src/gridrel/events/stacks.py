"""Lists inside fixed arrays, for kernels that may not allocate.

A *stack* keeps its length in cell 0 and its items from cell 1. *Ranges* are a stack of sorted pairs:
the first node of a range, then the node after its last.
"""

from gridrel.jit import Array, inline, kernel


@inline
def push(stack: Array, item: int) -> None:
    stack[0] += 1
    stack[stack[0]] = item


@kernel
def copy(source: Array, target: Array) -> None:
    for index in range(source[0] + 1):
        target[index] = source[index]


@kernel
def sort(stack: Array) -> None:
    """Shell sort: most stacks hold a handful of items, nearly in order."""
    gap = 1
    while 3 * gap + 1 < stack[0] // 3:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap + 1, stack[0] + 1):
            item, place = stack[index], index
            while place > gap and stack[place - gap] > item:
                stack[place] = stack[place - gap]
                place -= gap
            stack[place] = item
        gap //= 3


@inline
def add_range(ranges: Array, first: int, after: int) -> None:
    if ranges[0] > 0 and ranges[ranges[0]] == first:
        ranges[ranges[0]] = after
    elif first < after:
        push(ranges, first)
        push(ranges, after)


@kernel
def intersect(ranges: Array, other: Array, spare: Array) -> None:
    """Keep in `ranges` only what is also in `other`."""
    spare[0] = 0
    here, there = 1, 1
    while here < ranges[0] and there < other[0]:
        first, after = max(ranges[here], other[there]), min(ranges[here + 1], other[there + 1])
        if first < after:
            add_range(spare, first, after)
        if ranges[here + 1] < other[there + 1]:
            here += 2
        else:
            there += 2
    copy(spare, ranges)


@kernel
def complement(ranges: Array, node_count: int, target: Array) -> None:
    target[0] = 0
    first = 0
    for index in range(1, ranges[0], 2):
        add_range(target, first, ranges[index])
        first = ranges[index + 1]
    add_range(target, first, node_count)
