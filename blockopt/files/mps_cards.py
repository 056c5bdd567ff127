"""The text of an MPS file: its sections, its fields, and the comments that change the model.

Free and fixed format give the same lists of fields, with comments left out. A blank name in fixed
format is filled in from the line above.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from blockopt.files.source import Source, pieces
from linquery.errors import InputError
from linquery.support.names import quote

_COMMENT_LINE = re.compile(r"\n\*.*")
_HEADING = re.compile(
    r"\n[^\S\n]*(?=[A-Za-z]{3})(?:([A-Za-z]+)[^\S\n]*(?=\n|$)"
    r"|((?ai:NAME|OBJSENSE?|OBJNAME|QSECTION|QCMATRIX|CSECTION))[^\S\n](.*))"
)
_GRID = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})")
_GRID_WIDTH = 61  # the last column of the fixed format's sixth field
SENSES = ("MAX", "MAXIMIZE", "MAXIMISE", "MIN", "MINIMIZE", "MINIMISE")
_CODED = ("ROWS", "BOUNDS")
_SENSE = re.compile(r"\*(?<![^\n].) *sense *: *(max|min)(?:imi[sz]e|imum)?[^\S\n]*\n", re.I)
_PULP = re.compile(r"(?:\*.*\n|[^\S\n]*\n)*?\*SENSE:MAXIMIZE[^\S\n]*\n", re.IGNORECASE)
_PULP_EXPONENT = re.compile(r"\.[0-9]{12}e(?:([0-9]|-[1-9]\s)|(\+|-0)|-)")
_SAMPLE = 10_000  # characters of COLUMNS whose numbers tell the version of PuLP
GLPK = re.compile(r"\n\* Non-zeros: .*\n\* Format: +(?:Free|Fixed) MPS")
"""The header of GLPK, which alone does not negate the objective's constant."""


class Section(NamedTuple):
    """`lines[0]` is what follows the keyword on its own line, whose number is `line`."""

    keyword: str
    line: int
    lines: list[str]


def sections(source: Source) -> list[Section]:
    """A heading is a word alone on a line, or one of the few keywords that take a value."""
    text = _COMMENT_LINE.sub("\n", "\n" + source.text)
    found = [Section("", 0, [])]
    start, in_data = 0, False
    for heading in _HEADING.finditer(text):
        keyword = (heading[1] or heading[2]).upper()
        is_value = found[-1].keyword == "OBJNAME" and not text[start : heading.start()].strip()
        if keyword in SENSES or is_value or (in_data and heading[2] and _is_entry(heading)):
            continue
        found[-1].lines.extend(_lines(text, start, heading.start()))
        found.append(Section(keyword, found[-1].line + len(found[-1].lines), []))
        start = heading.end() if heading[1] else heading.start(3)
        in_data = in_data or keyword == "ROWS"
    found[-1].lines.extend(_lines(text, start, len(text)))
    return found


def _lines(text: str, start: int, end: int) -> list[str]:
    lines = [""]
    for piece in pieces(text, start, end):
        lines[-1:] = piece.split("\n")
    return lines


def _is_entry(heading: re.Match[str]) -> bool:
    """Whether a line of data only starts with a name that is also a keyword."""
    return heading[0][1].isspace() or heading[2].upper() == "NAME" or len(heading[3].split()) > 1


def has_spaced_names(found: list[Section]) -> bool:
    """Whether columns 5 to 12 of some line hold two words, which free format would part."""
    data = (section for section in found if section.keyword in ("COLUMNS", "RHS", "RANGES"))
    fields = {line[4:12] for section in data for line in section.lines}
    return " " in "".join(map(str.strip, fields))


def free_fields(section: Section) -> Iterator[list[str]]:
    """The fields of each line, which are parted by white space."""
    if "$" not in "".join(section.lines):
        return map(str.split, section.lines)
    first = {"ROWS": 2, "BOUNDS": 3}.get(section.keyword, 1)  # before it, "$x" is a name
    return (_before_comment(line.split(), first) for line in section.lines)


def _before_comment(words: list[str], first: int) -> list[str]:
    starts = (k for k, word in enumerate(words) if word[0] == "$" and k >= first - (word == "$"))
    return words[: next(starts, None)]


def fixed_fields(section: Section) -> Iterator[list[str]]:
    """The fields of each line, which start in columns 2, 5, 15, 25, 40 and 50."""
    above = ""
    for line in section.lines:
        for column in (14, 39):
            if line[column:].lstrip().startswith("$"):
                line = line[:column]
        if not line.strip():
            yield []
            continue
        grid = _GRID.fullmatch(line.rstrip().ljust(_GRID_WIDTH))
        if not grid or "\t" in line or (section.keyword not in _CODED and grid[1].strip()):
            raise InputError(f"{quote(line.strip())} is not in the columns of fixed MPS")
        code, name, *rest = (field.strip() for field in grid.groups())
        if rest[0].upper() == "'MARKER'":
            yield [name, *filter(None, rest)]
            continue
        while rest and not rest[-1]:
            rest.pop()
        if not all(rest) or not (name or rest):
            raise InputError("a field is blank")
        above = name or above
        yield [code, above, *rest] if section.keyword in _CODED else [above, *rest]


def commented_sense(source: Source) -> tuple[bool, bool]:
    """Whether a file without OBJSENSE maximises, and whether it holds the costs negated.

    PuLP starts such a file with `*SENSE:Maximize`. Version 4 also negates the costs, and can be
    told from the earlier ones only by its exponents: it writes 2.0e0 where they write 2.0e+00.
    """
    text = source.text
    senses = {comment[1].lower(): comment for comment in _SENSE.finditer(text)}
    if not (comment := senses.get("max")):
        return False, False
    if "min" in senses or not _PULP.match(text):
        cause = "this may be a mere comment, so that the costs are minimised, or ask to maximise"
        raise source.error_at(comment.start(), cause + " them; add OBJSENSE with MIN or MAX")
    start = text.find("\nCOLUMNS") + 1
    exponents = _PULP_EXPONENT.findall(text, start, start + _SAMPLE)
    by_4, by_3 = (any(exponent[k] for exponent in exponents) for k in (0, 1))
    if exponents and by_4 == by_3:
        cause = "PuLP 3 means to maximise these costs, and PuLP 4, which negates them, to minimise"
        raise source.error_at(comment.start(), cause + " them; add OBJSENSE with MAX or MIN")
    return True, by_4
