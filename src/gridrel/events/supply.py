"""What is dark once the cuts are made and the ties are closed.

The cuts break the tree into *pieces*. Only pieces with a chord can be fed again, and only their chords are
looked at, so the cost depends on the size of the event and not on that of the network.
"""

from gridrel.events.draws import fails, forks, transfer_draw
from gridrel.events.stacks import add_range, push, sort
from gridrel.events.work import State, Work, may_change_at, new_stamp
from gridrel.jit import inline, kernel
from gridrel.model.graph import find_root
from gridrel.model.grid import ONE_WAY, Grid

_DARK, _LIVE = -1, 0  # every other piece has a number from 1
_WHOLE, _CERTAIN_PARTS = 0, -1  # every other focus is a part's number
_SPLIT_FROM_TIES = 4


@kernel
def find_dark(grid: Grid, state: State, work: Work, tie_h: float, manual_h: float, may_split: bool) -> None:
    """Leave in `work.dark` the nodes without supply, and in `work.closed` the ties that feed.

    Ties conduct that can close by `tie_h`: by themselves, or by hand if operable by `manual_h`.
    With `may_split`, parts that hang on different uncertain ties are played one at a time, and `work.dark`
    holds one part. That suits sums over loads, and turns a product of draws into a sum.
    """
    for index in range(1, state.cuts[0] + 1):
        push(work.cuts, state.cuts[index])
    while True:
        _find_pieces(grid, state, work, tie_h)
        island = _follow_chords(grid, state, work, tie_h)
        if island == 0:
            break
        push(work.cuts, island)  # a dead island, such as a standby line, may pass supply on
    focus = _WHOLE
    if may_split and work.candidates[0] >= _SPLIT_FROM_TIES:
        focus = _choose_focus(grid, work, manual_h)
    work.closed[0] = 0
    if work.candidates[0]:
        _close_ties(grid, state, work, manual_h, focus)
    work.dark[0] = 0
    for segment in range(1, work.segment_start[0]):
        piece = work.segment_piece[segment]
        if piece == _DARK:
            is_dark = focus <= _WHOLE
        else:
            piece = find_root(work.piece_link, piece)
            is_dark = not work.piece_is_live[piece] and _is_in_focus(work, piece, focus)
        if is_dark:
            add_range(work.dark, work.segment_start[segment], work.segment_start[segment + 1])


@inline
def _begin_segment(work: Work, node: int, piece: int) -> None:
    if work.segment_start[0] == 0 or work.segment_start[work.segment_start[0]] != node:
        push(work.segment_start, node)
    work.segment_piece[work.segment_start[0]] = piece


@inline
def _find_pieces(grid: Grid, state: State, work: Work, tie_h: float) -> None:
    """Divide the numbering into segments, each of one piece."""
    stamp = new_stamp(work)
    for index in range(1, work.cuts[0] + 1):
        work.cut_at[work.cuts[index]] = stamp
    work.marks[0] = pieces = 0
    work.piece_link[_LIVE], work.piece_is_live[_LIVE] = _LIVE, 1
    for index in range(1, work.cuts[0] + 1):
        node = work.cuts[index]
        if work.seen[node] == stamp:
            continue
        work.seen[node] = stamp
        if grid.parent[node] < 0 or work.cut_at[grid.parent[node]] != stamp:
            push(work.marks, node)
            work.piece_of[node] = _DARK
        for edge in range(grid.neighbour_start[node], grid.plain_start[node]):
            child = grid.neighbours[edge]
            if grid.parent[child] != node or work.cut_at[child] == stamp:
                continue
            if state.link_h[child] > tie_h:
                may_change_at(work, state.link_h[child])
                continue
            pieces += 1
            push(work.marks, child)
            work.piece_of[child] = work.piece_link[pieces] = pieces
            work.piece_is_live[pieces] = 0
    work.piece_count[0] = pieces
    sort(work.marks)
    push(work.marks, work.node_count)
    work.segment_start[0] = work.nest[0] = 0
    _begin_segment(work, 0, _LIVE)
    for index in range(1, work.marks[0] + 1):
        node = work.marks[index]
        while work.nest[0] and grid.end[work.nest[work.nest[0]]] <= node:
            work.nest[0] -= 1
            outer = work.piece_of[work.nest[work.nest[0]]] if work.nest[0] else _LIVE
            _begin_segment(work, grid.end[work.nest[work.nest[0] + 1]], outer)
        _begin_segment(work, node, work.piece_of[node])
        push(work.nest, node)


@inline
def _piece_at(work: Work, node: int) -> int:
    low, high = 1, work.segment_start[0]
    while high - low > 1:
        middle = (low + high) >> 1
        if work.segment_start[middle] <= node:
            low = middle
        else:
            high = middle
    piece: int = work.segment_piece[low]
    return piece


