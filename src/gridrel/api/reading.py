"""From a path to a checked model."""

import os

from gridrel.files.documents import read_document
from gridrel.files.variants import with_base
from gridrel.model.network import Network

Source = str | os.PathLike[str]


def read(path: Source) -> Network:
    """Read and check a model: a YAML or JSON file, or a folder of CSV files. Raises InputError."""
    return Network.from_document(with_base(read_document(path)))


def as_network(model: Network | Source) -> Network:
    return model if isinstance(model, Network) else read(model)
