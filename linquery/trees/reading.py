"""Reads the JSON text that docs/tree-format.md defines. A file is data: nothing in it is run.

This file checks types and syntax. `checker.shape` checks that the parts fit together.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from functools import partial
from math import inf
from operator import lt
from typing import Any, TypeVar

from linquery.algebra.definitions import Definition, Terms
from linquery.algebra.forms import Form, from_terms
from linquery.algebra.inequalities import Inequality
from linquery.algebra.packed import Packed
from linquery.algebra.symbols import CONSTANT, ParameterNames
from linquery.certificates.coding import Certificate
from linquery.checker.rejection import Rejected
from linquery.checker.shape import check_shape
from linquery.errors import InputError
from linquery.program import Answer, Hull, Program, RegionCorner, Row, Vector
from linquery.rationals import Rational, parse_rational
from linquery.running.algorithms import Step
from linquery.running.results import MAX_NESTING, Raised
from linquery.support.storage import FilePath, read_bytes
from linquery.trees.domain import Domain
from linquery.trees.parameters import Parameters
from linquery.trees.sizes import check_counts, check_values
from linquery.trees.structure import Closed, Leaf, Structure
from linquery.trees.writing import FORMAT, VERSION

T = TypeVar("T")
S = TypeVar("S", bound=Structure)

MAX_DIGITS = 10_000_000  # more than in a model's numbers, since a solve multiplies those
MAX_EXPANSION = 250  # of a gzip file; the quick compression that we write with stays below 230

_NUMBER = re.compile(r"-?[0-9]+(/[0-9]+)?")
_KEYS = (
    "format version dimension names costs program settings domain forms steps "
    "root query yes no step block ends"
)
_KINDS = {int: "an integer", str: "a string", bool: "true or false", list: "an array"}


def load_text(path: FilePath) -> bytes:
    """The text of a tree file."""
    return read_bytes(path, expansion=MAX_EXPANSION)


def read_tree(text: str | bytes, kind: type[S]) -> S:
    """The tree in the text. Whatever is wrong with it raises InputError."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_constant=_no_constant)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno} column {error.colno}"
        raise InputError(f"not a tree file: {error.msg}: {place}") from None
    except UnicodeError:
        raise InputError("not a tree file: it is not UTF-8 text") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not a tree file: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'not a tree file: it has no "format": "{FORMAT}"')
    version = _field(document, "version", _integer)
    if version > VERSION:
        raise InputError(
            f"the tree has format version {version}, and this release of linquery reads versions "
            f"up to {VERSION}: upgrade linquery"
        )
    if version < 1:
        raise InputError(f"there is no format version {version}")
    if version == 1:
        document = _object(document, _KEYS) | {"definitions": []}
    document = _object(document, f"{_KEYS} definitions", "parameters corners")
    text = text.encode() if isinstance(text, str) else text
    symbols = _Symbols(dimension := _field(document, "dimension", _integer), version)
    check_counts(text, dimension, _entries(_field(document, "ends", _list)))
    tree = _tree(document, kind, symbols)
    try:
        check_shape(tree)
    except Rejected as error:
        raise InputError(str(error)) from None
    check_values(text, tree, symbols.definitions)
    return tree


def _entries(ends: list[Any]) -> int:
    """The entries of all the x that differ from an earlier one, before any is written out."""
    results = (end.get("result") for end in ends if isinstance(end, dict))
    points = [result.get("x") for result in results if isinstance(result, dict)]
    longest = max((len(x) for x in points if isinstance(x, list)), default=0)
    return longest * sum(1 for x in points if isinstance(x, dict) and x.get("but"))


