"""Cost vectors, names and domains, from the ways in which users write them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from typing import Any, TypeAlias

from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import rational
from linquery.support.names import suggestion
from linquery.trees.domain import Domain
from linquery.trees.structure import Structure

Costs: TypeAlias = Iterable[Any] | Mapping[Any, Any]
"""A whole cost vector, or by name or index the costs that differ from the tree's own."""

Where: TypeAlias = Iterable[Any] | Callable[[list[Any]], Any]
"""Inequalities or sympy relations, or a function that makes them from symbols for the costs."""


def vector(values: Iterable[Any]) -> Vector:
    """Exact numbers from a list, an array or the like."""
    if type(values) not in (list, tuple) and (
        isinstance(values, (str, bytes, Mapping, set)) or not isinstance(values, Iterable)
    ):
        raise InputError(f"a cost vector must be a list of numbers, not a {type(values).__name__}")
    return tuple([value if type(value) is int else rational(value) for value in values])


def cost_vector(tree: Structure, c: Costs | None) -> Vector:
    """The whole cost vector that `c` stands for. None is the tree's own."""
    if c is None or (type(c) not in (list, tuple) and isinstance(c, Mapping)):
        known = dict(enumerate(tree.costs or ())) | by_index(tree, c or {})
        if len(known) < tree.dimension:
            raise InputError("the tree has no costs of its own, so every cost must be given")
        c = [known[j] for j in range(tree.dimension)]
    costs = vector(c)
    if len(costs) != tree.dimension:
        raise InputError(f"the tree has {tree.dimension:,} costs, but {len(costs):,} were given")
    return costs


def domain(
    tree: Structure,
    vary: Iterable[int | str] | None,
    fixed: Mapping[Any, Any] | None,
    where: Where | None,
) -> Domain:
    """The costs in `fixed` at those values, those not in `vary` at the tree's, and `where`."""
    values = by_index(tree, fixed or {})
    if vary is not None:
        keys = [vary] if isinstance(vary, str) else vary
        varied = by_index(tree, dict.fromkeys(keys))
        if varied.keys() & values.keys():
            raise InputError("a cost cannot be both varied and fixed")
        costs = cost_vector(tree, {**dict.fromkeys(varied, 0), **values})
        values = {j: value for j, value in enumerate(costs) if j not in varied}
    inequalities = () if where is None else _inequalities(tree, where)
    return Domain({j: rational(values[j]) for j in sorted(values)}, inequalities)


def by_index(tree: Structure, values: Mapping[Any, Any]) -> dict[int, Any]:
    """The same values under the indices of their costs, which are given by name or by index."""
    names = {name: j for j, name in enumerate(tree.names or ())} if values else {}
    result: dict[int, Any] = {}
    for key, value in values.items():
        if key in names:
            j = names[key]
        elif isinstance(key, Integral) and 0 <= int(key) < tree.dimension:
            j = int(key)
        else:
            raise InputError(f'there is no cost "{key}"{suggestion(str(key), names)}')
        if j in result:
            raise InputError(f'the cost "{key}" is given twice')
        result[j] = value
    return result


def _inequalities(tree: Structure, where: Where) -> tuple[Inequality, ...]:
    if callable(where):
        where = where([Form.cost(j).to_sympy(tree.names) for j in range(tree.dimension)])
    found: list[Inequality] = []
    for item in where if isinstance(where, Iterable) and not isinstance(where, str) else [where]:
        relation = getattr(item, "rel_op", None)
        if isinstance(item, Inequality):
            found.append(item)
        elif relation == "==":
            form = Form.from_sympy(item.lhs - item.rhs, tree.names)
            found += [Inequality(form), Inequality(-form)]
        elif relation in ("<", "<=", ">", ">="):
            found.append(
                Inequality(Form.from_sympy(item.lts - item.gts, tree.names), "=" not in relation)
            )
        else:
            raise InputError(
                f'"{item}" is not an inequality in the costs: '
                "write a <= b or a < b, or sympy.Eq(a, b) for an equation"
            )
    return tuple(found)
