"""What a leaf holds, as one formula: a user's result, or the solution of a program."""

from __future__ import annotations

from itertools import islice
from typing import Any

from gmpy2 import mpq

from linquery.algebra.forms import Form
from linquery.display.notation import TERMS, Names, Notation
from linquery.program import Answer, Vector
from linquery.running.results import Raised

_NESTING = 4  # levels of containers; deeper ones would get no room of their own


def variable_name(j: int, names: Names) -> str:
    """The name of a variable, or x0, x1, … where names are not known."""
    return f"x{j}" if names is None else names[j]


def result_formula(data: Any, names: Names, notation: Notation) -> str:
    """The result in Python's syntax, or the status or non-zero variables of an `Answer`.

    >>> from linquery.display.notation import TEXT
    >>> result_formula({"best": [Form.cost(1), mpq(1, 2)], 2: {None}}, ["a", "b"], TEXT)
    "{'best': [c[b], 1/2], 2: {None}}"
    """
    if not isinstance(data, Answer):
        return _data(data, names, notation, _NESTING, 2 * TERMS)
    if data.status != "optimal" or data.x is None:
        return notation.words(data.status)
    return _point(data.x, names, notation)


def _point(x: Vector, names: Names, notation: Notation) -> str:
    used = [j for j, value in enumerate(x) if value]
    values = (
        f"{notation.variable(variable_name(j, names))} = {notation.number(x[j])}" for j in used
    )
    return notation.listed(values, len(used), "variable") or notation.words("every variable is 0")


def _data(data: Any, names: Names, notation: Notation, depth: int, room: int) -> str:
    """`room` items are shown; each gets a share of it for its own items."""
    if isinstance(data, Form):
        return notation.form(data, names, min(room, TERMS))
    if isinstance(data, Raised):
        return notation.words("raises ") + notation.name(data.type)
    if type(data) in (int, mpq):
        return notation.number(data)
    if not isinstance(data, (list, tuple, dict, set, frozenset)):
        return notation.name(repr(data))
    if not depth:
        return notation.words("…")
    share = max(3, 2 * room // max(1, len(data))) if len(data) > 2 else room

    def spell(item: Any) -> str:
        return _data(item, names, notation, depth - 1, min(room, share))

    if isinstance(data, dict):
        items = [spell(key) + notation.words(": ") + spell(data[key]) for key in islice(data, room)]
    else:
        items = list(map(spell, islice(data, room)))
    if isinstance(data, (set, frozenset)):
        items.sort(key=lambda text: (len(text), text))
    inside = notation.listed(items, len(data), "item", room)
    if isinstance(data, (list, tuple)):
        return f"[{inside}]" if isinstance(data, list) else f"({inside})"
    return inside.join(notation.braces)
