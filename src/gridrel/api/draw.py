"""The public function that draws a network."""

from gridrel.api.reading import Source, as_network
from gridrel.report import diagram


def draw(model: Source, *, schematic: bool = False) -> diagram.Diagram:
    """The single-line diagram of a network. With `schematic`, the coordinates of its buses are ignored."""
    return diagram.draw(as_network(model), schematic=schematic, titled=True)
