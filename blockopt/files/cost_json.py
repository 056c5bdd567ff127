"""Costs in JSON: an object from names to numbers, or a list or an object of such objects."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from blockopt.files.names import find_variable
from blockopt.files.source import Source
from linquery.errors import InputError
from linquery.rationals import Rational, parse_rational
from linquery.support.names import quote

_START = re.compile(r'\s*(?:\{|\[\s*[-0-9"{\[\]])')
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?')


def is_json(source: Source) -> bool:
    return _START.match(source.text) is not None


def read_json(
    source: Source, index: Mapping[str, int]
) -> tuple[list[dict[int, Rational]], list[str], bool]:
    """The costs that each object gives, no labels, and whether they are in a list."""
    data = _parsed(source)
    objects = data if isinstance(data, list) else [data]
    if not objects or not all(isinstance(pairs, tuple) for pairs in objects):
        raise source.error(1, 'expected an object like {"x": 3}, or a list of such objects')
    return _numbers(source, objects, index, 0), [], isinstance(data, list)


def read_named_objects(source: Source, index: Mapping[str, int]) -> dict[str, dict[int, Rational]]:
    """The numbers by variable of each member of an object."""
    data = _parsed(source)
    if not (
        data and isinstance(data, tuple) and all(isinstance(pairs, tuple) for _, pairs in data)
    ):
        raise source.error(1, 'expected an object like {"t": {"x": 2}}')
    if len(named := dict(data)) < len(data):
        raise source.error(1, "a parameter is named twice; keep one")
    return dict(zip(named, _numbers(source, named.values(), index, 1)))


def _parsed(source: Source) -> Any:
    try:  # numbers stay text, and objects become tuples of pairs so that repeated names show
        return json.loads(
            source.text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple
        )
    except json.JSONDecodeError as error:
        cause = f"this is not JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
        raise source.error(error.lineno, cause) from None
    except RecursionError:
        raise source.error(1, "the JSON is nested too deeply") from None


def _numbers(
    source: Source, objects: Iterable[Any], index: Mapping[str, int], own_keys: int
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
                if not isinstance(value, str):
                    raise InputError(f"the cost of {quote(name)} is not a number")
                costs[j] = parse_rational(value)
    except InputError as error:
        keys = (string for string in _STRING.finditer(source.text) if string[1])
        key = next(islice(keys, sum(map(len, changes)) + own_keys * len(changes), None))
        raise source.error_at(key.start(), error) from None
    return changes