class _Symbols:
    """Reads forms. The symbols after the costs are the definitions that have been read so far."""

    def __init__(self, dimension: int, version: int) -> None:
        self.dimension, self.version = dimension, version
        self.definitions: list[Definition] = []

    def define(self, value: Any) -> None:
        """Read the next definition. It is checked here, since no form may refer to it."""
        terms = self._terms(value)
        if any(type(symbol) is int and symbol < 0 for symbol in terms):
            raise InputError("a definition can only have costs and earlier definitions")
        if not all(terms.values()):
            raise InputError("a definition has a zero coefficient")
        self.definitions.append(Definition(terms))

    def form(self, value: Any) -> Form:
        return from_terms(self._terms(value))

    def certificate(self, value: Any) -> Certificate:
        return Certificate.decode(value, self._checked_form, _number)

    def _checked_form(self, value: Any) -> Form:
        """`checker.shape` does not go through the many forms of a certificate again."""
        terms = self._terms(value)
        if min(value[::2], default=0) < CONSTANT or not all(terms.values()):
            raise InputError("a form is not affine in c, or has a zero coefficient")
        return from_terms(terms)

    def packed(self, value: Any) -> Packed:
        entries = [entry if type(entry) is int else _number(entry) for entry in _list(value)]
        symbols = value[::2]
        if not set(map(type, symbols)) <= {int}:
            raise InputError("an index is not an integer")
        if self.version == 1 and not all(map(lt, symbols, symbols[1:])):
            raise InputError("the indices do not increase")
        n, definitions = self.dimension, self.definitions
        try:
            entries[::2] = [j if j < n else definitions[j - n] for j in symbols]
        except IndexError:
            raise InputError(
                "it is not affine in c: a symbol is neither a cost nor an earlier definition"
            ) from None
        return tuple(entries)

    def _terms(self, value: Any) -> Terms:
        packed = self.packed(value)
        terms = dict(zip(packed[::2], packed[1::2]))
        if 2 * len(terms) != len(packed):
            raise InputError("expected pairs of an index and a number, with distinct indices")
        return terms


def _tree(document: dict[str, Any], kind: type[S], symbols: _Symbols) -> S:
    _field(document, "definitions", _each(symbols.define))
    names = _field(document, "names", _optional(lambda value: tuple(_array(value, str))))
    variables, parameters = names or (), None
    if "parameters" in document:
        names = ParameterNames(names or ())
        variables, parameters = _field(document, "parameters", partial(_parameters, names=names))
    program = _field(document, "program", _optional(lambda value: _program(value, variables)))
    steps = _field(document, "steps", _each(_step))
    step = _field(document, "step", _integers)
    if step and not 0 <= min(step) <= max(step) < len(steps):
        raise InputError('"step" refers to an entry that "steps" does not have')
    if not isinstance(document["settings"], dict):
        raise InputError('"settings" must be an object')
    corner = partial(_corner, symbols=symbols)
    corners = _field(document, "corners", _each(corner)) if "corners" in document else ()
    ends = _Ends(symbols, None if program is None else corners)
    return kind(
        dimension=symbols.dimension,
        names=names,
        costs=_field(document, "costs", _optional(_vector)),
        program=program,
        settings=document["settings"],
        domain=_field(document, "domain", partial(_domain, symbols=symbols)),
        root=_field(document, "root", _integer),
        forms=list(_field(document, "forms", _each(symbols.packed))),
        query=_field(document, "query", _integers),
        yes=_field(document, "yes", _integers),
        no=_field(document, "no", _integers),
        step=[steps[k] for k in step],
        block=_field(document, "block", lambda value: _array(value, int, type(None))),
        ends=list(_field(document, "ends", _each(ends.read))),
        parameters=parameters,
    )


def _program(value: Any, names: tuple[str, ...]) -> Program:
    fields = _object(value, "maximize offset lower upper integer rows hulls")
    return Program(
        names=names,
        lower=_field(fields, "lower", _each(_optional(_number))),
        upper=_field(fields, "upper", _each(_optional(_number))),
        rows=_field(fields, "rows", _each(_row)),
        maximize=_field(fields, "maximize", _boolean),
        offset=_field(fields, "offset", _number),
        integer=frozenset(_field(fields, "integer", _integers)),
        hulls=_field(fields, "hulls", _each(_hull)),
    )


def _parameters(value: Any, names: ParameterNames) -> tuple[tuple[str, ...], Parameters]:
    fields = _object(value, "variables base columns")
    base, columns = _field(fields, "base", _vector), _field(fields, "columns", _each(_pairs))
    return _field(fields, "variables", _each(_text)), Parameters(names, base, columns)


