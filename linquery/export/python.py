"""A tree as a Python module that needs only the standard library.

The nodes are a table and `decide` is a loop, so the depth of the tree does not matter. Users' text
appears only as string literals.
"""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Iterator
from typing import Any

from linquery.algebra.forms import Form, from_terms
from linquery.algebra.packed import unpack
from linquery.algebra.symbols import CONSTANT
from linquery.program import Answer
from linquery.rationals import Rational
from linquery.running.results import Raised
from linquery.support.floats import is_single, read_float, significant_digits
from linquery.trees.differences import differences
from linquery.trees.files.writing import Numbering
from linquery.trees.structure import Leaf, Structure

_HEAD = '''"""A comparison tree exported by linquery. Call decide(c)."""

from __future__ import annotations

import math
from collections import namedtuple
from fractions import Fraction as F

Raised = namedtuple("Raised", "type message")  # the result where the function raised an exception


def decide(c):
    """The result for the costs c, or the parameters: by NAMES, or a sequence in their order.

    Raises LookupError for values that the tree does not cover.
    """
    if hasattr(c, "keys"):  # a mapping, or a pandas Series
        labels = [str(key) for key in c.keys()]
        values = list(c.to_numpy() if hasattr(c, "to_numpy") else c.values())
        if NAMES is not None and sorted(labels) == sorted(NAMES):
            c = list(map(dict(zip(labels, values)).get, NAMES))
        elif hasattr(c, "to_numpy") and labels == [str(j) for j in range(len(labels))]:
            c = values
        else:
            raise ValueError(f"expected a value for each of {NAMES}")
    c = [read_float(x)[0] if is_float(x) else x for x in c]
    c = [F(x if type(x) in (int, bool, F) else str(x)) for x in c]
    if len(c) != DIMENSION:
        raise ValueError(f"expected {DIMENSION} values, but got {len(c)}")
    c = Values(enumerate(c))
    if any(c[j] != fixed for j, fixed in FIXED) or any(
        value(form, c) >= 0 if strict else value(form, c) > 0 for form, strict in DOMAIN
    ):
        raise LookupError("these costs are outside the domain of the tree")
    at = ROOT
    while at >= 0:
        form, yes, no = NODES[at]
        if no is None:  # a choice: the first least of some forms picks one of as many ways
            values = [value(FORMS[k], c) for k in form]
            at = yes[values.index(min(values))]
        else:
            at = yes if value(FORMS[form], c) <= 0 else no
    if at not in LEAVES:
        raise LookupError("these costs leave the recorded part of the tree")
    return LEAVES[at](c)


class Values(dict):
    """The costs by index, and after them each definition, which is evaluated once, on demand."""

    def __missing__(self, symbol):
        stack = [symbol]
        while stack:
            form = DEFINITIONS[stack[-1] - DIMENSION]
            waiting = [j for j in form[1::2] if j not in self]
            if waiting and stack[-1] not in self:
                stack += waiting
            elif (done := stack.pop()) not in self:
                self[done] = value(form, self)
        return self[symbol]


def is_float(x):
    """Whether it is a finite float of Python or numpy."""
    return (isinstance(x, float) or getattr(x, "dtype", None) in ("f2", "f4")) and math.isfinite(x)


def point(leaf):
    """The x of a leaf. Each of POINTS is an earlier leaf and the changes to its x, or a whole x."""
    changes = {}
    while POINTS[leaf][0] is not None:
        leaf, own = POINTS[leaf]
        changes = {**own, **changes}
    return tuple(changes.get(j, a) for j, a in enumerate(POINTS[leaf][1]))


def value(form, c):
    """A form is its constant followed by pairs of a symbol and its coefficient."""
    return F(form[0]) + sum(c[j] * a for j, a in zip(form[1::2], form[2::2]))

'''


def python_lines(tree: Structure) -> Iterator[str]:
    """The lines of the module."""
    domain, symbols = tree.domain, Numbering(tree.dimension)
    yield _HEAD
    for function in (significant_digits, is_single, read_float):
        yield inspect.getsource(function).replace(": Any", "") + "\n"
    yield f"DIMENSION = {tree.dimension}"
    yield f"NAMES = {_literal(tree.names, symbols)}"
    yield f"VARIABLES = {_literal(tree.program and tree.program.names, symbols)}"
    yield f"FIXED = {_literal(list(domain.fixed.items()), symbols)}"
    stated = (f"({_form(one.form, symbols)}, {one.strict})" for one in domain.inequalities)
    yield f"DOMAIN = {_tuple(stated)}"
    yield f"ROOT = {tree.root}"
    yield "FORMS = ("
    yield from (f"    {_form(unpack(form), symbols)}," for form in tree.forms)
    yield ")\nNODES = ("
    for k, node in enumerate(zip(tree.query, tree.yes, tree.no)):
        yield f"    {(*tree.choices[k], None) if k in tree.choices else node},"
    yield ")\nLEAVES = {"
    for k, end in enumerate(tree.ends):
        if isinstance(end, Leaf):
            yield f"    {-2 - k}: lambda c: {_result(end.result, -2 - k, symbols)},"
    yield "}\nPOINTS = {"
    for k, (end, like) in enumerate(zip(tree.ends, differences(tree.ends))):
        if tree.program is not None and isinstance(end, Leaf) and end.result.x is not None:
            entry = (None, end.result.x) if like is None else (-2 - like.source, like.changes)
            yield f"    {-2 - k}: {_literal(entry, symbols)},"
    yield "}\nDEFINITIONS = ("
    yield from (f"    {_form(from_terms(definition.terms), symbols)}," for definition in symbols)
    yield ")"


def _result(result: Any, reference: int, symbols: Numbering) -> str:
    if not isinstance(result, Answer):
        return _literal(result, symbols)
    parts = {
        part: _literal(getattr(result, part), symbols)
        if part != "x" or result.x is None
        else f"point({reference})"
        for part in ("status", "x", "objective", "duals", "farkas", "ray")
    }
    return f"{{{', '.join(f'{part!r}: {text}' for part, text in parts.items())}}}"


def _literal(data: Any, symbols: Numbering) -> str:
    def spell(item: Any) -> str:
        return _literal(item, symbols)

    if data is None or isinstance(data, (bool, str)):
        return ascii(data)
    if isinstance(data, Form):
        return f"value({_form(data, symbols)}, c)"
    if isinstance(data, Raised):
        return f"Raised({data.type!a}, {data.message!a})"
    if isinstance(data, float):
        return f'float("{data}")'
    if isinstance(data, dict):
        return f"{{{', '.join(f'{spell(k)}: {spell(v)}' for k, v in data.items())}}}"
    if isinstance(data, (set, frozenset)):
        return f"{type(data).__name__}([{', '.join(sorted(map(spell, data)))}])"
    if isinstance(data, list):
        return f"[{', '.join(map(spell, data))}]"
    return _tuple(map(spell, data)) if isinstance(data, tuple) else _number(data)


def _form(form: Form, symbols: Numbering) -> str:
    terms = symbols.terms(form)
    pairs = [f"{j}, {_number(a)}" for j, a in sorted(terms.items()) if j != CONSTANT]
    return _tuple([_number(terms.get(CONSTANT, 0)), *pairs])


def _tuple(items: Iterable[str]) -> str:
    listed = list(items)
    return f"({', '.join(listed)}{',' if len(listed) == 1 else ''})"


def _number(value: Rational) -> str:
    if value.denominator != 1:
        return f"F({_number(value.numerator)}, {_number(value.denominator)})"
    n = int(value)
    return str(n) if n.bit_length() < 2000 else hex(n)  # long decimals are refused
