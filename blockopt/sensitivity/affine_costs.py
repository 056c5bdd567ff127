"""A model's costs as c₀ + H·θ, from a mapping, a file, sympy expressions or the costs that vary."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from blockopt.files.costs import read_parameters
from blockopt.model import Model
from linquery.algebra.forms import Form, terms_of
from linquery.algebra.symbols import ParameterNames
from linquery.errors import InputError, prefixed
from linquery.inputs.axis import Axis
from linquery.inputs.labels import is_frame
from linquery.program import Vector
from linquery.rationals import Rational, is_scalar
from linquery.support.names import quote
from linquery.trees.parameters import Parameters

_EXAMPLE = '{"t": {"x": 2}}'


def affine_costs(
    model: Model, parameters: Any, costs: Any, at: Any
) -> tuple[Parameters | None, Vector]:
    """The parameters and their values, or None and the costs if there are no parameters.

    `costs` take the place of the model's, and each of `parameters` adds to them.
    """
    names = model.program.names
    base, columns = _split(costs, names, model.costs)
    if isinstance(parameters, (str, os.PathLike)):
        parameters = read_parameters(parameters, names)
    if is_frame(parameters):  # as in a file, an empty cell is 0
        categories = parameters.select_dtypes("category")
        parameters = parameters.astype(dict.fromkeys(categories, object)).fillna(0)
    if parameters is not None and not hasattr(parameters, "items"):
        raise InputError(f"parameters must be the path of a file, or a mapping like {_EXAMPLE}")
    axis = Axis("cost", names)
    for key, entries in () if parameters is None else parameters.items():
        if not str(key).strip():
            raise InputError("a parameter needs a name")
        if str(key) in columns:
            raise InputError(f"the parameter {quote(str(key))} is given twice")
        columns[str(key)] = _column(str(key), entries, axis)
    if not columns:
        if at is not None:
            raise InputError("`at` gives values of parameters, but there are none")
        return None, base
    if any(isinstance(cost, Form) for cost in base):
        raise InputError("costs that are forms take no parameters: add their terms to the costs")
    found = Parameters(ParameterNames(columns), base, tuple(columns.values()))
    at = {} if at is None else [at] if is_scalar(at) else at
    return found, Axis("parameter", found.names).vector(at, "at", [0] * len(columns))


def varied_costs(
    names: tuple[str, ...], costs: Vector, vary: Iterable[int | str]
) -> tuple[Parameters, Vector]:
    """Parameters that are the costs of some variables and have their names, and their values."""
    varied = Axis("cost", names).entries(dict.fromkeys([vary] if isinstance(vary, str) else vary))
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
    variables = Axis("variable", names)
    costs = variables.keyed(costs, "costs")
    given = (
        costs.values() if isinstance(costs, Mapping) else costs if _may_have_symbols(costs) else ()
    )
    symbols = sorted({str(s) for a in given for s in getattr(a, "free_symbols", ())})
    columns: dict[str, dict[int, Rational]] = {symbol: {} for symbol in symbols}

    def constant(j: int, cost: Any) -> Any:
        if not getattr(cost, "free_symbols", None):
            return cost
        form = Form.from_sympy(cost, symbols)
        for k in form.coefficients:
            columns[symbols[k]][j] = terms_of(form)[k]
        return form.constant

    if symbols and isinstance(costs, Mapping):
        costs = {names[j]: constant(j, a) for j, a in variables.entries(costs, "costs").items()}
    elif symbols:
        costs = [constant(j, a) for j, a in enumerate(costs)]
    return variables.vector(costs, "costs", defaults, Form), columns


def _may_have_symbols(costs: Any) -> bool:
    plain = isinstance(costs, (list, tuple)) and not set(map(type, costs)) <= {int, float}
    return plain or hasattr(costs, "free_symbols") or getattr(costs, "dtype", None) == "object"


def _column(name: str, entries: Any, axis: Axis) -> dict[int, Rational]:
    if hasattr(entries, "is_Atom") or not isinstance(entries, Iterable) or isinstance(entries, str):
        raise InputError(
            f"the parameter {quote(name)} needs an entry for some variables, as in {_EXAMPLE}; "
            'give expressions as costs={"x": 3 + 2*t}'
        )
    with prefixed(f"the parameter {quote(name)}:"):
        entries = axis.keyed(entries)
        terms = axis.terms(entries, "" if isinstance(entries, Mapping) else "its list")
    return dict(sorted(terms.items()))
