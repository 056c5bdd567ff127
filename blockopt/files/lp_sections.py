"""Where the sections of an LP file start, given that a variable may be named like a keyword."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from blockopt.files.lp_words import BLANK
from blockopt.files.source import Source
from linquery.support.names import quote

_KEYWORDS = {
    "maximize": "max(?:imi[sz]e|imum)?",
    "minimize": "min(?:imi[sz]e|imum)?",
    "rows": rf"subject{BLANK}*to|such{BLANK}+that|s\.t\.?|st\.?",
    "bounds": "bounds?",
    "general_constraints": rf"general{BLANK}+constraints?|gencons|pwl(?:obj)?",
    "general": "gen(?:erals?)?|int(?:egers?)?",
    "binary": "bin(?:ary|aries)?",
    "semi": rf"semi(?:s|(?:-|{BLANK})?(?:continuous|integers?))?",
    "sos": "sos[12]?",
    "lazy": rf"lazy{BLANK}+constraints|user{BLANK}+cuts",
    "end": "end",
}
_ANY = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KEYWORDS.items())
_HEADING = re.compile(
    rf"\n(?P<indent>{BLANK}*)(?=[mMsSbBgGiIlLuUeEpP])(?ai:{_ANY})(?![^\s:+\-<>=])"
)
_KEYWORD = re.compile(rf"(?ai:{_ANY})")
_SENSE = rf"(?:{_KEYWORDS['maximize']}|{_KEYWORDS['minimize']})\b"
_SECOND_SENSE = rf"\s*{_SENSE}\s+(?![-+:\s]|(?:{_KEYWORDS['rows']})\b)"  # and no variable "min"
_NAME = rf"(?:{BLANK}*|\s*(?!{_SENSE}{BLANK}*\n(?!{_SECOND_SENSE})))(\S.*)"
PROBLEM = re.compile(rf"\s*prob(?:lem)?\b:?(?:{_NAME})?(?=\s+{_SENSE})", re.IGNORECASE)
"""The section that may come first, and holds the model's name."""
_NEXT = re.compile(rf"{BLANK}*(?:(?P<colon>:)|(?P<sign>[+-])|(?P<bound>[<>=]|(?i:free)\s))?")
_LINE_END = re.compile(rf"{BLANK}*$", re.MULTILINE)
_NONBLANK = re.compile(r"\S")
_OBJECTIVES = ("maximize", "minimize")
_LISTS = ("general", "binary")
_PULP_HEADINGS = ("Generals", "Binaries", "SOS", "End")
SEVERAL_OBJECTIVES = "several objectives are not supported; keep one"


def is_keyword(word: str) -> bool:
    return _KEYWORD.fullmatch(word) is not None


def sections(
    source: Source, variables: Container[str], writer: str | None
) -> Iterator[tuple[str, int, int]]:
    """The kind of each section before End, and the offsets at which its body starts and ends.

    The caller adds the variables of each section before it takes the next.
    """
    text = source.text
    headings = _HEADING.finditer("\n" + text)  # so an offset in a match is one too large
    current = next(headings, None)
    first = len(text) - len(text.lstrip())
    if not current or current.lastgroup not in _OBJECTIVES or current.start() > first:
        raise source.error_at(first, 'an LP file starts with "Maximize" or "Minimize"')
    start = _body_start(text, current)
    for heading in headings:
        if not _opens_section(source, heading, current, start, variables, writer):
            continue
        yield str(current.lastgroup), start, heading.start()
        current, start = heading, _body_start(text, heading)
        if heading.lastgroup == "end":
            if extra := _NONBLANK.search(text, start):
                raise source.error_at(extra.start(), 'there is text after "End"; remove either')
            return
    yield str(current.lastgroup), start, len(text)
    raise source.error_at_end('the file stops without "End"; add it if nothing is missing')


def _following(text: str, heading: re.Match[str]) -> re.Match[str]:
    following = _NEXT.match(text, heading.end() - 1)
    assert following
    return following


def _body_start(text: str, heading: re.Match[str]) -> int:
    following = _following(text, heading)
    return following.end() if following["colon"] else following.start()


def _opens_section(
    source: Source,
    heading: re.Match[str],
    current: re.Match[str],
    start: int,
    variables: Container[str],
    writer: str | None,
) -> bool:
    """Whether the first word of a line is a keyword, and not the name of a row or variable."""
    text, offset = source.text, heading.start()
    kind, word = heading.lastgroup, heading[0].strip()
    following = _following(text, heading)
    alone = _LINE_END.match(text, following.end()) is not None
    opens_rows = kind == "rows" and current.lastgroup in _OBJECTIVES
    if following["colon"]:
        if kind == "bounds" and alone:
            cause = f"{quote(word + ':')} may be a heading or a row; drop the colon, or rename it"
            raise source.error_at(offset, cause)
        return opens_rows and (" " in word or _NONBLANK.search(text, start, offset) is not None)
    if current.lastgroup in _LISTS:
        if word in variables and (kind != "end" or _NONBLANK.search(text, following.end())):
            if writer:  # which the first comment names; all but PuLP indent the names in a list
                return word in _PULP_HEADINGS if writer == "PuLP" else not heading["indent"]
            is_idle = kind in (current.lastgroup, *_OBJECTIVES, "rows", "end")  # as a heading
            if is_idle or len(heading["indent"]) > len(current["indent"]):
                return False
            cause = f"{quote(word)} may be a heading or the variable; indent it if it is the latter"
            raise source.error_at(offset, cause + ", and else use a longer or shorter keyword")
    elif following["bound"] or _follows_sign(text, offset):
        return False
    elif following["sign"]:
        return opens_rows and (" " in word or not heading["indent"])
    if kind in _OBJECTIVES or (kind == "rows" and not opens_rows):
        cause = f"{quote(word)} is out of place: one list of rows follows the objective"
        raise source.error_at(offset, cause if kind == "rows" else SEVERAL_OBJECTIVES)
    return True


def _follows_sign(text: str, offset: int) -> bool:
    while offset and text[offset - 1].isspace():
        offset -= 1
    return text[offset - 1] in "+-"
