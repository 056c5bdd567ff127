"""Numbers in JSON: objects from names to numbers, or a table in a shape that pandas writes.

An object is a tuple of pairs here, and a number is text.
"""

from __future__ import annotations

import json
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import islice, zip_longest
from typing import Any

from blockopt.files.names import find_variable
from blockopt.files.source import Source
from blockopt.files.tables import words
from blockopt.files.tables.grid import Grid, Record, Stored, Vectors, check_size, trimmed
from linquery.errors import InputError
from linquery.rationals import Rational, parse_rational
from linquery.support.names import quote

_START = re.compile(r'\s*(?:(?:```\w*|//.*)\n\s*)?(?:\{|\[\s*[-0-9"{\[\]])')
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?')


def is_json(source: Source) -> bool:
    return _START.match(source.text) is not None


def parse_json(source: Source, kind: type[str] = str) -> Any:
    """Numbers stay text of a `kind`, and objects become tuples of pairs to show repeated names."""
    try:
        return json.loads(
            source.text,
            parse_float=kind,
            parse_int=kind,
            parse_constant=kind,
            object_pairs_hook=tuple,
        )
    except json.JSONDecodeError as error:
        cause = f"this is not JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
        if source.text.startswith(("```", "//"), error.pos):
            cause = "JSON has no comments or code fences; remove this one"
        elif source.text[: error.pos + 1].rstrip().rstrip("]}").rstrip().endswith(","):
            cause += "; remove the comma after the last item"
        raise source.error(error.lineno, cause) from None
    except RecursionError:
        raise source.error(1, "the JSON is nested too deeply") from None


def read_objects(source: Source, data: Any, index: Mapping[str, int], parameters: bool) -> Vectors:
    """The numbers of each object. Those of `parameters` must have names."""
    if data and isinstance(data, tuple) and all(isinstance(pairs, tuple) for _, pairs in data):
        if len(named := dict(data)) < len(data):
            kind = "parameter" if parameters else "cost vector"
            raise source.error(1, f"a {kind} is named twice; keep one")
        numbers = _numbers(source, list(named.values()), index, 1, parameters)
        return Vectors(numbers, list(named), len(named) > 1)
    if parameters:
        raise source.error(1, 'expected an object like {"t": {"x": 2}}')
    objects = data if isinstance(data, list) else [data]
    if not objects or not all(isinstance(pairs, tuple) for pairs in objects):
        raise source.error(1, 'expected an object like {"x": 3}, or a list of such objects')
    return Vectors(_numbers(source, objects, index, 0, False), [], isinstance(data, list))


def _numbers(
    source: Source, objects: Sequence[Any], index: Mapping[str, int], own_keys: int, nullable: bool
) -> list[dict[int, Rational]]:
    """`own_keys` is 1 if a key stands before each object, which counts in finding a line."""
    changes: list[dict[int, Rational]] = []
    try:
        for pairs in objects:
            changes.append(costs := {})
            for name, value in pairs:
                j = find_variable(name, index)
                if j in costs:
                    raise InputError(f"{quote(name)} is named twice; keep one")
                if isinstance(value, str):
                    costs[j] = parse_rational(value)
                elif value is None and nullable:
                    costs[j] = 0
                else:
                    raise InputError(f"the cost of {quote(name)} is not a number")
    except InputError as error:
        keys = (string for string in _STRING.finditer(source.text) if string[1])
        key = next(islice(keys, sum(map(len, changes)) + own_keys * len(changes), None))
        raise source.error_at(key.start(), error) from None
    return changes


def frame_grid(
    source: Source, size: int, data: Any, names: Container[str], parameters: bool
) -> Grid | None:
    """The table, or None if the JSON is no table, or gives numbers by variable directly."""

    def text(value: Any) -> str:
        if isinstance(value, (list, tuple)):
            raise source.error(1, "a cell of this table is a list or an object")
        if value is None:
            return "" if parameters else "null"
        return value if type(value) is Stored else str(value).strip()

    def error(row: int, cause: object, _: int | None) -> InputError:
        return InputError(f"{source.name}: row {row} of the table: {cause}")

    try:
        # Marking the numbers as stored doubles the time, so only a table is parsed that way.
        rows = _rows(data, names, size) and _rows(parse_json(source, Stored), names, size)
    except InputError as cause:
        raise source.error(1, cause) from None
    if rows is None:
        return None
    records = [Record(k, trimmed(map(text, row))) for k, row in enumerate(rows, 1)]
    records = [record for record in records if record.cells]
    return Grid(records, error, lambda _, doubt: source.warn(1, doubt), is_sparse=True)


def _rows(data: Any, names: Container[str], size: int) -> list[list[Any]] | None:
    if _list_of(list, data):
        return _padded(data, size)
    if _list_of(tuple, data):
        is_table = any(key not in names and _is_label(key, value) for key, value in data[0])
        return _aligned(data, size) if is_table else None
    if not isinstance(data, tuple):
        return None
    members = dict(data)
    if members.keys() == {"schema", "data"} and _list_of(tuple, members["data"]):
        return _aligned(members["data"], size)
    if members.keys() <= {"name", "columns", "index", "data"} and _list_of(
        list, [members.get("data"), members.get("columns", members.get("index"))]
    ):
        rows = [row if isinstance(row, list) else [row] for row in members["data"]]
        labels = members["index"] if isinstance(members.get("index"), list) else range(len(rows))
        rows = [[label, *(row or [])] for label, row in zip_longest(labels, rows)]
        return _padded([["", *members.get("columns", ["value"])], *rows], size)
    if _list_of(list, list(members.values())):
        return list(map(list, zip(*_padded([[key, *column] for key, column in data], size))))
    if _list_of(tuple, [value for _, value in data]):
        has_words = any(pairs and all(_is_word(v) for _, v in pairs) for _, pairs in data)
        is_direct = any(key in names for _, pairs in data for key, _ in pairs)
        has_names = any(isinstance(v, str) and v in names for _, pairs in data for _, v in pairs)
        if has_words or (not is_direct and (has_names or any(key in names for key in members))):
            columns = _aligned([(("", key), *pairs) for key, pairs in data], size)
            return list(map(list, zip(*columns)))
    return None


def _padded(rows: list[list[Any]], size: int) -> list[list[Any]]:
    """With null for what a short row lacks. Only a key that is left out means "no change"."""
    check_size("JSON", size, len(rows), width := max(map(len, rows)))
    return [row + [None] * (width - len(row)) for row in rows]


def _aligned(objects: Iterable[Any], size: int) -> list[list[Any]]:
    """A header of all the keys, and a row for each object."""
    rows: list[dict[str, Any]] = []
    for pairs in objects:
        rows.append(row := {})
        for key, value in pairs:
            if key in row:
                raise InputError(f"{quote(key)} is named twice; keep one")
            row[key] = None if value == "" and key else value
    keys = list(dict.fromkeys(key for row in rows for key in row))
    check_size("JSON", size, len(rows), len(keys))
    return [keys, *([row.get(key, "") for key in keys] for row in rows)]


def _list_of(kind: type, data: Any) -> bool:
    return type(data) is list and bool(data) and all(type(item) is kind for item in data)


def _is_word(value: Any) -> bool:
    return isinstance(value, str) and not words.is_amount(value)


def _is_label(key: str, value: Any) -> bool:
    return key in words.LABELS or key in words.PERIODS or key in words.NAMES or _is_word(value)
