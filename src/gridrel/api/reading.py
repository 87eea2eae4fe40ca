"""From a path to a checked model."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from gridrel.files.documents import is_pandapower_net, pandapower_document, read_document
from gridrel.files.options import DEFAULTS, ReadOptions
from gridrel.files.variants import with_base
from gridrel.language import tr
from gridrel.model.document import Document
from gridrel.model.logic import LogicModel, build_logic_model, is_logic_document
from gridrel.model.markov import build_markov_model, is_markov_document
from gridrel.model.markov_models import DrawnModel, GeneratedModel
from gridrel.model.network import Network
from gridrel.model.renaming import rename_kinds
from gridrel.problems import InputError, refusal

Model: TypeAlias = Network | LogicModel | DrawnModel | GeneratedModel
Readable: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]  # a path, or a pandapower net
Source: TypeAlias = Model | Readable


@dataclass(frozen=True)
class Opened:
    """A model of any kind, with what its reading found."""

    model: Model
    files: tuple[str, ...]  # all that were read
    assumptions: tuple[str, ...]
    options: ReadOptions  # for the other files that a command reads
    document: Document | None = None  # of a logic or Markov model, which does not keep its own text
    is_load_flow: bool = False

    @property
    def network(self) -> Network:
        return as_network(self.model)


def read(
    path: Readable,
    *,
    data: str | os.PathLike[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Model:
    """Read and check a network, a logic model or a Markov model. Raises InputError.

    `path` may also be a pandapower net. `data` is a file of reliability data for a pandapower or OpenDSS model.
    `encoding` names the code page of text that is not Unicode. `decimal` is "comma" or "point", for tables in which
    a number such as 1,250 could mean two things. A network lists what was assumed in its `assumptions`.
    """
    return open_source(path, ReadOptions(data, encoding, decimal)).model


def open_source(source: Readable, options: ReadOptions = DEFAULTS) -> Opened:
    opened = open_with_any_data(source, options)
    if options.data is not None and not opened.is_load_flow:
        raise needless_data(opened)
    return opened


def needless_data(opened: Opened) -> InputError:
    message = tr("--data is for pandapower and OpenDSS models, and this model has its own data.")
    remedy = tr("Leave it out. To change a network without editing it, name it as the 'base' of another file.")
    return refusal(message, remedy, file=opened.model.file)


def open_with_any_data(path: Readable, options: ReadOptions) -> Opened:
    """Lets a data file go unused: another model of the same command may need it."""
    if isinstance(path, Mapping) and is_pandapower_net(path):
        return opened_document(pandapower_document(path, options), options)
    if not isinstance(path, str | os.PathLike):
        message = tr("A {kind} is not a model.", kind=type(path).__name__)
        raise refusal(message, tr("Give a path, or what gridrel.read returns."))
    if Path(path).suffix.lower() in (".xml", ".opsa") and not Path(path).is_dir():
        from gridrel.files.open_psa import read_open_psa

        tree = read_open_psa(Path(path), options.encoding)
        return Opened(tree, (str(path),), tree.assumptions, options)
    return opened_document(read_document(path, options), options)


def opened_document(document: Document, options: ReadOptions = DEFAULTS) -> Opened:
    model: Model
    if is_markov_document(document):
        model = build_markov_model(document)
    elif is_logic_document(document):
        model = build_logic_model(document)
    else:
        document = with_base(document, options)
        if is_markov_document(document) or is_logic_document(document):
            remedy = tr("Copy the file, and change the copy.")
            raise refusal(tr("Only a network can be a base."), remedy, file=document.file)
        rename_kinds(document)
        model = Network.from_document(document)
    kept = None if isinstance(model, Network) else document
    return Opened(model, tuple(document.files), tuple(document.assumptions), options, kept, document.is_load_flow)


def as_model(source: Source) -> Model:
    return source if isinstance(source, Model) else read(source)


def wrong_kind(model: Model) -> InputError:
    """The error for a model that belongs to another method."""
    if isinstance(model, LogicModel):
        return refusal(tr("This is a logic model."), tr("Solve it with 'gridrel logic'."), file=model.file)
    return refusal(tr("This is a Markov model."), tr("Solve it with 'gridrel markov'."), file=model.file)


def as_network(source: Source) -> Network:
    model = as_model(source)
    if not isinstance(model, Network):
        raise wrong_kind(model)
    return model
