"""The one place where a user's file becomes text, and where text becomes a file."""

import codecs
import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from gridrel.problems import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit_mb: int, remedy_if_large: str = "Split the model.") -> bytes:
    """A regular file's content, refused without reading it if it is over the limit."""
    try:
        if path.exists() and not path.is_file():
            raise refusal("This is not a regular file.", "Name a file.", file=str(path))
        if path.stat().st_size > limit_mb * 2**20:
            raise refusal(f"The file is over the limit of {limit_mb} MB.", remedy_if_large, file=str(path))
        return path.read_bytes()
    except OSError as error:
        remedy = "Check the path, and that no other program locks the file."
        raise refusal(f"Cannot read the file: {error.strerror}.", remedy, file=str(path)) from error


def read_text(path: Path, limit_mb: int, remedy_if_large: str = "Split the model.") -> str:
    """A file's text, with line ends as \\n."""
    data = read_bytes(path, limit_mb, remedy_if_large)
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise refusal(
            f"The byte 0x{error.object[error.start]:02x} is not {error.encoding.upper()} text.",
            "Save the file as UTF-8 (in Excel: 'CSV UTF-8').",
            file=str(path),
            line=error.object.count(b"\n", 0, error.start) + 1,
        ) from error
    if "\0" in text:
        raise refusal("This is not a text file.", "Save the model as YAML, JSON or CSV.", file=str(path))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    zeros_even, zeros_odd = head[::2].count(0), head[1::2].count(0)
    if max(zeros_even, zeros_odd) > len(head) // 8:  # UTF-16 without a mark: ASCII has a zero half
        return "utf-16-le" if zeros_odd > zeros_even else "utf-16-be"
    return "utf-8"


def check_not_input(path: Path, inputs: Iterable[str | Path]) -> None:
    """Refuse an output that is an input file under any name, or would become a table of an input folder."""
    for source in map(Path, inputs):
        if not source.exists():
            continue
        if path.exists() and path.samefile(source):
            raise refusal("This would overwrite the input.", "Choose another name.", file=str(path))
        if path.suffix.lower() == ".csv" and path.parent.exists() and path.parent.samefile(source):
            message = "A CSV file in the model's folder would be read as one of its tables."
            raise refusal(message, "Write it to another folder.", file=str(path))


def write_new(place: Path, contents: dict[Path, str], replace: bool) -> None:
    """Write a model to a file or a folder. What is there with other content stays, unless `replace` is set."""
    try:
        strays = [path for path in place.glob("*.csv") if path not in contents]
        if strays:
            message = f"The folder holds {strays[0].name}, which would be read as a part of the new model."
            raise refusal(message, "Choose another folder.", file=str(place))
        for path, text in contents.items():
            if not replace and path.is_file() and path.read_bytes() != text.encode():
                raise refusal("The file exists.", "Choose another name, or add --force.", file=str(path))
        if place not in contents:
            place.mkdir(exist_ok=True)
    except OSError as error:
        raise refusal(f"Cannot write there: {error.strerror}.", "Check the path.", file=str(place)) from error
    write_whole(contents)


def write_whole(contents: dict[Path, str], encoding: str = "utf-8") -> None:
    """Write files whole or not at all: each is finished under another name before any is put in place."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, text in contents.items():
            if path.exists() and not path.is_file():
                raise refusal("This is not a regular file.", "Choose another name.", file=str(path))
            target = path.resolve()  # a link keeps pointing at its file
            drafts[target] = target.with_name(f".{secrets.token_hex(8)}.part")
            with drafts[target].open("x", encoding=encoding, errors="backslashreplace", newline="") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        remedy = "Check that the folder exists, and that no other program has the file open."
        raise refusal(f"Cannot write the file: {error.strerror}.", remedy, file=str(path)) from error
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
