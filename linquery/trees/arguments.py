"""Cost vectors, names and domains, from the ways in which users write them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.errors import InputError
from linquery.program import Program, Vector
from linquery.rationals import is_scalar, rational
from linquery.support.labels import by_label, is_series, lined_up, positions_of
from linquery.support.lookup import as_texts, places
from linquery.support.names import suggestion
from linquery.support.text import counted
from linquery.trees.domain import Domain
from linquery.trees.parameters import Parameters
from linquery.trees.structure import Structure

Costs: TypeAlias = Iterable[Any] | Mapping[Any, Any]
"""A whole cost vector, or by name or index the costs that differ from the tree's own."""

Where: TypeAlias = Iterable[Any] | Callable[[list[Any]], Any]
"""Inequalities or sympy relations, or a function that makes them from symbols for the costs."""


def vector(values: Any) -> Vector:
    """Exact numbers from a list, an array or the like."""
    if type(values) not in (list, tuple):
        if isinstance(values, (str, bytes, Mapping, set)) or not isinstance(values, Iterable):
            kind = type(values).__name__
            raise InputError(f"a cost vector must be a list of numbers, not a {kind}")
        array: Any = values
        array = array.to_numpy() if is_series(array) else array
        values = (
            array.tolist() if str(getattr(array, "dtype", "")) in ("int64", "float64") else array
        )
    return tuple([value if type(value) is int else rational(value) for value in values])


def named_costs(
    costs: Iterable[Any] | None,
    names: Iterable[Any] | None,
    program: Program | None,
    parameters: Parameters | None,
) -> tuple[tuple[str, ...] | None, Vector | None]:
    """What the symbols of a new tree are called, and its own values for them."""
    source = parameters or program
    found, (costs,) = lined_up("cost", source.names if source else names, costs=costs)
    own = None if costs is None else vector(costs)
    if parameters is not None:
        return parameters.names, own or (0,) * len(parameters.names)
    return program.names if program else None if found is None else as_texts(found), own


def cost_vector(tree: Structure, c: Costs | None) -> Vector:
    """The whole cost vector that `c` stands for. None is the tree's own."""
    costs = vector(c if isinstance(c, (list, tuple)) else _listed(tree, c))
    if len(costs) != tree.dimension:
        stated = counted(tree.dimension, _noun(tree))
        raise InputError(f"the tree has {stated}, but {len(costs):,} were given")
    return costs


def _listed(tree: Structure, c: Any) -> Any:
    c = [c] if tree.parameters is not None and is_scalar(c) else by_label(c, tree.names)
    if c is not None and not isinstance(c, Mapping):
        return c
    return _completed(tree, by_index(tree, c or {}))


def _completed(tree: Structure, changes: dict[int, Any]) -> list[Any]:
    known = dict(enumerate(tree.costs or ())) | changes
    if len(known) < tree.dimension:
        raise InputError("the tree has no costs of its own, so every cost must be given")
    return [known[j] for j in range(tree.dimension)]


def only_one(c: Costs | None, at: Costs | None) -> Costs | None:
    """Without parameters, `at` is another word for c."""
    if c is not None and at is not None:
        raise InputError("the tree has no parameters, so give either c or `at`")
    return at if c is None else c


def values_and_costs(
    tree: Structure, c: Costs | None, at: Costs | None
) -> tuple[Vector, None] | tuple[None, Vector]:
    """For a tree with parameters: their values, or else the costs if no values give them.

    `at` has values of parameters. So has c if `at` is None, as far as its names or its length say
    that. The rest of c is costs.
    """
    assert tree.parameters is not None and tree.program is not None
    variables, symbols = tree.program.names, tree.parameters.names
    c = [c] if is_scalar(c) else by_label(c, (*variables, *symbols))
    if at is None and isinstance(c, Mapping):
        named = {
            key: a for key, a in c.items() if str(key) not in symbols and str(key) in variables
        }
        c, at = named, {key: a for key, a in c.items() if key not in named}
    elif at is None and c is not None:
        c = vector(c)
        c, at = (c, None) if len(c) == len(variables) != len(symbols) else (None, c)
    values = cost_vector(tree, at)
    if c is None or (isinstance(c, Mapping) and not c):
        return values, None
    own = tree.parameters.costs(values)
    costs = cost_vector(Structure(len(variables), variables, own), c)
    located = values if costs == own else tree.parameters.locate(costs)
    return (None, costs) if located is None else (located, None)


def domain(
    tree: Structure,
    vary: Iterable[int | str] | None,
    fixed: Mapping[Any, Any] | None,
    where: Where | None,
) -> Domain:
    """The costs in `fixed` at those values, those not in `vary` at the tree's, and `where`."""
    values = by_index(tree, {} if fixed is None else dict(fixed.items()))
    if vary is not None:
        keys = [vary] if isinstance(vary, str) else vary
        varied = by_index(tree, dict.fromkeys(keys))
        if varied.keys() & values.keys():
            raise InputError("a cost cannot be both varied and fixed")
        costs = vector(_completed(tree, dict.fromkeys(varied, 0) | values))
        values = {j: value for j, value in enumerate(costs) if j not in varied}
    inequalities = () if where is None else _inequalities(tree, where)
    return Domain({j: rational(values[j]) for j in sorted(values)}, inequalities)


def by_index(
    tree: Structure, values: Mapping[Any, Any], names: Mapping[str, int] | None = None
) -> dict[int, Any]:
    """The same values under the indices of their costs, which are given by name or by index."""
    if names is None:
        names = places(tree.names or ()) if values else {}
    result: dict[int, Any] = {}
    positions = positions_of(list(values), names, tree.dimension)
    for (key, value), j in zip(values.items(), positions):
        if j is None:
            raise InputError(f'there is no {_noun(tree)} "{key}"{suggestion(str(key), names)}')
        if j in result:
            raise InputError(f'the {_noun(tree)} "{key}" is given twice')
        result[j] = value
    return result


def _noun(tree: Structure) -> str:
    return "cost" if tree.parameters is None else "parameter"


def _inequalities(tree: Structure, where: Where) -> tuple[Inequality, ...]:
    if callable(where):
        where = where([Form.cost(j).to_sympy(tree.names) for j in range(tree.dimension)])
    found: list[Inequality] = []

    def form(expression: Any) -> Form:
        if tree.names is not None:  # for its error, which names the nearest
            by_index(tree, dict.fromkeys(getattr(expression, "free_symbols", ())))
        return Form.from_sympy(expression, tree.names)

    for item in where if isinstance(where, Iterable) and not isinstance(where, str) else [where]:
        relation = getattr(item, "rel_op", None)
        if isinstance(item, Inequality):
            found.append(item)
        elif type(item).__name__ == "And":
            found += _inequalities(tree, item.args)
        elif relation == "==":
            found += [Inequality(gap := form(item.lhs - item.rhs)), Inequality(-gap)]
        elif relation in ("<", "<=", ">", ">="):
            found.append(Inequality(form(item.lts - item.gts), "=" not in relation))
        elif isinstance(item, str):
            raise InputError(
                f'"{item}" is text, which only blockopt reads: '
                "write a function such as lambda c: c[0] <= c[1]"
            )
        else:
            raise InputError(
                f'"{item}" is not an inequality in the costs: '
                "write a <= b or a < b, or sympy.Eq(a, b) for an equation"
            )
    return tuple(found)
