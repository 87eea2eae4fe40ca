"""Tells the encoding of a text file, where its bytes show it."""

import codecs
import re
from collections import Counter

from gridrel.language import mark

CODE_PAGE_NAMES = {"cp1251": mark("Windows-1251 (Cyrillic)"), "cp1252": mark("Windows-1252 (Western European)")}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 2**20
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
# Dashes, quotes, the degree sign and the like are the same bytes in both code pages, and so tell nothing.
_SHARED_SIGNS = bytes(
    byte
    for byte in range(128, 256)
    if bytes([byte]).decode("cp1251", "ignore") == bytes([byte]).decode("cp1252", "ignore") != ""
)
_WORD = re.compile(b"[A-Za-z%b]+" % bytes(byte for byte in range(128, 256) if byte not in _SHARED_SIGNS))
_SIGN_IN_WORD = re.compile(rb"[\xa8\xc0-\xff][\xa4\xa6\xa7\xac\xb0\xb1\xb5\xb6\xbb][\xc0-\xff]")  # two bytes a letter
_CYRILLIC = re.compile("[А-яЁёІіЇїЄєҐґЎў№]+")
_WESTERN = re.compile("[A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœŸªº²³´]+|[€£×½¼¾]")
_WESTERN_ALONE = frozenset("ÅÄÖØÜÆÉÀÁÇåäöøüæéàáèóí×")  # letters that are words or initials there


def unicode_encoding(data: bytes) -> str | None:
    """The encoding that a mark, or the zero bytes of UTF-16, prove."""
    for start, encoding in _MARKS:
        if data.startswith(start):
            return encoding
    head = data[:4096]
    zeros_even, zeros_odd = head[::2].count(0), head[1::2].count(0)
    if max(zeros_even, zeros_odd) > len(head) // 16:  # ASCII has a zero half
        return "utf-16-le" if zeros_odd > zeros_even else "utf-16-be"
    return None


def legacy_sample(data: bytes) -> bytes:
    """The part of a file that tells its code page; empty if the file is Unicode."""
    found = None if unicode_encoding(data) else _HIGH_BYTE.search(data)
    if found is None:
        return b""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        start = max(0, found.start() - 100)
        return data[start : start + _SAMPLE_BYTES]
    return b""


def is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def code_page(sample: bytes) -> str | None:
    """Windows-1251 or -1252, or None if the words fit both or neither.

    A Russian word has no ASCII letters, and a Western one has mostly those.
    """
    if _SIGN_IN_WORD.search(sample):
        return None
    votes = Counter(_vote(word) for word in set(_WORD.findall(sample)) if not word.isascii())
    if not votes:
        return "cp1252"
    (best, count), *others = (votes - Counter({"either": votes["either"]})).most_common() or [("neither", 0)]
    return best if best != "neither" and count > 2 * sum(number for _, number in others) else None


def _vote(word: bytes) -> str:
    cyrillic, western = word.decode("cp1251", "replace"), word.decode("cp1252", "replace")
    latin_count = len(word) - len(_HIGH_BYTE.findall(word))
    if not latin_count and _CYRILLIC.fullmatch(cyrillic):
        if len(word) == 1 and western in _WESTERN_ALONE:
            return "either"
        # Text of other code pages comes out with capitals all over the word.
        return "cp1251" if len(re.findall("[а-я][А-Я]", cyrillic)) < 2 else "neither"
    if _WESTERN.fullmatch(western) and not re.search(rb"[\x80-\xff]{4}", word) and (latin_count or len(word) == 1):
        is_russian_with_latin_letter = latin_count == 1 and not set(western) & _WESTERN_ALONE
        return "either" if is_russian_with_latin_letter else "cp1252"
    return "either" if _CYRILLIC.fullmatch(re.sub("[A-Za-z]", "", cyrillic)) else "neither"
