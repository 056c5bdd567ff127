"""GCG's .dec format: the rows of each block, by name. Other rows are linking."""

from __future__ import annotations

from blockopt.build import find_shared_variable
from blockopt.files.names import find_variable, unknown
from blockopt.files.source import Source
from linquery.errors import InputError
from linquery.program import Program
from linquery.support.names import quote

_KEYWORDS = {
    **{word: word for word in ("PRESOLVED", "NBLOCKS", "CONSDEFAULTMASTER", "INCOMPLETE")},
    **dict.fromkeys(("BLOCK", "BLOCKCONS", "BLOCKCONSS"), "BLOCK"),
    **dict.fromkeys(("MASTERCONS", "MASTERCONSS"), "MASTERCONSS"),
    **dict.fromkeys(("BLOCKVAR", "BLOCKVARS"), "BLOCKVARS"),
    **dict.fromkeys(("MASTERVAR", "MASTERVARS"), "MASTERVARS"),
    **dict.fromkeys(("LINKINGVAR", "LINKINGVARS"), "LINKINGVARS"),
}
_OF_ROWS = ("BLOCK", "MASTERCONSS")
_WITHOUT_NUMBER = ("MASTERCONSS", "MASTERVARS", "LINKINGVARS")


def read_dec(source: Source, program: Program) -> tuple[tuple[int, ...], ...]:
    """The row indices of each block that has rows, in the order of the blocks' numbers."""
    return _DecReader(source, program).read()


class _DecReader:
    def __init__(self, source: Source, program: Program) -> None:
        self.source = source
        self.program = program
        self.rows = {row.name: i for i, row in enumerate(program.rows)}
        self.variables = {name: j for j, name in enumerate(program.names)}
        self.line, self.presolved = 0, False
        self.section = ""
        self.number: int | None = None
        """The number after the section's keyword, or None while it is awaited."""
        self.declared: tuple[int, int] | None = None
        self.blocks: dict[int, list[int]] = {}
        self.row_lines: dict[int, int] = {}
        self.claims: list[tuple[int, int, int | None]] = []
        """The line, the variable, and the block that the file puts it in, if any."""

    def read(self) -> tuple[tuple[int, ...], ...]:
        for line in self.source.text.split("\n"):
            self.line += 1
            whole = line.strip()
            try:
                if self.section in _OF_ROWS and self.number is not None and whole in self.rows:
                    self._row(whole)  # even if it has spaces, or looks like a keyword
                else:
                    for position, word in enumerate(whole.partition("\\")[0].split()):
                        self._word(word, position == 0)
            except InputError as error:
                raise self.source.error(self.line, error) from None
        if self.number is None:
            cause = f"{self.section} needs a number" if self.section else "the file is empty"
            raise self.source.error_at_end(cause)
        self._check_numbers()
        self._check_variables()
        return tuple(tuple(rows) for _, rows in sorted(self.blocks.items()) if rows)

    def _word(self, word: str, starts_line: bool) -> None:
        keyword = _KEYWORDS.get(word.upper())
        if self.section and self.number is None:
            self._number(word)
        elif keyword and (starts_line or word not in self.rows):
            self.section, self.number = keyword, 0 if keyword in _WITHOUT_NUMBER else None
        elif self.section in _OF_ROWS:
            self._row(word)
        elif self.section == "LINKINGVARS":
            raise InputError(f"{quote(word)} is shared by blocks, but only rows may link them")
        elif self.section in ("BLOCKVARS", "MASTERVARS"):
            block = self.number if self.section == "BLOCKVARS" else None
            self.claims.append((self.line, find_variable(word, self.variables), block))
        else:
            raise InputError(f"expected NBLOCKS, BLOCK or MASTERCONSS, but found {quote(word)}")

    def _number(self, word: str) -> None:
        if not (word.isascii() and word.isdigit() and len(word) < 19):
            raise InputError(f"expected a whole number after {self.section}, not {quote(word)}")
        self.number = int(word)
        self.presolved |= self.section == "PRESOLVED" and self.number > 0
        if self.section == "NBLOCKS":
            self.declared = self.line, self.number
        elif self.section in ("BLOCK", "BLOCKVARS"):
            self.blocks.setdefault(self.number, [])

    def _row(self, name: str) -> None:
        if name not in self.rows and self.presolved:
            raise InputError(
                f"the model has no row {quote(name)}: PRESOLVED 1 describes GCG's presolved model, "
                "so write the file with presolving off"
            )
        if name not in self.rows:
            raise unknown("row", name, self.rows)
        i = self.rows[name]
        if i in self.row_lines:
            raise InputError(f"{quote(name)} is already listed on line {self.row_lines[i]}")
        self.row_lines[i] = self.line
        if self.section == "BLOCK" and self.number is not None:
            self.blocks[self.number].append(i)

    def _check_numbers(self) -> None:
        line, count = self.declared or (1, len(self.blocks))
        if count != len(self.blocks):
            raise self.source.error(line, f"NBLOCKS is {count}, but {len(self.blocks)} are listed")
        if count and (min(self.blocks), max(self.blocks)) not in ((0, count - 1), (1, count)):
            raise self.source.error(line, "number the blocks from 0 or 1, without gaps")

    def _check_variables(self) -> None:
        rows = self.program.rows
        if shared := find_shared_variable(self.program, self.blocks.values()):
            raise self.source.error(self.row_lines[shared.row], shared.message)
        if not self.claims:
            return
        owners = {j: k for k, block in self.blocks.items() for i in block for j in rows[i].terms}
        for line, j, block in self.claims:
            if owners.get(j, block) != block:
                name = quote(self.program.names[j])
                raise self.source.error(line, f"{name} is in a row of block {owners[j]}")