@inline
def _follow_chords(grid: Grid, state: State, work: Work, tie_h: float) -> int:
    """Join the pieces that closed chords connect, and list the ties. Stops at an island that is not cut yet."""
    work.candidates[0] = 0
    for segment in range(1, work.segment_start[0]):
        piece = work.segment_piece[segment]
        if piece <= _LIVE:
            continue
        first, after = work.segment_start[segment], work.segment_start[segment + 1]
        for chord in range(grid.chord_start[first], grid.chord_start[after]):
            tie, far = grid.chord_tie[chord], grid.chord_far[chord]
            rank = tie
            if tie >= 0:
                switch = grid.tie_node[tie]
                if work.cut_at[switch] == work.stamp[0]:
                    continue
                if not state.is_closed[switch]:
                    rank += work.tie_count  # those that the state has closed come first
                    ready_h = 0.0 if grid.tie_auto[tie] else grid.switching_h[switch]
                    if ready_h > tie_h:
                        may_change_at(work, ready_h)
                        continue
            other = _piece_at(work, far)
            if other == _LIVE and grid.island[far]:
                island: int = grid.island[far]
                return island
            if other in (_DARK, piece):
                continue
            if tie < 0:
                one, two = find_root(work.piece_link, piece), find_root(work.piece_link, other)
                work.piece_link[max(one, two)] = min(one, two)
            elif far == grid.tie_to[tie]:
                work.tie_from_piece[tie], work.tie_to_piece[tie] = piece, other
                push(work.candidates, rank)
            elif other == _LIVE:
                work.tie_from_piece[tie], work.tie_to_piece[tie] = other, piece
                push(work.candidates, rank)
    return 0


@kernel
def _choose_focus(grid: Grid, work: Work, manual_h: float) -> int:
    for piece in range(work.piece_count[0] + 1):
        work.piece_part[piece] = find_root(work.piece_link, piece)
        work.piece_is_uncertain[piece] = 0
    for index in range(1, work.candidates[0] + 1):
        tie = work.candidates[index] % work.tie_count
        one = find_root(work.piece_part, work.tie_from_piece[tie])
        two = find_root(work.piece_part, work.tie_to_piece[tie])
        switch = grid.tie_node[tie]
        may_stick = grid.switching_h[switch] > manual_h and grid.stuck_probability[switch] > 0.0
        part = max(one, two)
        if min(one, two) != _LIVE:
            work.piece_part[min(one, two)] = part
            work.piece_is_uncertain[part] |= work.piece_is_uncertain[min(one, two)]
        if may_stick or grid.tie_probability[tie] < 1.0:
            work.piece_is_uncertain[part] = 1
    for part in range(1, work.piece_count[0] + 1):
        if work.piece_part[part] == part and work.piece_is_uncertain[part] and forks(work, part):
            return part
    return _CERTAIN_PARTS


@inline
def _is_in_focus(work: Work, piece: int, focus: int) -> bool:
    if focus == _WHOLE:
        return True
    part = find_root(work.piece_part, piece)
    return not work.piece_is_uncertain[part] if focus == _CERTAIN_PARTS else part == focus


@inline
def _closes(grid: Grid, state: State, work: Work, tie: int, is_from_live: bool, manual_h: float) -> bool:
    switch = grid.tie_node[tie]
    if state.is_closed[switch]:
        return True
    if grid.switching_h[switch] > manual_h:
        may_change_at(work, grid.switching_h[switch])
        if not grid.tie_auto[tie] or (grid.tie_auto[tie] == ONE_WAY and not is_from_live):
            return False
        if fails(work, switch, grid.stuck_probability[switch]):
            return False
    return not fails(work, transfer_draw(work, switch), 1.0 - grid.tie_probability[tie])


@kernel
def _close_ties(grid: Grid, state: State, work: Work, manual_h: float, focus: int) -> None:
    """Close the first tie that joins a live side to a dead one, and start again."""
    sort(work.candidates)
    index = 0
    while index < work.candidates[0]:
        index += 1
        tie = work.candidates[index] % work.tie_count
        feeding = find_root(work.piece_link, work.tie_from_piece[tie])
        fed = find_root(work.piece_link, work.tie_to_piece[tie])
        is_from_live = work.piece_is_live[feeding] == 1
        if work.piece_is_live[feeding] == work.piece_is_live[fed]:
            continue
        if not is_from_live:
            feeding, fed = fed, feeding
        if _is_in_focus(work, fed, focus) and _closes(grid, state, work, tie, is_from_live, manual_h):
            work.piece_is_live[fed] = 1
            push(work.closed, tie)
            work.closed_from[work.closed[0]], work.closed_into[work.closed[0]] = feeding, fed
            index = 0
    if work.closed[0]:
        _load_ties(grid, work)


@inline
def _load_ties(grid: Grid, work: Work) -> None:
    """Add up what hangs behind each closed tie, in `piece_mw` and `piece_needed` of the piece that it feeds."""
    for piece in range(work.piece_count[0] + 1):
        work.piece_mw[piece], work.piece_needed[piece] = 0.0, 0
    for segment in range(1, work.segment_start[0]):
        if work.segment_piece[segment] > _LIVE:
            piece = find_root(work.piece_link, work.segment_piece[segment])
            first, after = work.segment_start[segment], work.segment_start[segment + 1]
            work.piece_mw[piece] += grid.peak_mw_before[after] - grid.peak_mw_before[first]
            work.piece_needed[piece] += grid.needed_before[after] - grid.needed_before[first]
    for index in range(work.closed[0], 0, -1):
        tie, feeding, fed = work.closed[index], work.closed_from[index], work.closed_into[index]
        work.tie_mw[tie] = max(work.tie_mw[tie], work.piece_mw[fed])
        work.piece_mw[feeding] += work.piece_mw[fed]
        work.piece_needed[feeding] += work.piece_needed[fed]
