"""The one place where a user's file becomes text, and where text becomes a file."""

import os
import secrets
import shutil
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from gridrel.files import encodings
from gridrel.language import mark, tr
from gridrel.problems import InputError, did_you_mean, refusal

_NOT_IN = mark("The byte {byte} is not {encoding} text.")
_SPLIT = mark("Split the model.")
USE_CSV = mark("Keep a model of this size as a folder of CSV files.")


def existing(source: str | os.PathLike[str]) -> Path:
    path = Path(source)
    try:
        if path.exists():
            return path
        neighbours = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        raise unreadable(path, error) from error
    raise refusal(
        tr("No such file or folder."), did_you_mean(path.name, neighbours, tr("Check the path.")), file=str(path)
    )


def unreadable(path: Path, error: OSError) -> InputError:
    remedy = tr("Check the path, and that no other program locks the file.")
    return refusal(tr("Cannot read the file: {reason}.", reason=error.strerror), remedy, file=str(path))


def read_bytes(path: Path, limit_mb: int, remedy_if_large: str = _SPLIT) -> bytes:
    """A regular file's content, refused without reading it if it is over the limit."""
    try:
        if path.exists() and not path.is_file():
            raise refusal(tr("This is not a regular file."), tr("Name a file."), file=str(path))
        if path.stat().st_size > limit_mb * 2**20:
            message = tr("The file is over the limit of {limit} MB.", limit=limit_mb)
            raise refusal(message, tr(remedy_if_large), file=str(path))
        return path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error


def read_text(
    path: Path,
    limit_mb: int,
    remedy_if_large: str = _SPLIT,
    *,
    encoding: str | None = None,
    assume: Callable[[str], None] | None = None,
    siblings: Iterable[Path] = (),
    or_else: str | None = None,
) -> str:
    """A file's text, with line ends as \\n.

    `encoding` is for a file that is not Unicode. Without it the code page is told from the words of the file and
    of its `siblings`, which were saved with it, and `assume` hears of that. Where the words do not tell, the file is
    refused, or read in the encoding `or_else`.
    """
    data = read_bytes(path, limit_mb, remedy_if_large)
    proven = encodings.unicode_encoding(data)
    try:
        text = data.decode(proven or "utf-8")
    except UnicodeDecodeError as error:
        if proven:
            raise _undecodable(path, error, _NOT_IN, proven.removesuffix("-sig").upper()) from error
        if encoding is None:
            others = (read_bytes(other, limit_mb, remedy_if_large) for other in siblings if other != path)
            encoding = _code_page(path, error, others, or_else)
            if assume:
                page = tr(encodings.CODE_PAGE_NAMES.get(encoding, encoding))
                assume(tr("{file} is not UTF-8: it is read as {encoding}.", file=path.name, encoding=page))
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as second:
            raise _undecodable(path, second, _NOT_IN, encoding) from second
    del data
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        remedy = tr("Remove it, or save the model as YAML, JSON, CSV or a workbook.")
        raise refusal(tr("This is not a text file: it holds a NUL byte."), remedy, file=str(path), line=line)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return composed(text.lstrip("\ufeff").removesuffix("\x1a"))


def composed(text: str) -> str:
    """Names that look the same are the same: an accent may be stored apart from its letter, and a space be no-break."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def _code_page(path: Path, error: UnicodeDecodeError, others: Iterable[bytes], or_else: str | None) -> str:
    own = encodings.legacy_sample(error.object)
    if encodings.is_mostly_utf8(own) and not or_else:
        raise _undecodable(path, error, mark("The byte {byte} is not {encoding}, although the rest of the file is."))
    found = encodings.code_page(b"\n".join([own, *map(encodings.legacy_sample, others)])) or or_else
    if found is None:
        raise _undecodable(
            path, error, mark("The byte {byte} is not {encoding}, and the text does not show which encoding it is in.")
        )
    return found


def _undecodable(path: Path, error: UnicodeDecodeError, complaint: str, encoding: str = "UTF-8") -> InputError:
    return refusal(
        tr(complaint, byte=f"0x{error.object[error.start]:02x}", encoding=encoding),
        tr("Name the encoding with --encoding (cp1251 is Cyrillic, cp1252 Western), or save the file as UTF-8."),
        file=str(path),
        line=error.object.count(b"\n", 0, error.start) + 1,
    )


def check_not_input(path: Path, inputs: Iterable[str | Path]) -> None:
    """Refuse an output that is an input file under any name, or would become a table of an input folder."""
    for source in map(Path, inputs):
        if not source.exists():
            continue
        if path.exists() and path.samefile(source):
            raise refusal(tr("This would overwrite the input."), tr("Choose another name."), file=str(path))
        if path.suffix.lower() == ".csv" and path.parent.exists() and path.parent.samefile(source):
            message = tr("A CSV file in the model's folder would be read as one of its tables.")
            raise refusal(message, tr("Write it to another folder."), file=str(path))


def write_new(place: Path, contents: Mapping[Path, str | bytes], replace: bool) -> None:
    """Write a model to a file or a folder. What is there with other content stays, unless `replace` is set."""
    try:
        strays = [path for path in place.glob("*.[cCtT][sS][vV]") if path not in contents]
        if strays:
            message = tr(
                "The folder holds {file}, which would be read as a part of the new model.", file=strays[0].name
            )
            raise refusal(message, tr("Choose another folder."), file=str(place))
        for path, text in contents.items():
            if not replace and path.is_file() and path.read_bytes() != _as_bytes(text):
                raise refusal(tr("The file exists."), tr("Choose another name, or add --force."), file=str(path))
        if place not in contents:
            place.mkdir(exist_ok=True)
    except OSError as error:
        raise _unwritable(place, error) from error
    write_whole(contents)


def _unwritable(path: Path, error: OSError) -> InputError:
    remedy = tr("Check that the folder exists, and that no other program has the file open.")
    return refusal(tr("Cannot write the file: {reason}.", reason=error.strerror), remedy, file=str(path))


def _as_bytes(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def write_whole(contents: Mapping[Path, str | bytes]) -> None:
    """Write files whole or not at all: each is finished under another name before any is put in place."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, text in contents.items():
            if path.exists() and not path.is_file():
                raise refusal(tr("This is not a regular file."), tr("Choose another name."), file=str(path))
            target = path.resolve()  # a link keeps pointing at its file
            drafts[target] = target.with_name(f".{secrets.token_hex(8)}.part")
            with drafts[target].open("xb") as file:
                file.write(_as_bytes(text))
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
