"""From a path to a checked model."""

import os
from pathlib import Path
from typing import TypeAlias

from gridrel.files.documents import read_document
from gridrel.files.variants import with_base
from gridrel.model.logic import LogicModel, build_logic_model, is_logic_document
from gridrel.model.markov import build_markov_model, is_markov_document
from gridrel.model.markov_models import DrawnModel, GeneratedModel
from gridrel.model.network import Network
from gridrel.problems import InputError, refusal

Model: TypeAlias = Network | LogicModel | DrawnModel | GeneratedModel
Source: TypeAlias = Model | str | os.PathLike[str]


def read(path: str | os.PathLike[str]) -> Model:
    """Read and check a network, a logic model or a Markov model. Raises InputError."""
    if Path(path).suffix.lower() in (".xml", ".opsa") and not Path(path).is_dir():
        from gridrel.files.open_psa import read_open_psa

        return read_open_psa(Path(path))
    document = read_document(path)
    if is_markov_document(document):
        return build_markov_model(document)
    if is_logic_document(document):
        return build_logic_model(document)
    document = with_base(document)
    if is_markov_document(document) or is_logic_document(document):
        raise refusal("Only a network can be a base.", "Copy the file, and change the copy.", file=document.file)
    return Network.from_document(document)


def as_model(source: Source) -> Model:
    if isinstance(source, str | os.PathLike):
        return read(source)
    if not isinstance(source, Model):
        raise refusal(f"A {type(source).__name__} is not a model.", "Give a path, or what gridrel.read returns.")
    return source


def wrong_kind(model: Model) -> InputError:
    """The error for a model that belongs to another method."""
    if isinstance(model, LogicModel):
        return refusal("This is a logic model.", "Solve it with 'gridrel logic'.", file=model.file)
    return refusal("This is a Markov model.", "Solve it with 'gridrel markov'.", file=model.file)


def as_network(source: Source) -> Network:
    model = as_model(source)
    if not isinstance(model, Network):
        raise wrong_kind(model)
    return model