def _corner(value: Any, symbols: _Symbols) -> RegionCorner:
    point, duals, *steps = _record(value, 3 if len(_array(value)) > 2 else 2)
    return RegionCorner(_vector(point), _optional(_vector)(duals), *map(symbols.certificate, steps))


def _row(value: Any) -> Row:
    name, terms, *sides = _record(value, 4)
    return Row(_text(name), _pairs(terms), *map(_optional(_number), sides))


def _hull(value: Any) -> Hull:
    variables, points = _record(value, 2)
    return Hull(tuple(_integers(variables)), _optional(_each(_vector))(points))


def _domain(value: Any, symbols: _Symbols) -> Domain:
    fields = _object(value, "fixed inequalities")
    inequalities = _field(fields, "inequalities", _each(partial(_inequality, symbols=symbols)))
    return Domain(_field(fields, "fixed", _pairs), inequalities)


def _inequality(value: Any, symbols: _Symbols) -> Inequality:
    fields = _object(value, "form strict")
    return Inequality(_field(fields, "form", symbols.form), _field(fields, "strict", _boolean))


def _step(value: Any) -> Step:
    name, level, test = _record(value, 3)
    return Step(_text(name), _integer(level), _integer(test))


class _Ends:
    """Reads ends in order. `corners` is None for the tree of a function."""

    def __init__(self, symbols: _Symbols, corners: Sequence[RegionCorner] | None) -> None:
        self._symbols, self._corners = symbols, corners
        self._done: list[Leaf | Closed] = []

    def read(self, value: Any) -> Leaf | Closed:
        self._done.append(self._end(value))
        return self._done[-1]

    def _end(self, value: Any) -> Leaf | Closed:
        if isinstance(value, dict) and "closed" in value:
            return Closed(tuple(_field(_object(value, "closed"), "closed", _pairs).items()))
        fields = _object(value, "result witness lemmas")
        result = partial(_data, symbols=self._symbols) if self._corners is None else self._answer
        return Leaf(
            _field(fields, "result", result),
            _field(fields, "witness", _vector),
            _field(fields, "lemmas", _each(lambda lemma: tuple(_pairs(lemma).items()))),
        )

    def _answer(self, value: Any) -> Answer:
        form, is_new = self._symbols.form, self._symbols.version > 1
        keys = "status x objective duals farkas ray weights proof"
        fields = _object(value, keys, "corners certificate" * is_new)
        weights = _field(fields, "weights", _each(_weights))
        if len(dict(weights)) < len(weights):
            raise InputError('"weights" names a hull twice')
        is_difference = is_new and isinstance(fields["x"], dict)
        return Answer(
            status=fields["status"],
            x=_field(fields, "x", self._difference if is_difference else _optional(_vector)),
            objective=_field(fields, "objective", _optional(form)),
            duals=_field(fields, "duals", _optional(_each(form))),
            farkas=_field(fields, "farkas", _optional(_vector)),
            ray=_field(fields, "ray", _optional(_vector)),
            weights=dict(weights),
            proof=_field(fields, "proof", _optional(_text)),
            corners=_field(fields, "corners", _each(self._corner)) if "corners" in fields else None,
            certificate=_field(fields, "certificate", _optional(self._symbols.certificate)),
        )

    def _corner(self, value: Any) -> RegionCorner:
        if not self._corners or not 0 <= _integer(value) < len(self._corners):
            raise InputError("there is no such corner")
        return self._corners[int(value)]

    def _difference(self, value: Any) -> Vector | None:
        fields = _object(value, "like but")
        k, changes = _field(fields, "like", _integer), _field(fields, "but", _pairs)
        source = self._done[k] if 0 <= k < len(self._done) else None
        if not isinstance(source, Leaf) or source.result.x is None:
            raise InputError('"like" must be an earlier leaf that has an x')
        x: Vector = source.result.x
        if not all(0 <= j < len(x) for j in changes):
            raise InputError('"but" has a variable that is out of range')
        return tuple(map(changes.get, range(len(x)), x)) if changes else x


