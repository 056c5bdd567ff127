"""Writes a tree as the JSON text that docs/tree-format.md defines."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import orjson

from linquery.algebra.definitions import Computed, Definition
from linquery.algebra.forms import Form, from_terms, terms_of, written_terms
from linquery.algebra.packed import Packed, pack
from linquery.certificates.coding import Certificate
from linquery.errors import InputError
from linquery.program import Answer, Program, RegionCorner
from linquery.rationals import Rational, format_rational
from linquery.running.algorithms import Step
from linquery.running.results import Raised, map_forms
from linquery.trees.differences import Difference, differences
from linquery.trees.files.versions import FORMAT, VERSION
from linquery.trees.parameters import Parameters
from linquery.trees.structure import Closed, Leaf, Structure

NODE_KEYS = ("query", "yes", "no", "step", "block")
CHUNK = 4096  # forms that are written together: few calls, and little text in memory

_SAFE = 2**53  # every JSON parser reads smaller integers exactly

_Corners: TypeAlias = dict[int, tuple[int, RegionCorner]]
"""The corners that are met so far, with their numbers, by identity."""


class Numbering(Computed[int]):
    """The symbol of each definition in a file: they follow the costs, in the order of first use."""

    def __init__(self, dimension: int) -> None:
        self._dimension = dimension

    def compute(self, definition: Definition) -> int:
        return self._dimension + len(self)

    def terms(self, form: Form) -> dict[int, Rational]:
        """The coefficients of a form by these symbols."""
        return {j if type(j) is int else self[j]: a for j, a in written_terms(form).items()}


def tree_text(tree: Structure) -> Iterator[str]:
    """The file's text, piece by piece."""
    steps = {step: k for k, step in enumerate(dict.fromkeys(tree.step))}
    symbols = Numbering(tree.dimension)
    nodes: list[Sequence[Any]]
    nodes = [tree.query, tree.yes, tree.no, [steps[step] for step in tree.step], tree.block]
    columns: dict[str, Iterable[str]] = dict(zip(NODE_KEYS, zip(map(entries, nodes))))
    columns["forms"] = forms_text(tree.forms, symbols)
    return file_text(tree, list(steps), columns, symbols)


def file_text(
    tree: Structure, steps: list[Step], columns: Mapping[str, Iterable[str]], symbols: Numbering
) -> Iterator[str]:
    """`tree_text`, where the arrays of the nodes and the forms are given as runs of entries."""
    head = {
        "format": FORMAT,
        "version": VERSION,
        "dimension": tree.dimension,
        "names": tree.names,
        "costs": _vector(tree.costs),
        "program": tree.program and _program(tree.program),
        "domain": {
            "fixed": _pairs(tree.domain.fixed),
            "inequalities": [
                {"form": _form(inequality.form, symbols), "strict": inequality.strict}
                for inequality in tree.domain.inequalities
            ],
        },
        "steps": list(map(tuple, steps)),
        "root": tree.root,
    }
    if tree.choices:
        head["choices"] = [[node, *choice] for node, choice in sorted(tree.choices.items())]
    if tree.parameters is not None:
        head["parameters"] = _parameters(tree.parameters, tree.result_names)
    yield "{"
    for key, value in head.items():
        yield f'"{key}":{_dumps(value)},\n'
    yield f'"settings":{_settings(tree.settings)}'
    for key, pieces in columns.items():
        yield from _array(key, pieces)
    corners: _Corners = {}
    ends = (_end(end, x, symbols, corners) for end, x in zip(tree.ends, differences(tree.ends)))
    yield from _array("ends", ("\n" + _dumps(end) for end in ends))
    if corners:
        listed = (_dumps(_corner(corner, symbols)) for _, corner in corners.values())
        yield from _array("corners", ("\n" + corner for corner in listed))
    yield from _array("definitions", definitions_text(symbols))
    yield "}\n"


def entries(values: Sequence[Any]) -> str:
    """What stands between the brackets of an array."""
    return _dumps(values)[1:-1]


def forms_text(forms: list[Packed], symbols: Numbering) -> Iterator[str]:
    """Runs of the entries of an array of forms."""

    def written(item: Any) -> int | str:
        return symbols[item] if type(item) is Definition else _number(item)

    for start in range(0, len(forms), CHUNK):
        chunk = forms[start : start + CHUNK]
        try:
            yield orjson.dumps(chunk, written, orjson.OPT_STRICT_INTEGER)[1:-1].decode()
        except orjson.JSONEncodeError:  # an integer is too long, and must go in a string
            yield entries([list(map(written, form)) for form in chunk])


def definitions_text(symbols: Numbering) -> Iterator[str]:
    """`forms_text` of all the definitions that have been given a symbol."""
    return forms_text([pack(from_terms(definition.terms)) for definition in symbols], symbols)


def _dumps(value: Any) -> str:
    """JSON in ASCII. orjson is far quicker, but has no escapes for that and no long integers."""
    with suppress(orjson.JSONEncodeError):
        if (text := orjson.dumps(value)).isascii():
            return text.decode()
    return json.dumps(value, separators=(",", ":"), default=_number)


