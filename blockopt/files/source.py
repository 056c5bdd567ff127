"""The text of a file as people save it, and errors and warnings that point at a line of it."""

from __future__ import annotations

import json
import os
import re
import unicodedata
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from linquery.errors import InputError
from linquery.rationals import MAX_EXPONENT
from linquery.support.names import quote
from linquery.support.storage import FilePath, read_bytes

MAX_EXPONENTS = 30_000_000  # digits that the exponents of one file may stand for, beyond floats'

_MAY_BE_EXPONENT = re.compile(r"[eEdD](?<=[0-9.].)[+-]?0*[1-9][0-9]{2}")  # a far quicker search
_EXPONENT = re.compile(r"(?<![\w.])[0-9.]+[eEdD][+-]?0*([0-9]{3,6})(?![0-9])")
_LINE_ENDS = ("\r\n", "\r", "\x85", "\u2028", "\u2029")
_WAY_OUT = "give its encoding, or save it as UTF-8"
_PIECE = 1 << 17  # characters that are split at once, so that a limit can stop the reader
ZIP, OFFICE_97 = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PACKED = (ZIP, OFFICE_97, b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


class ReadWarning(UserWarning):
    """A file was read, but its author may have meant something else. The message says what."""


class LineError(InputError):
    """An error at a line of a file."""

    line = 0


@dataclass(frozen=True)
class Source:
    """Text whose lines end in a line feed. Offsets count characters, and lines count from 1."""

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
    """The text of a file, which may be gzipped."""
    return decoded(os.fspath(path), read_bytes(path), encoding)


def decoded(name: str, data: bytes, encoding: str | None) -> Source:
    """A file's bytes as text with line feeds, plain spaces, and each accent in one character."""
    text = unicodedata.normalize("NFC", _decode(name, data, encoding))
    for end in _LINE_ENDS:
        text = text.replace(end, "\n")
    source = Source(name, text.replace("\xa0", " ").lstrip("\ufeff").rstrip("\x1a"))  # DOS's Ctrl-Z
    if "\0" in text:
        raise source.error_at(text.index("\0"), f"this is binary data, not text; {_WAY_OUT}")
    exponents = map(int, _EXPONENT.findall(text) if _MAY_BE_EXPONENT.search(text) else ())
    if sum(e for e in exponents if 308 < e <= MAX_EXPONENT) > MAX_EXPONENTS:
        raise InputError(f"{name}: the exponents over 308 add up to more than {MAX_EXPONENTS:,}")
    return source


def _decode(name: str, data: bytes, encoding: str | None) -> str:
    """Decode by the byte-order mark, else as `encoding`, else as Unicode or Windows-1252."""
    if data.startswith(_PACKED):
        raise InputError(f"{name}: is an archive or a workbook; unpack it, or save it as text")
    unicode = json.detect_encoding(data)
    if unicode == "utf-8" and (encoding or data.isascii()):
        encoding = encoding or unicode
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"{name}:{line}: this is not {encoding} text; {_WAY_OUT}") from None
        except (LookupError, ValueError):
            raise InputError(f"{name}: cannot decode as {quote(encoding)}; try utf-8") from None
    from charset_normalizer import from_bytes

    # With a sample of one byte, validity alone decides: statistics misread short files.
    allowed = [unicode.removesuffix("-sig"), "cp1252"]
    match = from_bytes(
        data, steps=1, chunk_size=1, threshold=inf, cp_isolation=allowed, preemptive_behaviour=False
    ).best()
    if match is None:
        raise InputError(f"{name}: this is not UTF-8, UTF-16 or Windows-1252 text; {_WAY_OUT}")
    if match.encoding == "cp1252":
        doubt = "this is not UTF-8, so it was read as Windows-1252; if names look wrong, "
        line = data.count(b"\n", 0, len(data) - len(data.lstrip(bytes(range(128))))) + 1
        warnings.warn(f"{name}:{line}: {doubt}give the encoding", ReadWarning, stacklevel=2)
    return str(match)