def _weights(value: Any) -> tuple[int, Vector]:
    hull, weights = _record(value, 2)
    return _integer(hull), _vector(weights)


def _data(value: Any, symbols: _Symbols, depth: int = 0) -> Any:
    if value is None or type(value) in (bool, int, str):
        return value
    tag, content = "list", value
    if isinstance(value, dict) and len(value) == 1 and "list" not in value:
        ((tag, content),) = value.items()
    if tag == "form":
        return symbols.form(content)
    if tag == "raised" and symbols.version > 1:
        return Raised(*map(_text, _record(content, 2)))
    if tag == "number":
        return _number(content)
    if tag == "infinity" and _integer(content) in (1, -1):
        return content * inf
    if depth >= MAX_NESTING:
        raise InputError(f"a result cannot be nested more than {MAX_NESTING} deep")
    containers: dict[str, Any] = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
    try:
        if tag == "dict":
            pairs = [_record(pair, 2) for pair in _array(content)]
            return {
                _data(key, symbols, depth + 1): _data(item, symbols, depth + 1)
                for key, item in pairs
            }
        if tag in containers:
            return containers[tag]([_data(item, symbols, depth + 1) for item in _array(content)])
    except TypeError:
        raise InputError("a key or a member of a set cannot be a list, dict or set") from None
    raise InputError(f"{json.dumps(tag[:40])} is not a kind of result")


def _pairs(value: Any) -> dict[int, Rational]:
    indices = _integers(_array(value)[::2])
    if len(value) % 2 or not all(map(lt, indices, indices[1:])):
        raise InputError("expected pairs of an index and a number, with the indices increasing")
    return dict(zip(indices, map(_number, value[1::2])))


def _vector(value: Any) -> Vector:
    return tuple([entry if type(entry) is int else _number(entry) for entry in _array(value)])


def _number(value: Any) -> Rational:
    if type(value) is int:
        return value
    if type(value) is not str or not _NUMBER.fullmatch(value):
        raise InputError('expected an integer, or a string such as "-3/4"')
    return parse_rational(value, MAX_DIGITS)


def _exactly(kind: type[T]) -> Callable[[Any], T]:
    def read(value: Any) -> T:
        if type(value) is not kind:
            raise InputError(f"expected {_KINDS[kind]}")
        return value

    return read


_integer, _text, _boolean, _list = _exactly(int), _exactly(str), _exactly(bool), _exactly(list)


def _array(value: Any, *kinds: type) -> list[Any]:
    entries = _list(value)
    if kinds and not set(map(type, entries)) <= set(kinds):
        raise InputError(f"each entry must be {_KINDS[kinds[0]]}")
    return entries


def _integers(value: Any) -> list[int]:
    return _array(value, int)


def _record(value: Any, length: int) -> list[Any]:
    if len(_array(value)) != length:
        raise InputError(f"expected an array of {length} entries")
    return _list(value)


def _object(value: Any, keys: str, optional: str = "") -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError("expected an object")
    for key in sorted((value.keys() ^ set(keys.split())).difference(optional.split()))[:1]:
        raise InputError(
            f"the key {json.dumps(key[:40])} is {'unknown' if key in value else 'missing'}"
        )
    return value


def _optional(read: Callable[[Any], T]) -> Callable[[Any], T | None]:
    return lambda value: None if value is None else read(value)


def _each(read: Callable[[Any], T]) -> Callable[[Any], tuple[T, ...]]:
    def read_all(value: Any) -> tuple[T, ...]:
        done: list[T] = []
        for k, entry in enumerate(_array(value)):
            value[k] = None  # so that a long file is not in memory twice
            try:
                done.append(read(entry))
            except InputError as error:
                raise InputError(f"entry {len(done)}: {error}") from None
        return tuple(done)

    return read_all


def _field(fields: dict[str, Any], key: str, read: Callable[[Any], T]) -> T:
    try:
        return read(fields.get(key))
    except InputError as error:
        raise InputError(f'"{key}": {error}') from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError("an object has the same key twice")
    return fields


def _no_constant(name: str) -> None:
    raise ValueError(f"{name} is not JSON")
