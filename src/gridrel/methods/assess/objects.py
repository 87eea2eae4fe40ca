"""The objects whose service is followed through whole scenarios, and their accident codes."""

import math
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gridrel.language import tr
from gridrel.model import graph, grid
from gridrel.model.elements import Indices
from gridrel.model.failures import Floats
from gridrel.model.network import Network
from gridrel.problems import quote, refusal

NONE = np.zeros(0, np.intp)
_LEADING_LETTERS = ("G", "T", "L")
_LATIN = str.maketrans("ГТЛ", "GTL")


@dataclass(frozen=True)
class Objects:
    """What is watched, sorted by node."""

    node: Indices
    by_path: NDArray[np.bool_]
    mw: Floats
    restart_h: Floats
    radix: Indices  # 0 for an object without a code
    letters: dict[str, tuple[int, int]]  # the radix and the number of objects of each, in the order of writing
    place: Indices  # of each object as it was given: the elements, then the loads

    def code(self, key: int) -> str:
        counts = ((key // radix % (count + 1), letter) for letter, (radix, count) in self.letters.items())
        return " ".join(f"{count}{letter}" for count, letter in counts if count)

    def key(self, code: str) -> int:
        """The key of a code as a user types it, or 0 if the network has too few objects for it."""
        parts = re.findall(r"(\d{1,9})\s*([^\d\s]\S*?)(?=\s|\d+[^\d\s]|$)", code)
        if not parts or "".join(count + letter for count, letter in parts) != "".join(code.split()):
            message = tr("{code} is no accident code.", code=quote(code))
            raise refusal(message, tr("Write counts and letters, such as '1T 1L'."))
        counts: Counter[str] = Counter()
        for count, typed in parts:
            spellings = (typed.translate(_LATIN), typed.upper().translate(_LATIN))
            letter = next((spelling for spelling in spellings if spelling in self.letters), None)
            if letter is None:
                message = tr("No element of the network has the code {letter}.", letter=quote(typed))
                raise refusal(message, tr("Its codes are: {letters}.", letters=", ".join(self.letters)))
            counts[letter] += int(count)
        if any(count > self.letters[letter][1] for letter, count in counts.items()):
            return 0
        return sum(count * self.letters[letter][0] for letter, count in counts.items())


def _letters(network: Network, letter_of: NDArray[np.object_]) -> dict[str, tuple[int, int]]:
    counts = Counter(filter(None, letter_of.tolist()))
    if math.prod(count + 1 for count in counts.values()) >= 2**62:
        message = tr("There are too many different letters to count the accident codes: {count}.", count=len(counts))
        raise refusal(message, tr("Give elements of one kind the same letter."), file=network.file, column="code")
    letters, radix = {}, 1
    for letter in sorted(counts, key=lambda x: ((*_LEADING_LETTERS, x).index(x), x)):
        letters[letter] = (radix, counts[letter])
        radix *= counts[letter] + 1
    return letters


def _objects(
    network: Network, elements: Indices, by_path: NDArray[np.bool_], loads: Indices, letter_of: NDArray[np.object_]
) -> Objects:
    layout, generators = network.layout, network.tables["generators"]
    node = np.append(layout.node_of[elements], layout.load_node[loads])
    of_generators = np.zeros((2, network.elements.count))
    of_generators[:, network.elements.span["generators"]] = generators["mw"], generators["restart_h"]
    mw, restart_h = np.pad(of_generators[:, elements], ((0, 0), (0, len(loads))))
    by_path = np.pad(by_path, (0, len(loads)))
    letter_of = np.array([letter.translate(_LATIN) for letter in letter_of], object)
    letters = _letters(network, letter_of)
    radix = np.array([letters[letter][0] if letter else 0 for letter in letter_of], np.intp)
    order = np.lexsort([by_path, radix, node])
    return Objects(
        node[order], by_path[order], mw[order], restart_h[order], radix[order], letters, graph.inverse(order)
    )


def has_codes(network: Network) -> bool:
    tables = network.tables
    return bool(tables["generators"].size) or any("code" in table.columns for table in tables.values())


def coded_objects(network: Network, with_all_loads: bool = False) -> Objects:
    layout, elements = network.layout, network.elements
    codes = elements.codes()
    coded = np.flatnonzero(codes.astype(bool) & elements.in_service)
    load_codes = network.tables["loads"]["code"][layout.load_rows]
    loads = np.flatnonzero(load_codes.astype(bool) | with_all_loads)
    by_path = layout.grid.kind[layout.node_of[coded]] != grid.GENERATOR
    return _objects(network, coded, by_path, loads, np.append(codes[coded], load_codes[loads]))


def chosen_objects(network: Network, elements: Indices = NONE, loads: Indices = NONE) -> Objects:
    """`loads` count those in service. A branch or a switch is served by a path, and so needs a node of its own."""
    by_path = np.isin(network.elements.table_names[elements], ("branches", "switches"))
    return _objects(network, elements, by_path, loads, np.full(len(elements) + len(loads), "", object))
