"""The sections of GCG's .dec and .blk files: a keyword, perhaps a number, and then names."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, field

from blockopt.files.source import Source, pieces
from linquery.support.names import quote

KEYWORDS = {
    **{word: word for word in ("PRESOLVED", "NBLOCKS", "CONSDEFAULTMASTER", "INCOMPLETE")},
    **dict.fromkeys(("BLOCK", "BLOCKCONS", "BLOCKCONSS"), "BLOCK"),
    **dict.fromkeys(("MASTERCONS", "MASTERCONSS"), "MASTERCONSS"),
    **dict.fromkeys(("BLOCKVAR", "BLOCKVARS"), "BLOCKVARS"),
    **dict.fromkeys(("MASTERVAR", "MASTERVARS", "STATICVAR", "STATICVARS"), "MASTERVARS"),
    **dict.fromkeys(("LINKINGVAR", "LINKINGVARS"), "LINKINGVARS"),
}
_WITHOUT_NUMBER = ("MASTERCONSS", "MASTERVARS", "LINKINGVARS")
_OF_ROWS = ("BLOCK", "MASTERCONSS")


@dataclass
class Section:
    """`keyword` is the usual one of its spellings. Each name comes with its line."""

    keyword: str
    line: int
    number: int
    names: list[tuple[int, str]] = field(default_factory=list)


def sections(source: Source, rows: Container[str], variables: Container[str]) -> list[Section]:
    """Whatever stands before the first section is a comment."""
    found: list[Section] = []
    awaited = ""  # the keyword whose number comes next
    lines = (line for piece in pieces(source.text) for line in piece.removesuffix("\n").split("\n"))
    for line, text in enumerate(map(str.strip, lines), 1):
        if found and not awaited and _is_name(text, found[-1].keyword, rows, variables):
            found[-1].names.append((line, text))
            continue
        words = text.partition("\\")[0].split()
        if not (found or awaited or _is_heading(words)):
            continue
        for position, word in enumerate(words):
            keyword = KEYWORDS.get(word.upper(), "")
            if awaited:
                if not _is_number(word):
                    cause = f"expected an integer after {awaited}, not {quote(word)}"
                    raise source.error(line, cause)
                found.append(Section(awaited, line, int(word)))
                awaited = ""
            elif not keyword or (position and word in rows):
                found[-1].names.append((line, word))
            elif keyword in _WITHOUT_NUMBER:
                found.append(Section(keyword, line, 0))
            else:
                awaited = keyword
    if awaited:
        raise source.error_at_end(f"{awaited} needs a number")
    if not found:
        cause = 'this is no .dec or .blk file: it has no line like "NBLOCKS" or "BLOCK 1"'
        raise source.error(1, cause if source.text.strip() else "the file is empty")
    return found


def _is_name(line: str, keyword: str, rows: Container[str], variables: Container[str]) -> bool:
    """Whether a whole line is one name, though it may have spaces or look like a keyword."""
    if keyword in _OF_ROWS and line in rows:
        return True
    return line in variables and line.upper() not in KEYWORDS


def _is_heading(words: list[str]) -> bool:
    """Whether a line is a heading, and not a sentence that starts like one."""
    return bool(words) and words[0].upper() in KEYWORDS and all(map(_is_number, words[1:2]))


def _is_number(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 19
