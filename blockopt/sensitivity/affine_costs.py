"""A model's costs as c₀ + H·θ, from a mapping, a file, sympy expressions or the costs that vary."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from blockopt.files import costs_by_name, find_variable
from blockopt.files.parameters import read_parameters
from blockopt.model import Model
from linquery.algebra.forms import Form, terms_of
from linquery.algebra.symbols import ParameterNames
from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import Rational, rational
from linquery.support.labels import by_label, is_frame, is_number
from linquery.support.lookup import places
from linquery.support.names import quote
from linquery.trees import arguments
from linquery.trees.parameters import Parameters
from linquery.trees.structure import Structure
from parametric.prepare.inputs import read_vector

_EXAMPLE = '{"t": {"x": 2}}'


def affine_costs(
    model: Model, parameters: Any, costs: Any, at: Any
) -> tuple[Parameters | None, Vector]:
    """The parameters and their values, or None and the costs if there are no parameters.

    `costs` take the place of the model's, and each of `parameters` adds to them.
    """
    names = model.program.names
    base, columns = _split(by_label(costs, names, "costs"), names, model.costs)
    if isinstance(parameters, (str, os.PathLike)):
        parameters = read_parameters(parameters, names)
    if is_frame(parameters):  # as in a file, an empty cell is 0
        categories = parameters.select_dtypes("category")
        parameters = parameters.astype(dict.fromkeys(categories, object)).fillna(0)
    if parameters is not None and not hasattr(parameters, "items"):
        raise InputError(f"parameters must be the path of a file, or a mapping like {_EXAMPLE}")
    for key, entries in () if parameters is None else parameters.items():
        if not str(key).strip():
            raise InputError("a parameter needs a name")
        if str(key) in columns:
            raise InputError(f"the parameter {quote(str(key))} is given twice")
        columns[str(key)] = _column(str(key), entries, names)
    if not columns:
        if at is not None:
            raise InputError("`at` gives values of parameters, but there are none")
        return None, base
    found = Parameters(ParameterNames(columns), base, tuple(columns.values()))
    shape = Structure(len(columns), found.names, (0,) * len(columns), parameters=found)
    return found, arguments.cost_vector(shape, at)


def varied_costs(
    names: tuple[str, ...], costs: Vector, vary: Iterable[int | str]
) -> tuple[Parameters, Vector]:
    """Parameters that are the costs of some variables and have their names, and their values."""
    keys = dict.fromkeys([vary] if isinstance(vary, str) else vary)
    varied = arguments.by_index(Structure(len(names), names), keys)
    base = tuple(0 if j in varied else cost for j, cost in enumerate(costs))
    found = Parameters(
        ParameterNames(names[j] for j in varied), base, tuple({j: 1} for j in varied)
    )
    return found, tuple(costs[j] for j in varied)


def _split(
    costs: Any, names: tuple[str, ...], defaults: Vector
) -> tuple[Vector, dict[str, dict[int, Rational]]]:
    """c₀, and the column of each symbol in costs that may be sympy expressions."""
    if costs is None:
        return defaults, {}
    index = places(names) if isinstance(costs, Mapping) else None
    given = costs.values() if index is not None else costs if _may_have_symbols(costs) else ()
    symbols = sorted({str(s) for a in given for s in getattr(a, "free_symbols", ())})
    columns: dict[str, dict[int, Rational]] = {symbol: {} for symbol in symbols}

    def constant(j: int, cost: Any) -> Any:
        if not getattr(cost, "free_symbols", None):
            return cost
        form = Form.from_sympy(cost, symbols)
        for k in form.coefficients:
            columns[symbols[k]][j] = terms_of(form)[k]
        return form.constant

    if index is not None:
        if any(map(is_number, costs)):
            found = arguments.by_index(Structure(len(names), names), costs, index)
            costs = {names[j]: a for j, a in found.items()}
        if symbols:
            costs = {key: constant(find_variable(str(key), index), a) for key, a in costs.items()}
        return costs_by_name(costs, names, defaults), columns
    costs = [constant(j, a) for j, a in enumerate(costs)] if symbols else costs
    return read_vector(costs, "costs", len(names)), columns


def _may_have_symbols(costs: Any) -> bool:
    plain = isinstance(costs, (list, tuple)) and not set(map(type, costs)) <= {int, float}
    return plain or hasattr(costs, "free_symbols") or getattr(costs, "dtype", None) == "object"


def _column(name: str, entries: Any, names: tuple[str, ...]) -> dict[int, Rational]:
    if hasattr(entries, "is_Atom") or not isinstance(entries, Iterable) or isinstance(entries, str):
        raise InputError(
            f"the parameter {quote(name)} needs an entry for some variables, as in {_EXAMPLE}; "
            'give expressions as costs={"x": 3 + 2*t}'
        )
    try:
        if not hasattr(entries := by_label(entries, names), "items"):
            return {j: a for j, a in enumerate(read_vector(entries, "its list", len(names))) if a}
        given = arguments.by_index(Structure(len(names), names), dict(entries.items()))
        return {j: a for j in sorted(given) if (a := rational(given[j]))}
    except InputError as error:
        raise InputError(f"the parameter {quote(name)}: {error}") from None