def _array(key: str, pieces: Iterable[str]) -> Iterator[str]:
    yield f',\n"{key}":['
    for k, piece in enumerate(pieces):
        yield from (",", piece) if k else (piece,)
    yield "]"


def _settings(settings: dict[str, Any]) -> str:
    try:
        return json.dumps(settings, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"the tree's settings cannot be written as JSON: {error}") from None


def _number(value: Rational) -> int | str:
    if type(value) is int and -_SAFE < value < _SAFE:
        return value
    if value.denominator == 1 and -_SAFE < value < _SAFE:
        return int(value)
    return format_rational(value)


def _vector(values: Sequence[Rational | None] | None) -> list[int | str | None] | None:
    """A user's own solver may give True for 1, which JSON would write as `true`."""
    if values is None:
        return None
    return [
        value
        if (type(value) is int and -_SAFE < value < _SAFE) or value is None
        else _number(value)
        for value in values
    ]


def _pairs(terms: Mapping[int, Rational]) -> list[Any]:
    indices = sorted(terms)
    flat: list[Any] = indices * 2
    flat[::2], flat[1::2] = indices, _vector([terms[j] for j in indices]) or ()
    return flat


def _form(form: Form, symbols: Numbering) -> list[Any]:
    return _pairs(symbols.terms(form))


def _parameters(parameters: Parameters, variables: Sequence[str] | None) -> dict[str, Any]:
    columns = list(map(_pairs, parameters.columns))
    return {"variables": variables, "base": _vector(parameters.base), "columns": columns}


def _program(program: Program) -> dict[str, Any]:
    return {
        "maximize": program.maximize,
        "offset": _number(program.offset),
        "lower": _vector(program.lower),
        "upper": _vector(program.upper),
        "integer": sorted(program.integer),
        "rows": [
            [row.name, _pairs(row.terms), *(_vector((row.lower, row.upper)) or ())]
            for row in program.rows
        ],
        "hulls": [
            [hull.variables, hull.points and [_vector(point) for point in hull.points]]
            for hull in program.hulls
        ],
    }


def _end(
    end: Leaf | Closed, x: Difference | None, symbols: Numbering, corners: _Corners
) -> dict[str, Any]:
    if isinstance(end, Closed):
        return {"closed": _pairs(dict(end.multipliers))}
    result = end.result
    return {
        "result": _answer(result, x, symbols, corners)
        if isinstance(result, Answer)
        else _data(result, symbols),
        "witness": _vector(end.witness),
        "lemmas": [_pairs(dict(lemma)) for lemma in end.lemmas],
    }


def _answer(
    answer: Answer, x: Difference | None, symbols: Numbering, corners: _Corners
) -> dict[str, Any]:
    written = {
        "status": answer.status,
        "x": _vector(answer.x) if x is None else {"like": x.source, "but": _pairs(x.changes)},
        "objective": None if answer.objective is None else _form(answer.objective, symbols),
        "duals": answer.duals and [_form(dual, symbols) for dual in answer.duals],
        "farkas": _vector(answer.farkas),
        "ray": _vector(answer.ray),
        "weights": [[hull, _vector(answer.weights[hull])] for hull in sorted(answer.weights)],
        "proof": answer.proof,
    }
    if answer.certificate is not None:
        written["certificate"] = _certificate(answer.certificate, symbols)
    if answer.corners is None:
        return written
    numbered = (corners.setdefault(id(one), (len(corners), one)) for one in answer.corners)
    return written | {"corners": [number for number, _ in numbered]}


def _corner(corner: RegionCorner, symbols: Numbering) -> list[Any]:
    steps = [] if corner.certificate is None else [_certificate(corner.certificate, symbols)]
    return [_vector(corner.point), _vector(corner.duals), *steps]


def _certificate(certificate: Certificate, symbols: Numbering) -> list[Any]:
    def form(value: Form) -> list[int | str]:
        return [symbols[a] if type(a) is Definition else _number(a) for a in pack(value)]

    return certificate.encode(form, _number)


def _data(data: Any, symbols: Numbering) -> Any:
    if data is None or isinstance(data, (bool, str)):
        return data
    if isinstance(data, Form):
        return {"form": _form(data, symbols)}
    if isinstance(data, Raised):
        return {"raised": [data.type, data.message]}
    if isinstance(data, float):
        return {"infinity": 1 if data > 0 else -1}
    if isinstance(data, list):
        return [_data(item, symbols) for item in data]
    if isinstance(data, tuple):
        return {"tuple": [_data(item, symbols) for item in data]}
    if isinstance(data, dict):
        return {
            "dict": [[_data(key, symbols), _data(value, symbols)] for key, value in data.items()]
        }
    if isinstance(data, (set, frozenset)):
        # A set has no order in which to number definitions, so its forms are multiplied out.
        members = (_data(map_forms(member, _multiplied_out), symbols) for member in data)
        return {type(data).__name__: sorted(members, key=_dumps)}
    number = _number(data)
    return number if isinstance(number, int) else {"number": number}


def _multiplied_out(form: Form) -> Form:
    return from_terms(dict(terms_of(form)))
