"""The CPLEX LP format: an objective, rows, bounds, and lists of integer variables."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from blockopt.files.lp_bounds import BoundReader, read_range
from blockopt.files.lp_sections import PROBLEM, SEVERAL_OBJECTIVES, is_keyword, sections
from blockopt.files.lp_terms import TermReader, attach_signs
from blockopt.files.lp_words import (
    BLANK,
    LABEL,
    LIMIT,
    NUMBER,
    QUADRATIC,
    RELATION,
    TYPESET,
    WORD,
)
from blockopt.files.names import distinct, fresh_name, misspellings
from blockopt.files.numerals import Limits
from blockopt.files.source import LineError, Source
from blockopt.model import Model
from linquery.errors import InputError
from linquery.program import Program, Row
from linquery.rationals import Rational, simplify
from linquery.support.names import quote

_LABEL = re.compile(rf"\s*(?:({LABEL}|{WORD}){BLANK}*:(?!:)\s*)?")
_SPACED_LABEL = re.compile(rf"\s*(?:(\S*[^\s:](?=:\s)|{LABEL}){BLANK}*:(?!:)\s*)?")
_PLAIN_ROW = re.compile(rf"([^<>=]*)([<>]?=){BLANK}*([+-]?{NUMBER}){BLANK}*\n")
_LEFT_SIDE = re.compile(rf"({LIMIT})\s*({RELATION})")
_RIGHT_SIDE = re.compile(rf"({RELATION})\s*({LIMIT})?")
_ROW_END = re.compile(rf"{BLANK}*(?:\n|$)|{BLANK}+(?={WORD}{BLANK}*:)")
_LAST_LIMIT = re.compile(rf"\s*{LIMIT}(?:\s*$|\s+{LABEL}{BLANK}*:)")
_LONE_LIMIT = re.compile(rf"\s*{LIMIT}{BLANK}*\n")
_COMMENT = re.compile(r"\\.*")
_TITLE = re.compile(r"\\ ?Problem name: *(.*)")
_WRITER = re.compile(  # these write any name as it is, with spaces around each operator
    r"\s*(?:\\.*\n\s*)*?(?:(?P<Gurobi>\\ LP format - for model browsing)|(?P<SCIP>\\ SCIP STAT)"
    r"|(?P<HiGHS>\\ File written by HiGHS)|(?P<PuLP>\\\* .* \*\\\s+M(?:ax|in)imize\s*\n\S+:))"
)
_UNSPACED = re.compile(r"=(?:\S|(?<!\s=)(?<!\s[<>]=))")
_SECOND_OBJECTIVE = re.compile(rf":\s|^{BLANK}*{LABEL}:", re.MULTILINE)
_OPERAND = re.compile(rf"(?:{NUMBER})?({WORD})")
_MULTIPLE = re.compile(rf"{NUMBER}(?:[^\W\d_]|[*(])")
_NEAR_HEADING = re.compile(r"(?i)bi?na?r[a-z]{1,4}|gen[er]+a?l[a-z]?|int[er]*ger[a-z]?|free")
_UNSUPPORTED = {
    "semi": "semi-continuous variables are not supported; model them with binary variables",
    "sos": "SOS constraints are not supported; model them with binary variables",
    "lazy": 'lazy constraints and user cuts are not supported; move them under "Subject To"',
    "general_constraints": "general and piecewise-linear constraints are not supported",
}


def read_lp(source: Source) -> Model:
    text = _COMMENT.sub("", source.text)
    for typeset, plain in TYPESET.items():
        text = text.replace(typeset, plain)
    if problem := PROBLEM.match(text):
        text = "\n" * problem[0].count("\n") + text[problem.end() :]
    title = problem or _TITLE.match(source.text)
    header = _WRITER.match(source.text)
    reader = _Reader(replace(source, text=attach_signs(text)), header and header.lastgroup)
    return reader.read((title[1] or "").strip() if title else "")


class _Reader:
    def __init__(self, source: Source, writer: str | None) -> None:
        self.source = source
        self.text = source.text
        self.writer = writer
        self.terms = TermReader(source, spaced=bool(writer) and not _UNSPACED.search(self.text))
        self.variables = self.terms.variables
        self.limits = Limits()
        self.costs: dict[int, Rational] = {}
        self.offset: Rational = 0
        self.rows: list[Row] = []
        self.labels: set[str] = set()
        self.repeats: dict[str, int] = {}
        self.bounds = BoundReader(source, self.variables, self.limits)
        self.general: set[int] = set()
        self.binary: set[int] = set()

    def read(self, name: str) -> Model:
        maximize, used = False, 0
        for kind, start, end in sections(self.source, self.variables, self.writer):
            if kind in ("maximize", "minimize"):
                maximize = kind == "maximize"
                self._objective(start, end)
                used = len(self.variables)
            elif kind == "rows":
                self._rows(start, end)
                used = len(self.variables)
            elif kind == "bounds":
                self.bounds.read(start, end)
            elif kind in ("general", "binary"):
                self._list(self.general if kind == "general" else self.binary, start, end)
            elif self.text[start:end].strip():
                raise self.source.error_at(start, _UNSUPPORTED[kind])
        names = tuple(self.variables)
        for word, cause in self._ambiguities(names, used):
            raise self.source.error(self._last_line(word), f"{quote(word)} {cause}")
        self.bounds.clip(self.binary)
        self._warn(names, used)
        columns, zeros = range(len(names)), [0] * len(names)
        program = Program(
            names,
            tuple(map(self.bounds.lower.get, columns, zeros)),
            tuple(map(self.bounds.upper.get, columns)),
            self._named_rows(),
            maximize,
            self.offset,
            frozenset(self.general | self.binary),
        )
        return Model(program, tuple(map(self.costs.get, columns, zeros)), name=name)

    def _label(self, start: int, end: int) -> tuple[str, int]:
        label = (_SPACED_LABEL if self.variables.spaced else _LABEL).match(self.text, start, end)
        assert label
        return label[1] or "", label.end()

    def _objective(self, start: int, end: int) -> None:
        _, start = self._label(start, end)
        if self.text[start : start + 16].lower() == "multi-objectives":
            raise self.source.error_at(start, SEVERAL_OBJECTIVES)
        costs = self.terms.read_plain(self.text[start:end])
        if costs is None:
            second = _SECOND_OBJECTIVE.search(self.text, start, end)
            if second and not _RIGHT_SIDE.search(self.text, start, end):
                raise self.source.error_at(second.start(), SEVERAL_OBJECTIVES)
            costs, self.offset, stop = self.terms.read(start, end)
            if stop < end:
                raise self._unexpected(stop, 'a term, or "Subject To" at the start of a line')
        self.costs = costs

    def _rows(self, start: int, end: int) -> None:
        text, rows, labels = self.text, self.rows, self.labels
        while True:
            name, start = self._label(start, end)
            if start == end and not name:
                return
            if name in labels:
                self.repeats.setdefault(name, text.rindex(name, 0, start))
            elif name:
                labels.add(name)
            plain = _PLAIN_ROW.match(text, start, end)
            try:
                if plain and (terms := self.terms.read_plain(plain[1])):
                    start = plain.start(3)
                    rows.append(Row(name, terms, *self.limits.sides(plain[2], plain[3])))
                    start = plain.end()
                else:
                    start = self._row(name, start, end)
            except InputError as error:
                raise self._placed(start, error) from None

    def _row(self, name: str, start: int, end: int) -> int:
        """Read `[limit relation] sum relation limit`, and return the offset of the next row."""
        text = self.text
        left = _LEFT_SIDE.match(text, start, end)
        if left and _LAST_LIMIT.match(text, left.end(), end):
            left = None  # a row without variables, such as 0 <= 3
        if left and _LONE_LIMIT.match(text, left.end(), end):
            raise InputError("this may be a whole row or the start of a range; name the next row")
        terms, constant, stop = self.terms.read(left.end() if left else start, end)
        right = _RIGHT_SIDE.match(text, stop, end)
        if not right:
            if stop == end:
                raise InputError('this row does not end in "<=", ">=" or "=" and a number')
            raise self._unexpected(stop, '"<=", ">=" or "="')
        if not right[2]:
            cause = f"expected a number after {quote(right[1])}; variables go on the left"
            raise self.source.error_at(stop, cause)
        row_end = _ROW_END.match(text, right.end(), end)
        if not row_end:
            raise self._unexpected(right.end(), "a new line after the right-hand side, one number")
        try:
            lower, upper = read_range(
                self.limits, left.groups() if left else None, right[1], right[2]
            )
        except InputError as error:
            raise self._placed(stop, error) from None
        lower, upper = (None if s is None else simplify(s - constant) for s in (lower, upper))
        self.rows.append(Row(name, terms, lower, upper))
        return row_end.end()

    def _list(self, members: set[int], start: int, end: int) -> None:
        for count, line in enumerate(self.text[start:end].split("\n")):
            try:
                for name in line.split():
                    if name not in self.variables and is_keyword(name):
                        raise InputError(f"{quote(name)} must start a line, and have no colon")
                    members.add(self.variables[name])
            except InputError as error:
                raise self.source.error(self.source.line_at(start) + count, error) from None

    def _named_rows(self) -> tuple[Row, ...]:
        for i, row in enumerate(self.rows):
            if not row.name:
                self.rows[i] = Row(fresh_name(f"c{i + 1}", self.labels), *row[1:])
        if not self.repeats:
            return tuple(self.rows)
        name, offset = next(iter(self.repeats.items()))
        doubt = f"a second row is named {quote(name)}; such rows get _2, _3, ... after their name"
        self.source.warn(self.source.line_at(offset), doubt)
        names = distinct([row.name for row in self.rows])
        return tuple(Row(name, *row[1:]) for name, row in zip(names, self.rows))

    def _ambiguities(self, names: tuple[str, ...], used: int) -> Iterator[tuple[str, str]]:
        """Each word that has two readings, and what to say about it."""
        known = self.variables
        for name in names if ";" in self.text else ():
            if name.endswith(";") and name.count(";") == 1 and name[:-1] in known:
                yield name, 'would be a new variable; only lp_solve ends a line with ";"'
        for word in self.terms.constants:
            if (name := word.lstrip("0123456789.")) in known:
                yield word, f"may be a number or a multiple of {quote(name)}; add a space or digits"
        for name in known.odd:
            parts = {*_OPERAND.findall(name), *re.findall(r"\w+", name)} - {name}
            if _MULTIPLE.match(name) or not known.keys().isdisjoint(parts):
                yield name, "may be one name or an expression; add spaces, or rename it"
        for name in known.keys() & {f"Rg{row}" for row in self.repeats}:  # as Gurobi names them
            yield name, "may be the slack of one range, or of several rows of one name; rename them"
        for name in filter(_NEAR_HEADING.fullmatch, names[used:]):
            yield name, "may be a heading that LP lacks, or a new variable in no row; correct it"
        yield from misspellings(names, used)

    def _warn(self, names: tuple[str, ...], used: int) -> None:
        warn = self.source.warn
        if self.limits.doubtful:
            warn(self._last_line(self.limits.doubtful[0].lstrip("+-")), self.limits.doubt())
        if used < len(names):
            doubt = f"{quote(names[used])} is in no row and not in the objective; is it misspelt?"
            warn(self._last_line(names[used]), doubt)
        for j in self.bounds.upper.keys() - self.bounds.lower.keys():
            if (upper := self.bounds.upper[j]) is not None and upper < 0:
                doubt = f"{quote(names[j])} has a negative upper bound, and its lower bound is 0"
                warn(self._last_line(names[j]), doubt + " unless you give another, such as -inf")
                break

    def _last_line(self, word: str) -> int:
        places = re.finditer(rf"(?<!\w){re.escape(word)}(?!\w)", self.text)
        return self.source.line_at(max((place.start() for place in places), default=0))

    def _placed(self, offset: int, error: InputError) -> LineError:
        return error if isinstance(error, LineError) else self.source.error_at(offset, error)

    def _unexpected(self, offset: int, expected: str) -> LineError:
        rest = self.text[offset : offset + 80].partition("\n")[0].strip()
        if rest.startswith(("->", "<-")):
            cause = "indicator constraints are not supported; write them as linear rows"
        elif rest.startswith("::"):
            cause = _UNSUPPORTED["sos"]
        elif rest.startswith("^"):
            cause = QUADRATIC
        elif rest.startswith("*"):
            cause = f'write "2 x" for "2 * x"; {QUADRATIC}'
        else:
            cause = f"expected {expected}, but found {quote(rest)}"
        return self.source.error_at(offset, cause)
