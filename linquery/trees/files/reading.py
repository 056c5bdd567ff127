"""Reads the JSON text that docs/tree-format.md defines. A file is data: nothing in it is run.

The readers check types and syntax. `checker.shape` checks that the parts fit together.
"""

from __future__ import annotations

import json
from typing import Any, TypeVar

from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import ParameterNames
from linquery.checker.rejection import Rejected
from linquery.checker.shape import check_shape
from linquery.errors import InputError
from linquery.program import Hull, Program, RegionCorner, Row
from linquery.running.algorithms import Step
from linquery.support.storage import FilePath, read_bytes
from linquery.trees.domain import Domain
from linquery.trees.files.ends import EndReader
from linquery.trees.files.fields import (
    array,
    array_of,
    boolean,
    each,
    exactly,
    field,
    integer,
    integers,
    keys,
    number,
    optional,
    pairs,
    record,
    string,
    vector,
)
from linquery.trees.files.forms import FormReader
from linquery.trees.files.sizes import check_counts, check_values
from linquery.trees.files.versions import upgraded
from linquery.trees.parameters import Parameters
from linquery.trees.structure import Choice, Structure

S = TypeVar("S", bound=Structure)

MAX_EXPANSION = 250  # of a gzip file; the quick compression that we write with stays below 230

_BOUND = optional(number)
_ROW = record(string, pairs, _BOUND, _BOUND)
_HULL = record(lambda value: tuple(integers(value)), optional(each(vector)))
_STEP = record(string, integer, integer)
_PARAMETERS = keys({"variables": each(string), "base": vector, "columns": each(pairs)})
_PROGRAM = keys(
    {
        "lower": each(_BOUND),
        "upper": each(_BOUND),
        "rows": each(lambda value: Row(*_ROW(value))),
        "maximize": boolean,
        "offset": number,
        "integer": lambda value: frozenset(integers(value)),
        "hulls": each(lambda value: Hull(*_HULL(value))),
    }
)


def load_text(path: FilePath) -> bytes:
    """The text of a tree file."""
    return read_bytes(path, expansion=MAX_EXPANSION)


def read_tree(text: str | bytes, kind: type[S]) -> S:
    """The tree in the text. Whatever is wrong with it raises InputError."""
    document = upgraded(_parsed(text))
    text = text.encode() if isinstance(text, str) else text
    forms = FormReader(field(document, "dimension", integer))
    parts = _parts(document, forms)
    check_counts(text, parts["dimension"], parts["ends"])
    tree = _tree(parts, kind, forms)
    try:
        check_shape(tree)
    except Rejected as error:
        raise InputError(str(error)) from None
    check_values(text, tree, forms.definitions)
    return tree


def _parts(document: dict[str, Any], forms: FormReader) -> dict[str, Any]:
    """The value under each key of the file. The ends are left as they are."""
    inequality = keys({"form": forms.form, "strict": boolean})
    domain = keys({"fixed": pairs, "inequalities": each(lambda v: Inequality(**inequality(v)))})

    def corner(value: Any) -> RegionCorner:
        steps = [forms.certificate] * (len(array(value)) > 2)
        return RegionCorner(*record(vector, optional(vector), *steps)(value))

    readers: dict[str, Any] = {
        "format": string,
        "version": integer,
        "dimension": integer,
        "definitions": each(forms.define),
        "names": optional(lambda value: tuple(array_of(str)(value))),
        "costs": optional(vector),
        "program": optional(_PROGRAM),
        "parameters": _PARAMETERS,
        "settings": exactly(dict),
        "domain": lambda value: Domain(**domain(value)),
        "forms": lambda value: list(each(forms.packed)(value)),
        "steps": each(lambda value: Step(*_STEP(value))),
        **dict.fromkeys(("yes", "no", "step"), integers),
        **dict.fromkeys(("query", "block"), array_of(int, type(None))),
        "choices": _choices,
        "root": integer,
        "corners": each(corner),
        "ends": array,
    }
    return keys(readers, "parameters", "corners", "choices")(document)


def _choices(value: Any) -> dict[int, Choice]:
    listed = each(record(integer, integers, integers))(value)
    choices = {node: Choice(tuple(values), targets) for node, values, targets in listed}
    if len(choices) < len(listed):
        raise InputError("a node has two choices")
    return choices


def _tree(parts: dict[str, Any], kind: type[S], forms: FormReader) -> S:
    """Put together the parts that refer to one another. Any other is a field of the tree as is."""
    del parts["format"], parts["version"], parts["definitions"]
    variables, steps, used = parts["names"] or (), parts.pop("steps"), parts["step"]
    if "parameters" in parts:
        names = parts["names"] = ParameterNames(variables)
        variables, base, columns = parts["parameters"].values()
        parts["parameters"] = Parameters(names, base, columns)
    program = parts["program"] = parts["program"] and Program(variables, **parts["program"])
    if used and not 0 <= min(used) <= max(used) < len(steps):
        raise InputError('"step" refers to an entry that "steps" does not have')
    parts["step"] = [steps[k] for k in used]
    ends = EndReader(forms, program is not None, parts.pop("corners", ()))
    parts["ends"] = list(field(parts, "ends", each(ends.read)))
    return kind(**parts)


def _parsed(text: str | bytes) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_constant=_no_constant)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno} column {error.colno}"
        raise InputError(f"not a tree file: {error.msg}: {place}") from None
    except UnicodeError:
        raise InputError("not a tree file: it is not UTF-8 text") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not a tree file: {error}") from None


def _without_repeats(entries: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(entries)
    if len(fields) < len(entries):
        raise ValueError("an object has the same key twice")
    return fields


def _no_constant(name: str) -> None:
    raise ValueError(f"{name} is not JSON")
