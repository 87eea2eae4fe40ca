"""From any model that can be read to any of our own formats."""

import os
from pathlib import Path
from typing import Any

from gridrel.api.reading import Model, Opened, Source, as_model, open_source
from gridrel.files.options import ReadOptions
from gridrel.files.plain_models import plain_document, plain_logic_model
from gridrel.files.text import check_not_input, write_new
from gridrel.files.writers import model_files
from gridrel.language import tr
from gridrel.model.logic import LogicModel
from gridrel.model.network import Network
from gridrel.problems import refusal


def convert(
    model: Source,
    target: str | os.PathLike[str],
    *,
    force: bool = False,
    data: str | os.PathLike[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> tuple[str, ...]:
    """Write a model as .yaml, .json or .xlsx, or as CSV files in a folder whose name has no suffix.

    Returns what was assumed or ignored in reading it. A file that exists is replaced only with `force`, and an input
    never. `data`, `encoding` and `decimal` are those of `read`.
    """
    options = ReadOptions(data, encoding, decimal)
    opened = _reopened(as_model(model), options) if isinstance(model, Model) else open_source(model, options)
    content, remarks = _content(opened)
    assumptions = (*opened.assumptions, *remarks)
    contents = model_files(content, Path(target), assumptions=assumptions)
    for path in dict.fromkeys((Path(target), *contents)):
        check_not_input(path, opened.files)
    write_new(Path(target), contents, force)
    return assumptions


def _reopened(model: Model, options: ReadOptions) -> Opened:
    if options.data is not None:
        raise refusal(tr("The model has been read already."), tr("Give data= to gridrel.read."))
    if isinstance(model, Network):
        return Opened(model, model.files, model.assumptions, options)
    if isinstance(model, LogicModel) or model.file is None:
        return Opened(model, (model.file,) if model.file else (), model.assumptions, options)
    return open_source(model.file, options)  # a Markov model does not keep the text of its expressions


def _content(opened: Opened) -> tuple[dict[str, Any], tuple[str, ...]]:
    model = opened.model
    if opened.document:
        return plain_document(opened.document), ()
    if not isinstance(model, LogicModel):
        return opened.network.to_dict(), ()
    remarks, time_h = model.notes, model.mission_time_h
    if time_h and any(element.law.at(time_h) != element.law.at(time_h / 3) for element in model.elements):
        remarks += (tr("Probabilities that change with time are written as they are at {hours:g} h.", hours=time_h),)
    return plain_logic_model(model), remarks
