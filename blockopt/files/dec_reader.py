"""Blocks from GCG's .dec format, which lists their rows, or .blk, which lists their variables."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field

from blockopt.files.dec_repair import Placement, homes_of, place, separate
from blockopt.files.names import unknown
from blockopt.files.source import Source, pieces
from linquery.program import Program
from linquery.support.names import places, quote

_PRESOLVED_PREFIX = "t_"  # what SCIP puts before a name in the model that it transforms
_FOLLOW_VARIABLES = {"PRESOLVED": 1, "INCOMPLETE": 1, "CONSDEFAULTMASTER": 0}
_BLK = re.compile(r"\.blk(?:\.gz)?$", re.IGNORECASE)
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


def read_dec(source: Source, program: Program) -> tuple[tuple[int, ...], ...] | None:
    """The row indices of each block that has rows, in the order of the blocks' numbers.

    What does not fit is repaired, with one warning. If that leaves no block, the result is None.
    """
    return _Reader(source, program).read()


class _Reader:
    def __init__(self, source: Source, program: Program) -> None:
        self.source = source
        self.program = program
        self.rows = {row.name: i for i, row in enumerate(program.rows)}
        self.variables = places(program.names)
        self.sections = _sections(source, self.rows, self.variables)
        self.numbers = {section.keyword: section for section in self.sections}
        self.is_blk = self._lists_variables()
        self.lines: dict[int, int] = {}
        """Where each row is first listed."""
        self.repairs: list[tuple[int, str]] = []

    def read(self) -> tuple[tuple[int, ...], ...] | None:
        self._check_names()
        self._check_count()
        placed = self._listed_rows()
        placed |= self._other_rows(placed)
        placed = self._without_sharing(placed)
        blocks: dict[int, list[int]] = {}
        for i, number in placed.items():
            blocks.setdefault(number, []).append(i)
        if self.repairs:
            done = "; ".join(repair for _, repair in self.repairs)
            done += "" if blocks else "; no block is left, so they are detected"
            self.source.warn(self.repairs[0][0], f"{done}. The optimum is not affected")
            if not blocks:
                return None
        return tuple(tuple(rows) for _, rows in sorted(blocks.items()))

    def _lists_variables(self) -> bool:
        """Whether BLOCK sections name more variables than rows. The extension breaks a tie."""
        names = [name for one in self.sections if one.keyword == "BLOCK" for _, name in one.names]
        rows, variables = (
            sum(_find(name, index) is not None for name in names)
            for index in (self.rows, self.variables)
        )
        return variables > rows if variables != rows else bool(_BLK.search(self.source.name))

    def _index(self, section: Section) -> Mapping[str, int]:
        """What the names in a section may be."""
        if section.keyword.endswith("VARS") or (section.keyword == "BLOCK" and self.is_blk):
            return self.variables
        return self.rows if section.keyword in ("BLOCK", "MASTERCONSS") else {}

    def _members(self, index: Mapping[str, int]) -> Iterator[tuple[Section, int, int]]:
        """The section, line and index of each row, or each variable, that the file lists."""
        for section in self.sections:
            for line, name in section.names if self._index(section) is index else ():
                if (k := _find(name, index)) is not None:
                    yield section, line, k

    def _says(self, keyword: str, number: int) -> bool:
        return keyword in self.numbers and self.numbers[keyword].number == number

    def _check_names(self) -> None:
        """Presolving adds rows and variables. Otherwise at least half of the names must fit."""
        total = sum(len(section.names) for section in self.sections)
        strangers = [
            (line, name, index)
            for section, index in zip(self.sections, map(self._index, self.sections))
            for line, name in section.names
            if _find(name, index) is None
        ]
        if not strangers:
            return
        line, name, index = strangers[0]
        fitting = total - len(strangers)
        if fitting < (1 if self._says("PRESOLVED", 1) else len(strangers)):
            first = unknown("variable" if index is self.variables else "row", name, index)
            cause = f"only {fitting} of {total} names fit, so this file may be for another model"
            raise self.source.error(line, f"{cause}: {first}")
        self.repairs.append((line, f"skipped {_some(len(strangers), 'unknown name', name)}"))

    def _check_count(self) -> None:
        count = len({one.number for one in self.sections if one.keyword in ("BLOCK", "BLOCKVARS")})
        if (declared := self.numbers.get("NBLOCKS")) and declared.number != count:
            repair = f"NBLOCKS is {declared.number}, but the file lists {count}"
            self.repairs.append((declared.line, repair))

    def _listed_rows(self) -> Placement:
        placed, repeats = {}, dict[int, int]()
        for section, line, i in self._members(self.rows):
            if i in self.lines:
                repeats.setdefault(i, line)
                continue
            self.lines[i] = line
            if section.keyword == "BLOCK":
                placed[i] = section.number
        if repeats:
            i, line = next(iter(repeats.items()))
            some = _some(len(repeats), "repeated row", self.program.rows[i].name)
            self.repairs.append((line, f"used the first place of {some}"))
        return placed

    def _other_rows(self, placed: Placement) -> Placement:
        """Rows that are not listed are linking, unless the file leaves them to their variables."""
        rows = self.program.rows
        follow_variables = any(self._says(*setting) for setting in _FOLLOW_VARIABLES.items())
        if placed and not follow_variables:
            return {}
        homes = homes_of(rows, placed)
        for section, _, j in self._members(self.variables):
            if section.keyword in ("BLOCK", "BLOCKVARS"):
                homes[j].add(section.number)
        unlisted = (i for i in range(len(rows)) if i not in self.lines)
        return place(rows, unlisted, homes, follow_variables)

    def _without_sharing(self, placed: Placement) -> Placement:
        rows = self.program.rows
        shared = {j for j, blocks in homes_of(rows, placed).items() if len(blocks) > 1}
        if not shared:
            return placed
        parted = separate(rows, placed, shared)
        moved = [i for i in placed if i not in parted]
        before, after = len(set(placed.values())), len(set(parted.values()))
        done = [f"made {_some(len(moved), 'row', rows[moved[0]].name)} linking"] if moved else []
        if after < before:
            done.append(f"went from {before} blocks to {after}")
        j = min(shared)
        line = max(self.lines.get(i, self.sections[0].line) for i in placed if j in rows[i].terms)
        cause = f"blocks share {_some(len(shared), 'variable', self.program.names[j])}"
        self.repairs.append((line, f"{' and '.join(done)}, as {cause}"))
        return parted


def _find(name: str, index: Mapping[str, int]) -> int | None:
    return index.get(name if name in index else name.removeprefix(_PRESOLVED_PREFIX))


def _some(count: int, kind: str, first: str) -> str:
    return f"the {kind} {quote(first)}" if count == 1 else f"{count} {kind}s ({quote(first)}, ...)"


def _sections(source: Source, rows: Container[str], variables: Container[str]) -> list[Section]:
    """A section is a keyword, perhaps a number, and names. Text before the first is a comment."""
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
