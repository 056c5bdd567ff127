"""Blocks from GCG's .dec format, which lists their rows, or .blk, which lists their variables."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from blockopt.files.dec_repair import Placement, homes_of, place, separate
from blockopt.files.dec_sections import Section, sections
from blockopt.files.names import unknown
from blockopt.files.source import Source
from linquery.program import Program
from linquery.support.names import places, quote

_PRESOLVED_PREFIX = "t_"  # what SCIP puts before a name in the model that it transforms
_LEAVE_ROWS_OPEN = {"PRESOLVED": 1, "INCOMPLETE": 1, "CONSDEFAULTMASTER": 0}
_BLK = re.compile(r"\.blk(?:\.gz)?$", re.IGNORECASE)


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
        self.sections = sections(source, self.rows, self.variables)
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
        is_open = any(self._says(*setting) for setting in _LEAVE_ROWS_OPEN.items())
        if placed and not is_open:
            return {}
        homes = homes_of(rows, placed)
        for section, _, j in self._members(self.variables):
            if section.keyword in ("BLOCK", "BLOCKVARS"):
                homes[j].add(section.number)
        return place(rows, (i for i in range(len(rows)) if i not in self.lines), homes, is_open)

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
