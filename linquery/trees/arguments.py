"""Cost vectors, names and domains, from the ways in which users write them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, TypeAlias

from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.errors import InputError
from linquery.inputs.arrays import read_vector
from linquery.inputs.axis import Axis
from linquery.program import Program, Vector
from linquery.rationals import Rational, is_scalar
from linquery.support.text import counted
from linquery.trees.domain import Domain
from linquery.trees.parameters import Parameters
from linquery.trees.structure import Structure

Costs: TypeAlias = Iterable[Any] | Mapping[Any, Any]
"""A whole cost vector, or by name or index the costs that differ from the tree's own."""

Where: TypeAlias = Iterable[Any] | Callable[[list[Any]], Any]
"""Inequalities or sympy relations, or a function that makes them from symbols for the costs."""


def axis_of(tree: Structure) -> Axis:
    """What the tree's forms are in: its costs, or its parameters."""
    return Axis("cost" if tree.parameters is None else "parameter", tree.names, tree.dimension)


def cost_axis(names: Any, c: Any) -> Axis:
    """The costs of a function, called by `names` or else by the labels of c."""
    return Axis.of("cost", list(names) if isinstance(names, (str, Set, Mapping)) else names, c)


def named_costs(
    costs: Iterable[Any] | None,
    names: Iterable[Any] | None,
    program: Program | None,
    parameters: Parameters | None,
) -> tuple[tuple[str, ...] | None, Vector | None]:
    """What the symbols of a new tree are called, and its own values for them."""
    source = parameters or program
    axis = cost_axis(source.names if source else names, costs)
    own = None if costs is None else axis.vector(costs, "costs")
    if parameters is not None:
        return parameters.names, own or (0,) * len(parameters.names)
    return program.names if program else axis.names, own


def cost_vector(tree: Structure, c: Costs | None) -> Vector:
    """The whole cost vector that `c` stands for. None is the tree's own."""
    given: Any = c
    if not isinstance(c, (list, tuple)):
        axis = axis_of(tree)
        given = [c] if tree.parameters is not None and is_scalar(c) else axis.keyed(c)
        if given is None or isinstance(given, Mapping):
            return _completed(tree, axis.numbers(given or {}))
    costs = read_vector(given, "the cost vector")
    if len(costs) != tree.dimension:
        stated = counted(tree.dimension, axis_of(tree).noun)
        raise InputError(f"the tree has {stated}, but {len(costs):,} were given")
    return costs


def _completed(tree: Structure, changes: dict[int, Rational]) -> Vector:
    known = dict(enumerate(tree.costs or ())) | changes
    if len(known) < tree.dimension:
        raise InputError("the tree has no costs of its own, so every cost must be given")
    return tuple([known[j] for j in range(tree.dimension)])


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
    c = [c] if is_scalar(c) else Axis("cost", (*variables, *symbols)).keyed(c)
    if at is None and isinstance(c, Mapping):
        named = {
            key: a for key, a in c.items() if str(key) not in symbols and str(key) in variables
        }
        c, at = named, {key: a for key, a in c.items() if key not in named}
    elif at is None and c is not None:
        c = read_vector(c, "the cost vector")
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
    axis = axis_of(tree)
    values = axis.numbers({} if fixed is None else dict(fixed.items()))
    if vary is not None:
        varied = axis.entries(dict.fromkeys([vary] if isinstance(vary, str) else vary, 0))
        if varied.keys() & values.keys():
            raise InputError("a cost cannot be both varied and fixed")
        costs = _completed(tree, varied | values)
        values = {j: value for j, value in enumerate(costs) if j not in varied}
    inequalities = () if where is None else _inequalities(tree, where)
    return Domain(dict(sorted(values.items())), inequalities)


def _inequalities(tree: Structure, where: Where) -> tuple[Inequality, ...]:
    if callable(where):
        where = where([Form.cost(j).to_sympy(tree.names) for j in range(tree.dimension)])
    found: list[Inequality] = []

    def form(expression: Any) -> Form:
        if tree.names is not None:  # for its error, which names the nearest
            axis_of(tree).positions(getattr(expression, "free_symbols", ()))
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
