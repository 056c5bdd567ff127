"""The MPS format, free or fixed: rows, then columns, right-hand sides, ranges and bounds."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator
from dataclasses import replace
from typing import TypeAlias

from blockopt.files import mps_cards as cards
from blockopt.files.mps_cards import Section, fixed_fields, free_fields
from blockopt.files.names import misspellings
from blockopt.files.numerals import Limits
from blockopt.files.source import LineError, Source
from blockopt.model import Model
from linquery.errors import InputError
from linquery.program import Bound, Program, Row
from linquery.rationals import Rational, simplify
from linquery.support.names import quote

_Splitter: TypeAlias = Callable[[Section], Iterator[list[str]]]

_SEQUENCE_NUMBER = re.compile(r"^(.{61}) {11}.{1,8} *$", re.MULTILINE)
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "SOS constraints"),
    **dict.fromkeys(("LAZYCONS", "USERCUTS"), "lazy constraints and user cuts"),
    **dict.fromkeys(("GENCONS", "PWLOBJ"), "general and piecewise-linear constraints"),
    "CSECTION": "conic constraints",
    "INDICATORS": "indicator constraints",
}
_RELATIONS = {"L": "<=", "G": ">=", "E": "=", "N": "="}
_SETS = {"RHS": "right-hand sides", "RANGES": "ranges", "BOUNDS": "bounds"}
_WITH_VALUE = frozenset({"UP", "LO", "FX", "LI", "UI"})
_WITHOUT_VALUE = {"FR": ("-inf", "inf"), "MI": ("-inf", ""), "PL": ("", "inf"), "BV": ("0", "1")}
_ONLY_LOWER, _ONLY_UPPER = ("LO", "LI", "MI"), ("UP", "UI", "PL")


def read_mps(source: Source) -> Model:
    """Read by fields between spaces, or by columns if only that makes sense of the whole file."""
    found = cards.sections(source)
    end = next((k for k, section in enumerate(found, 1) if section.keyword == "ENDATA"), len(found))
    found, after = found[:end], found[end:]
    splitters: list[_Splitter] = [free_fields, fixed_fields]
    if cards.has_spaced_names(found):
        splitters.reverse()
    errors = {}
    for splitter in splitters:
        try:
            (reader := _Reader(source, splitter)).read(found, after)
        except LineError as error:
            errors[splitter] = error
        else:
            return reader.model(found)
    failures = [errors[free_fields], errors[fixed_fields]]
    if (text := _SEQUENCE_NUMBER.sub(r"\1", source.text)) != source.text:
        try:  # only now, since a wide free format has values in those columns
            return read_mps(replace(source, text=text))
        except LineError as error:
            failures.append(error)
    raise max(failures, key=lambda error: error.line)


class _Reader:
    def __init__(self, source: Source, splitter: _Splitter) -> None:
        self.source = source
        self.splitter = splitter
        self.line = 0
        self.limits = Limits()
        self.doubts: dict[str, tuple[int, str]] = {}
        self.title = ""
        self.maximize: bool | None = None
        self.objective: str | None = None
        self.kinds: dict[str, str] = {}
        self.terms: dict[str, dict[int, Rational]] = {}
        self.columns: dict[str, int] = {}
        self.marked: set[int] = set()
        self.integer: set[int] = set()
        self.keyword = ""
        self.first_sets: dict[str, str] = {}
        self.vector = ""
        """The name of the first set in this section."""
        self.later: list[tuple[int, list[str], str, bool]] | None = []
        """Each line of other sets: its number, fields and set, and whether it repeats an entry."""
        self.strays: dict[str, int] = {}
        """The line of each column that is only in BOUNDS."""
        self.rhs: dict[str, str] = {}
        self.sides: dict[str, tuple[Bound, Bound]] = {}
        self.ranged: set[str] = set()
        self.lower: dict[int, Bound] = {}
        self.upper: dict[int, Bound] = {}
        self.negative: dict[int, tuple[int, str]] = {}

    def read(self, found: list[Section], after: list[Section]) -> None:
        """A section `after` ENDATA is refused, since some solvers read it and others do not."""
        seen: set[str] = set()
        ordered = sorted(found, key=lambda section: section.keyword == "RANGES")
        for section in [*ordered, *(one for one in after if one.keyword in _UNSUPPORTED)]:
            self.line, self.keyword = section.line, section.keyword
            self.vector = self.first_sets.get(section.keyword, "")
            try:
                if section.keyword in seen and section.keyword not in _SETS:
                    raise InputError(f"there is a second {section.keyword} section; join the two")
                seen.add(section.keyword)
                self._section(section)
            except InputError as error:
                raise self.source.error(self.line, error) from None
        if found[-1].keyword != "ENDATA":
            raise self.source.error_at_end("the last line is not ENDATA; is the file complete?")
        if "ROWS" not in seen:
            raise self.source.error_at_end("there is no ROWS section")
        for section in after:
            if section.keyword in ("ROWS", "COLUMNS", "OBJSENSE", *_SETS):
                cause = f"{section.keyword} comes after ENDATA, so it may or may not be meant"
                raise self.source.error(section.line, cause + "; remove either")
        ignored = [k for k, line in enumerate(found[-1].lines, found[-1].line) if line.strip()]
        if ignored := ignored or [section.line for section in after]:
            self.doubts["end"] = ignored[0], "the text after ENDATA was ignored"
        if self.limits.doubtful:
            line = self.source.line_at(self.source.text.rfind(self.limits.doubtful[0]))
            self.doubts["infinite"] = line, self.limits.doubt()

    def _section(self, section: Section) -> None:
        keyword = section.keyword
        value = " ".join(section.lines).strip() if keyword[:3] in ("NAM", "OBJ") else ""
        sets = {"RHS": self._rhs, "RANGES": self._range, "BOUNDS": self._bound}
        if keyword == "COLUMNS":
            self._columns(section)
        elif keyword in sets or keyword == "ROWS":
            read, self.later = sets.get(keyword, self._row), []
            for fields in self.splitter(section):
                if fields:
                    read(fields)
                self.line += 1
            self._later_sets(read)
        elif keyword in ("OBJSENSE", "OBJSENS"):
            if value.upper() not in cards.SENSES:
                raise InputError(f"OBJSENSE must be MAX or MIN, not {quote(value)}")
            self.maximize = value.upper().startswith("MAX")
        elif keyword == "OBJNAME":
            self.objective = value
        elif keyword == "NAME":
            self.title = section.lines[0].strip()
            self._expect_blank(["", *section.lines[1:]], "expected ROWS")
        elif keyword in _UNSUPPORTED:
            if any(map(str.strip, section.lines[1:])):
                raise InputError(f"{_UNSUPPORTED[keyword]} ({keyword}) are not supported")
        elif not keyword:
            self._expect_blank(section.lines, "expected NAME or ROWS")
        elif keyword != "ENDATA":
            raise InputError(f"{quote(keyword)} is not a section of an MPS file")

    def _expect_blank(self, lines: list[str], cause: str) -> None:
        for line in lines:
            if line.strip():
                raise InputError(f"{cause}: {quote(line.strip())}")
            self.line += 1

    def _row(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in _RELATIONS:
            if len(fields) == 6 and fields[0].upper() == "N":  # with a priority and a weight
                raise InputError("several objectives are not supported; keep one")
            raise InputError(f"expected N, L, G or E and a row name: {quote(' '.join(fields))}")
        kind, name = fields
        if name in self.kinds:
            cause = f"a second row is named {quote(name)}, so an entry may belong to either"
            raise InputError(cause + "; rename one")
        if name[0] == "$":
            raise InputError(f'rename the row {quote(name)}: "$" starts a comment')
        self.kinds[name] = kind.upper()
        self.terms[name] = {}

    def _columns(self, section: Section) -> None:
        rows, columns, number = self.terms, self.columns, self.limits.exact
        name, j, integer = None, 0, False
        for fields in self.splitter(section):
            if len(fields) in (3, 5) and fields[1] in rows:
                if fields[0] != name:
                    name = fields[0]
                    j = len(columns)
                    if name in columns or integer or not name:
                        j = self._column(name, integer)
                    columns[name] = j
                terms = rows[fields[1]]
                if j in terms:
                    raise _repeated(fields[0], fields[1])
                terms[j] = number(fields[2])
                if len(fields) == 5:
                    terms = rows[self._known_row(fields[3])]
                    if j in terms:
                        raise _repeated(fields[0], fields[3])
                    terms[j] = number(fields[4])
            elif fields:
                name, integer = None, self._marker(fields)
            self.line += 1

    def _column(self, name: str, integer: bool) -> int:
        if not name:
            raise InputError("the first column has no name")
        j = self.columns.get(name, len(self.columns))
        if name in self.columns and integer != (j in self.marked):
            raise InputError(f"{quote(name)} is both inside and outside the integer markers")
        if integer:
            self.marked.add(j)
        return j

    def _marker(self, fields: list[str]) -> bool:
        """Whether a line of COLUMNS that holds no entry opens or closes the integer columns."""
        words = [field.upper().strip("'\"") for field in fields]
        if words[1:] in (["MARKER", "INTORG"], ["MARKER", "INTEND"]):
            return words[2] == "INTORG"
        if words[-1] in ("SOSORG", "SOSEND"):
            raise InputError("SOS constraints are not supported")
        if len(fields) in (3, 5):
            self._known_row(fields[1])
        raise InputError(f"expected a column, a row and a number: {quote(' '.join(fields))}")

    def _known_row(self, name: str) -> str:
        if name not in self.kinds:
            raise InputError(f"the row {quote(name)} is not in ROWS")
        return name

    def _entries(self, fields: list[str], given: Container[str]) -> list[tuple[str, str]]:
        if not 2 <= len(fields) <= 5:
            raise InputError(f"expected a name, a row and a number: {quote(' '.join(fields))}")
        named = len(fields) % 2
        entries = [*zip(map(self._known_row, fields[named::2]), fields[named + 1 :: 2])]
        if named and fields[0] != self.vector:
            repeats = any(row in given for row, _ in entries)
            return [] if self._put_off(fields, fields[0], repeats) else entries
        return entries

    def _put_off(self, fields: list[str], name: str, repeats: bool) -> bool:
        """Keep a line for `_later_sets`, unless its set is the first of its kind."""
        self.vector = self.first_sets[self.keyword] = self.vector or name
        if name == self.vector or self.later is None:
            return False
        self.later.append((self.line, fields, name, repeats))
        return True

    def _later_sets(self, read: Callable[[list[str]], None]) -> None:
        """Sets that each repeat an entry of the first are alternatives to it. Others add to it."""
        later, self.later = self.later, None
        if not later:
            return
        kind, first, second = _SETS[self.keyword], quote(self.vector), quote(later[0][2])
        doubt = f"only the first set of {kind}, {first}, was used, not {second}"
        if {name for *_, name, repeats in later if repeats} != {name for *_, name, _ in later}:
            doubt = f"the sets of {kind} {first} and {second} share no entry, so both were used"
            for self.line, fields, _, _ in later:
                try:
                    read(fields)
                except InputError as error:
                    raise InputError(f"{error} (the sets may be alternatives or parts)") from None
        self.doubts.setdefault(self.keyword, (later[0][0], doubt))

    def _rhs(self, fields: list[str]) -> None:
        for row, word in self._entries(fields, self.rhs):
            if row in self.rhs:
                raise InputError(f"the row {quote(row)} has a second right-hand side; keep one")
            self.rhs[row] = word
            self.sides[row] = self._sides(self.kinds[row], word)

    def _sides(self, kind: str, word: str) -> tuple[Bound, Bound]:
        sides = self.limits.sides(_RELATIONS[kind], word)
        return (None, None) if kind == "N" else sides

    def _range(self, fields: list[str]) -> None:
        for row, word in self._entries(fields, self.ranged):
            if row in self.ranged:
                raise InputError(f"the row {quote(row)} has a second range; keep one")
            self.ranged.add(row)
            kind = self.kinds[row]
            negative = word[0] == "-"
            width = (self.limits.lower if negative else self.limits.upper)(word)
            if kind == "N":
                self.doubts["range"] = self.line, f"a range has no effect on the N row {quote(row)}"
                continue
            lower, upper = self.sides.get(row) or self._sides(kind, "0")
            rhs = upper if lower is None else lower
            if rhs is None:
                raise InputError(f"the row {quote(row)} has a range but no finite right-hand side")
            down = kind == "L" or (kind == "E" and negative)
            far = None if width is None else simplify(rhs + (width if down == negative else -width))
            self.sides[row] = (far, rhs) if down else (rhs, far)

    def _bound(self, fields: list[str]) -> None:
        kind, limits = fields[0].upper(), self.limits
        if len(fields) == 4 and fields[1] == self.vector and kind in _WITH_VALUE:
            _, _, name, word = fields
        else:
            vector, name, word = self._bound_fields(kind, fields)
            if vector not in ("", self.vector):
                k = self.columns.get(name)
                below = k in self.lower and kind not in _ONLY_UPPER
                above = k in self.upper and kind not in _ONLY_LOWER
                if self._put_off(fields, vector, below or above):
                    return
        j = self.columns.get(name)
        if j is None:
            if name == self.vector:
                raise InputError(f"this bound names no column: {quote(' '.join(fields))}")
            j = self.columns[name] = len(self.columns)
            self.strays[name] = self.line
            doubt = f"{quote(name)} is not in COLUMNS, so it is in no row and has no cost"
            self.doubts.setdefault("column", (self.line, doubt + "; is it misspelt?"))
        lower, upper = _WITHOUT_VALUE.get(kind) or (word, word)
        if kind not in _ONLY_UPPER:
            self._set(self.lower, j, name, (limits.exact if kind == "FX" else limits.lower)(lower))
        if kind not in _ONLY_LOWER:
            self._set(self.upper, j, name, (limits.exact if kind == "FX" else limits.upper)(upper))
            if upper[0] == "-" and kind != "FX":
                self.negative[j] = self.line, name
        if kind in ("BV", "LI", "UI"):
            self.integer.add(j)

    def _bound_fields(self, kind: str, fields: list[str]) -> tuple[str, str, str]:
        """The set, the column and the value. The set may be left out, as may an idle value."""
        if kind in _WITH_VALUE and len(fields) in (3, 4):
            return fields[1] if len(fields) == 4 else "", fields[-2], fields[-1]
        if kind in ("SC", "SI"):
            raise InputError("semi-continuous variables are not supported")
        if kind not in _WITHOUT_VALUE or not 2 <= len(fields) <= 4:
            raise InputError(f'expected a bound like "UP BND x 4": {quote(" ".join(fields))}')
        rest = fields[1:]
        if len(rest) == 2 and rest[0] != self.vector and self.splitter is free_fields:
            known, is_number = rest[0] in self.columns, rest[1][0] in "+-.0123456789"
            if known and is_number and rest[1] in self.columns:
                raise InputError(f"either of {quote(' '.join(rest))} may be the column")
            if (known or is_number) and rest[1] not in self.columns:
                rest.insert(0, "")
        if len(rest) == 1:
            return "", rest[0], ""
        if len(rest) == 3:
            (self.limits.lower if rest[2][0] == "-" else self.limits.upper)(rest[2])  # a number?
        return rest[0], rest[1], ""

    def _set(self, bounds: dict[int, Bound], j: int, name: str, value: Bound) -> None:
        if bounds.get(j) not in (None, value):
            raise InputError(f"{quote(name)} has two different bounds on one side; keep one")
        bounds[j] = value

    def model(self, found: list[Section]) -> Model:
        objective = self.objective
        if objective is None:
            objective = next((name for name, kind in self.kinds.items() if kind == "N"), "")
        elif self.kinds.get(objective) != "N":
            line = next(section.line for section in found if section.keyword == "OBJNAME")
            raise self.source.error(line, f"the objective {quote(objective)} is not an N row")
        costs = self.terms.pop(objective, {})
        rows = tuple(
            Row(
                name,
                terms if all(terms.values()) else {j: a for j, a in terms.items() if a},
                *(self.sides.get(name) or self._sides(self.kinds[name], "0")),
            )
            for name, terms in self.terms.items()
        )
        self.upper.update(dict.fromkeys(self.marked.difference(self.lower, self.upper), 1))
        for j, (line, name) in self.negative.items():
            if j not in self.lower and self.upper[j] != 0:
                cause = f"{quote(name)} has only a negative upper bound, so its lower bound may be"
                raise self.source.error(line, cause + " -inf or 0; add an MI or LO bound")
        names, offset = tuple(self.columns), self.limits.exact(self.rhs.get(objective, "0"))
        for name, cause in misspellings(names, len(names) - len(self.strays)):
            raise self.source.error(self.strays[name], f"{quote(name)} {cause}")
        if self.maximize is None:
            self.maximize, negated = cards.commented_sense(self.source)
            costs = {j: -cost for j, cost in costs.items()} if negated else costs
        columns, zeros = range(len(self.columns)), [0] * len(self.columns)
        program = Program(
            names,
            tuple(map(self.lower.get, columns, zeros)),
            tuple(map(self.upper.get, columns)),
            rows,
            self.maximize,
            offset if offset and cards.GLPK.search(self.source.text) else -offset,
            frozenset(self.marked | self.integer),
        )
        for line, doubt in self.doubts.values():
            self.source.warn(line, doubt)
        return Model(program, tuple(map(costs.get, columns, zeros)), name=self.title)


def _repeated(column: str, row: str) -> InputError:
    return InputError(f"{quote(column)} has a second entry in the row {quote(row)}; keep one")
