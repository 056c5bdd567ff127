"""Readers of parsed JSON. Each checks one value, and its InputError says where the fault is."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping
from operator import lt
from typing import Any, TypeAlias, TypeVar

from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import Rational, parse_rational

T = TypeVar("T")
Reader: TypeAlias = Callable[[Any], T]

MAX_DIGITS = 10_000_000  # more than in a model's numbers, since a solve multiplies those

_NUMBER = re.compile(r"-?[0-9]+(/[0-9]+)?")
_KINDS = {
    int: "an integer",
    str: "a string",
    bool: "true or false",
    list: "an array",
    dict: "an object",
}


def exactly(kind: type[T]) -> Reader[T]:
    """The reader of a value of one type."""

    def read(value: Any) -> T:
        if type(value) is not kind:
            raise InputError(f"expected {_KINDS[kind]}")
        return value

    return read


integer, string, boolean, array = exactly(int), exactly(str), exactly(bool), exactly(list)


def array_of(*kinds: type) -> Reader[list[Any]]:
    """The reader of an array whose entries have these types. It is far quicker than `each`."""

    def read(value: Any) -> list[Any]:
        if not set(map(type, entries := array(value))) <= set(kinds):
            raise InputError(f"each entry must be {_KINDS[kinds[0]]}")
        return entries

    return read


integers = array_of(int)


def number(value: Any) -> Rational:
    """A rational number."""
    if type(value) is int:
        return value
    if type(value) is not str or not _NUMBER.fullmatch(value):
        raise InputError('expected an integer, or a string such as "-3/4"')
    return parse_rational(value, MAX_DIGITS)


def vector(value: Any) -> Vector:
    """An array of numbers."""
    return tuple([entry if type(entry) is int else number(entry) for entry in array(value)])


def pairs(value: Any) -> dict[int, Rational]:
    """A sparse vector."""
    indices = integers(array(value)[::2])
    if len(value) % 2 or not all(map(lt, indices, indices[1:])):
        raise InputError("expected pairs of an index and a number, with the indices increasing")
    return dict(zip(indices, map(number, value[1::2])))


def optional(read: Reader[T]) -> Reader[T | None]:
    """The reader of a value that may be null."""
    return lambda value: None if value is None else read(value)


def each(read: Reader[T]) -> Reader[tuple[T, ...]]:
    """The reader of an array of such values."""

    def read_all(value: Any) -> tuple[T, ...]:
        done: list[T] = []
        for k, entry in enumerate(array(value)):
            value[k] = None  # so that a long file is not in memory twice
            try:
                done.append(read(entry))
            except InputError as error:
                raise InputError(f"entry {k}: {error}") from None
        return tuple(done)

    return read_all


def record(*readers: Reader[Any]) -> Reader[list[Any]]:
    """The reader of an array with one entry for each reader."""

    def read_all(value: Any) -> list[Any]:
        if len(array(value)) != len(readers):
            raise InputError(f"expected an array of {len(readers)} entries")
        return [read(entry) for read, entry in zip(readers, value)]

    return read_all


def field(fields: dict[str, Any], key: str, read: Reader[T]) -> T:
    """The value under one key of an object."""
    try:
        return read(fields.get(key))
    except InputError as error:
        raise InputError(f'"{key}": {error}') from None


def keys(readers: Mapping[str, Reader[Any]], *may_lack: str) -> Reader[dict[str, Any]]:
    """The reader of an object with just these keys. Their values are read in this order."""
    as_object = exactly(dict)

    def read_all(value: Any) -> dict[str, Any]:
        if wrong := (as_object(value).keys() ^ readers.keys()).difference(may_lack):
            problem = "unknown" if min(wrong) in value else "missing"
            raise InputError(f"the key {json.dumps(min(wrong)[:40])} is {problem}")
        return {key: field(value, key, read) for key, read in readers.items() if key in value}

    return read_all
