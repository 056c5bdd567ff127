"""The text of a file as people save it, and errors and warnings that point at a line of it."""

from __future__ import annotations

import codecs
import os
import unicodedata
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from linquery.errors import InputError
from linquery.support.names import quote
from linquery.support.storage import FilePath, read_bytes

_MARKS = (  # UTF-32 comes first: its little-endian mark starts like that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LINE_ENDS = ("\r\n", "\r", "\x85", "\u2028", "\u2029")
_PIECE = 1 << 17  # characters that are split at once, so that a limit can stop the reader
_PACKED = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


class ReadWarning(UserWarning):
    """A file was read, but its author may have meant something else. The message says what."""


class LineError(InputError):
    """An error at a line of a file."""

    line = 0


@dataclass(frozen=True)
class Source:
    """Text whose lines end in a line feed. An offset counts characters, and lines count from 1."""

    name: str
    text: str

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def error(self, line: int, cause: object) -> LineError:
        error = LineError(f"{self.name}:{line}: {cause}")
        error.line = line
        return error

    def error_at(self, offset: int, cause: object) -> LineError:
        return self.error(self.line_at(offset), cause)

    def error_at_end(self, cause: str) -> LineError:
        return self.error_at(len(self.text.rstrip()), cause)

    def warn(self, line: int, doubt: str) -> None:
        warnings.warn(f"{self.name}:{line}: {doubt}", ReadWarning, stacklevel=2)


def pieces(text: str, start: int = 0, end: int | None = None, after: str = "\n") -> Iterator[str]:
    """A part of a text in pieces that are cut only `after` some character.

    Splitting a large text at once would take ten times its memory, and could not be interrupted.
    """
    end = len(text) if end is None else end
    while start < end:
        stop = text.find(after, start + _PIECE, end) + 1 or end
        yield text[start:stop]
        start = stop


def load(path: FilePath, encoding: str | None = None) -> Source:
    """Decode a file by its byte-order mark, else as `encoding`, else as what it looks like."""
    name = os.fspath(path)
    data = read_bytes(path)
    if data.startswith(_PACKED):
        raise InputError(f"{name}: is an archive or a workbook; unpack it, or save it as text")
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    try:
        source = _decode(name, data, known or "utf-8")
    except LineError as error:
        if known:
            raise
        source = _decode(name, data, "cp1252")
        source.warn(
            error.line,
            "this is not UTF-8, so it was read as Windows-1252; if names look wrong, "
            "give the encoding",
        )
    if "\0" in source.text:
        raise source.error_at(source.text.index("\0"), "this is binary data, not text")
    return source


def _unmarked_utf16(data: bytes) -> str | None:
    """ASCII characters in UTF-16 have a zero byte, always on the same side."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if 8 * max(even, odd) <= min(len(data), 4096):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode(name: str, data: bytes, encoding: str) -> Source:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        before = Source(name, _tidy(data[: error.start].decode(encoding, "replace")))
        cause = f"this is not {encoding} text; give the encoding, or save the file as UTF-8"
        raise before.error_at(len(before.text), cause) from None
    except (LookupError, ValueError):
        raise InputError(f"{name}: cannot decode as {quote(encoding)}; try utf-8") from None
    return Source(name, _tidy(text))


def _tidy(text: str) -> str:
    for end in _LINE_ENDS:
        if end[0] in text:
            text = text.replace(end, "\n")
    if not text.isascii():  # an accent may be saved as one character or two
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    return text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
