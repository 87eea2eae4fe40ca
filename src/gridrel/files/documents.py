"""Opens any model file by its form."""

import os
from pathlib import Path

from gridrel.files.csv_folder import read_csv_folder
from gridrel.files.trees import read_json, read_yaml
from gridrel.model.document import Document
from gridrel.problems import did_you_mean, refusal


def read_document(source: str | os.PathLike[str]) -> Document:
    """Read a YAML file, a JSON file or a folder of CSV files."""
    path = Path(source)
    try:
        is_folder, exists = path.is_dir(), path.exists()
        neighbours = [] if exists or not path.parent.is_dir() else [entry.name for entry in path.parent.iterdir()]
    except OSError as error:
        raise refusal(f"Cannot read the file: {error.strerror}.", "Check the path.", file=str(path)) from error
    if is_folder:
        return read_csv_folder(path)
    if not exists:
        raise refusal("No such file or folder.", did_you_mean(path.name, neighbours, "Check the path."), file=str(path))
    suffix = path.suffix.lower()
    if suffix in (".yaml", ".yml"):
        return read_yaml(path)
    if suffix == ".json":
        return read_json(path)
    if suffix == ".csv":
        raise refusal("One CSV file is only one table.", "Name the folder that holds the tables.", file=str(path))
    raise refusal("Unknown kind of file.", "Give a .yaml or .json file, or a folder of CSV files.", file=str(path))
