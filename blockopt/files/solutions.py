"""The point in another solver's solution file, or in a table. See docs/files.md."""

from __future__ import annotations

import re
from collections.abc import Iterator
from os import fspath

from blockopt.files.names import find_variable
from blockopt.files.source import Source
from blockopt.files.tables.json_data import parse_json
from blockopt.files.tables.reading import text_of, vectors_in
from linquery.errors import InputError
from linquery.program import Program
from linquery.rationals import Rational, parse_rational
from linquery.support.names import places, quote
from linquery.support.storage import FilePath, read_bytes
from parametric.guided.start import PrintedPoint

_Entries = Iterator[tuple[int, str, str]]
"""The line, the name and the value of each variable that is listed."""

_NO_POINT = "the solver wrote no point into this file"
_GUROBIS_SLACKS = "MPS_Rg", "Rg"  # it gives each ranged row a variable
_PAIR = r"\s*(?P<name>\S.*?)\s+(?P<value>\S+)"


def read_point(path: FilePath, program: Program, encoding: str | None = None) -> PrintedPoint:
    """A value for each variable. One that the file leaves out is 0."""
    index, content = places(program.names), read_bytes(path)
    source, values = text_of(path, content, encoding), dict[int, Rational]()
    entries, digits = (None, None) if source is None else _entries(source, program)
    if source is None or entries is None:
        vectors = vectors_in(path, content, source, program.names, False)[0]
        if len(vectors) != 1:
            raise InputError(f"{fspath(path)}: holds {len(vectors)} points, but one is needed")
        values = vectors[0]
    else:
        spaced = [(name, j) for name, j in index.items() if " " in name]  # as solvers respell them
        index = {name.replace(" ", gap): j for name, j in spaced for gap in ("_", "")} | index
        slacks = {start + row.name for row in program.rows for start in _GUROBIS_SLACKS} - {*index}
        for line, name, text in (entry for entry in entries if entry[1] not in slacks):
            try:
                if (j := find_variable(name, index)) in values:
                    raise InputError(f"{quote(name)} is given twice")
                values[j] = parse_rational(text)
            except InputError as error:
                raise source.error(line, error) from None
    return PrintedPoint(tuple(values.get(j, 0) for j in range(len(program.names))), digits)


def _entries(source: Source, program: Program) -> tuple[_Entries | None, int | None]:
    """The entries of a solver's file, told by how it begins, and its digits if they are few."""
    lines = [(k, line) for k, line in enumerate(source.text.split("\n"), 1) if line.strip()]
    first = lines[0][1].strip() if lines else ""
    if first == "Model status":
        return _highs(source, lines), None
    if first == "Columns" and len(lines) > 1 and "Primal" in lines[1][1]:
        return _highs_pretty(source, lines), 6
    if re.fullmatch(r"[^,;\t]* - objective value +\S+", first):
        return _cbc(source, lines[1:], program), 8
    if first.startswith(("solution status:", "objective value:", "=obj=")):
        return _scip(source, lines), None
    if re.match(r"# (Solution for model|Objective value|MIP start)", first):  # Gurobi
        return _matching(source, [one for one in lines if one[1].lstrip()[0] != "#"], _PAIR), None
    if first.startswith("{") and re.search(r'"SolutionInfo"\s*:\s*\{', source.text):
        return _gurobi_json(source), None
    return None, None


def _matching(source: Source, lines: list[tuple[int, str]], pattern: str) -> _Entries:
    for k, line in lines:
        if (found := re.fullmatch(pattern + r"\s*", line)) is None:
            raise source.error(k, f"expected a variable and its value, not {quote(line.strip())}")
        yield k, found["name"], found["value"]


def _highs(source: Source, lines: list[tuple[int, str]]) -> _Entries:
    for at, (k, line) in enumerate(lines):
        if line.startswith("# Dual"):
            break
        if found := re.match(r"# Columns (-?)(\d{1,9})", line):
            listed = lines[at + 1 : at + 1 + int(found[2])]
            if len(listed) < int(found[2]):
                raise source.error(k, "the file ends before all these columns are listed")
            return _matching(source, listed, _PAIR + r"\s+\d+" * bool(found[1]))
    raise source.error(lines[0][0], _NO_POINT)


def _highs_pretty(source: Source, lines: list[tuple[int, str]]) -> _Entries:
    end = next((at for at, (_, line) in enumerate(lines) if line.strip() == "Rows"), None)
    if end is None:
        raise source.error_at_end("the file ends before its rows")
    start = lines[1][1].find("Primal") + len("Primal") - 1
    if end > 2 and not lines[2][1][start : start + 1].strip():
        raise source.error(lines[2][0], _NO_POINT)
    named = lines[1][1].find("Name")
    pattern = rf"(?=.{{{named}}}\s*(?P<name>\S.*?)\s*$)\s*\d+\s+(?:[A-Z]+\s+)?(?:\S+\s+){{2}}"
    return _matching(source, lines[2:end], pattern + r"(?P<value>\S+).*")


def _cbc(source: Source, lines: list[tuple[int, str]], program: Program) -> _Entries:
    """CBC may list its rows first. A line that it finds infeasible has two stars."""
    entries = list(_matching(source, lines, r"[\s*]*\d+" + _PAIR + r"\s+\S+"))
    names, rows = [name for _, name, _ in entries], [row.name for row in program.rows]
    has_rows = names[: len(rows)] == [name.replace(" ", "") for name in rows]
    is_both = len(set(names)) == len(names) and set(rows) <= set(program.names)
    return iter(entries[len(rows) :] if has_rows and not is_both else entries)


def _scip(source: Source, lines: list[tuple[int, str]]) -> _Entries:
    for k, line in lines[:2]:
        if line.strip() == "no solution available":
            raise source.error(k, _NO_POINT)
    headings = "solution status:", "objective value:", "=obj="
    listed = [(k, line.partition("(obj:")[0]) for k, line in lines if not line.startswith(headings)]
    return _matching(source, listed, _PAIR)


def _gurobi_json(source: Source) -> _Entries:
    data = parse_json(source)
    try:
        listed = map(dict, dict(data)["Vars"])
        return iter([(1, str(one["VarName"]), str(one["X"])) for one in listed])
    except (LookupError, TypeError, ValueError):
        raise source.error(1, _NO_POINT) from None
