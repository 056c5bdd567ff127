"""Reads the ends of a tree file: closed branches, and leaves with their results."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import partial
from math import inf
from typing import Any

from linquery.errors import InputError
from linquery.program import Answer, RegionCorner, Vector
from linquery.running.results import MAX_NESTING, Raised
from linquery.trees.files.fields import (
    array,
    each,
    integer,
    keys,
    number,
    optional,
    pairs,
    record,
    string,
    vector,
)
from linquery.trees.files.forms import FormReader
from linquery.trees.structure import Closed, Leaf, Multipliers

_CONTAINERS: dict[str, Any] = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
_DIFFERENCE = keys({"like": integer, "but": pairs})


class EndReader:
    """Reads ends in order. Without a program, results are those of a function."""

    def __init__(
        self, forms: FormReader, has_program: bool, corners: Sequence[RegionCorner]
    ) -> None:
        self._forms, self._corners = forms, corners
        self._done: list[Leaf | Closed] = []
        answer: dict[str, Any] = {
            "status": string,
            "x": self._point,
            "objective": optional(forms.form),
            "duals": optional(each(forms.form)),
            "farkas": optional(vector),
            "ray": optional(vector),
            "weights": _weights,
            "proof": optional(string),
            "corners": each(self._corner),
            "certificate": optional(forms.certificate),
        }
        parts = keys(answer, "corners", "certificate")
        result = (lambda value: Answer(**parts(value))) if has_program else self._data
        self._leaf = keys({"result": result, "witness": vector, "lemmas": each(_multipliers)})
        self._closed = keys({"closed": _multipliers})

    def read(self, value: Any) -> Leaf | Closed:
        """Read the next end."""
        if isinstance(value, dict) and "closed" in value:
            self._done.append(Closed(self._closed(value)["closed"]))
        else:
            self._done.append(Leaf(**self._leaf(value)))
        return self._done[-1]

    def _corner(self, value: Any) -> RegionCorner:
        if not 0 <= (k := integer(value)) < len(self._corners):
            raise InputError("there is no such corner")
        return self._corners[k]

    def _point(self, value: Any) -> Vector | None:
        """An x, which may be given by its difference from that of an earlier leaf."""
        if not isinstance(value, dict):
            return optional(vector)(value)
        k, changes = _DIFFERENCE(value).values()
        source = self._done[k] if 0 <= k < len(self._done) else None
        if not isinstance(source, Leaf) or source.result.x is None:
            raise InputError('"like" must be an earlier leaf that has an x')
        x: Vector = source.result.x
        if not all(0 <= j < len(x) for j in changes):
            raise InputError('"but" has a variable that is out of range')
        return tuple(map(changes.get, range(len(x)), x)) if changes else x

    def _data(self, value: Any, depth: int = 0) -> Any:
        """The result of a function."""
        if value is None or type(value) in (bool, int, str):
            return value
        tag, content = "list", value
        if isinstance(value, dict) and len(value) == 1 and "list" not in value:
            ((tag, content),) = value.items()
        if tag == "form":
            return self._forms.form(content)
        if tag == "raised":
            return Raised(*record(string, string)(content))
        if tag == "number":
            return number(content)
        if tag == "infinity" and integer(content) in (1, -1):
            return content * inf
        if depth >= MAX_NESTING:
            raise InputError(f"a result cannot be nested more than {MAX_NESTING} deep")
        item = partial(self._data, depth=depth + 1)
        try:
            if tag == "dict":
                return dict(map(record(item, item), array(content)))
            if tag in _CONTAINERS:
                return _CONTAINERS[tag](map(item, array(content)))
        except TypeError:
            raise InputError("a key or a member of a set cannot be a list, dict or set") from None
        raise InputError(f"{json.dumps(tag[:40])} is not a kind of result")


def _multipliers(value: Any) -> Multipliers:
    return tuple(pairs(value).items())


def _weights(value: Any) -> dict[int, Vector]:
    weights = dict(listed := each(record(integer, vector))(value))
    if len(weights) < len(listed):
        raise InputError("a hull is named twice")
    return weights
