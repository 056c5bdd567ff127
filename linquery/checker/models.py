"""Whether a tree is about a given model: its program, its costs and its parameters.

Variables are matched by name and rows by content, so their order and the rows' names are free.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from linquery.checker.rejection import Rejected, require
from linquery.program import Program, Vector
from linquery.rationals import Rational, format_rational, rational
from linquery.support.names import quote
from linquery.trees.structure import Structure


def check_model(own: Program | None, model: Program) -> bool:
    """Reject at the first difference. Return whether `own` is only the model's relaxation."""
    if own is None:
        raise Rejected("the tree is about a function, not about a model")
    require(len(set(model.names)) == len(model.names), "two variables of the model share a name")
    _check_same(_variables(own), _variables(model))
    require(
        own.maximize == model.maximize, "one of the tree and the model maximises, one minimises"
    )
    require(own.offset == model.offset, "the tree and the model have different objective constants")
    relaxed = bool(model.integer) and not own.integer
    position = {name: j for j, name in enumerate(model.names)}
    for j, name in enumerate(own.names):
        k = position[name]
        if (own.lower[j], own.upper[j]) != (model.lower[k], model.upper[k]):
            raise Rejected(f'"{name}" has different bounds in the tree and in the model')
        if not relaxed and (j in own.integer) != (k in model.integer):
            raise Rejected(f'"{name}" is an integer variable in only one of tree and model')
    _check_same(_constraints(own), _constraints(model))
    return relaxed


def model_point(
    tree: Structure, costs: Mapping[str, Rational], are_parameters_given: bool
) -> Vector:
    """The model's costs, given by name, as values of the tree's symbols. Rejects other base costs.

    A parameter that is a variable's cost, and has its name, takes the model's cost. Others are 0.
    """
    assert tree.program is not None
    names, parameters = tree.program.names, tree.parameters
    if parameters is None:
        return tuple(costs[name] for name in names)
    point = []
    for t, column in zip(parameters.names, parameters.columns):
        j = next(iter(column), None)
        is_cost = j is not None and names[j] == t and column == {j: 1} and not parameters.base[j]
        require(
            is_cost or are_parameters_given or t not in costs,
            f"the tree's parameter {quote(t)} has the name of a variable, but is not its cost",
        )
        point.append(costs[t] if is_cost and not are_parameters_given else 0)
    for name, own in zip(names, parameters.costs(point)):
        _check_cost("base", name, own, costs[name])
    return tuple(point)


def check_answered(tree: Structure, point: Vector) -> None:
    """Reject if the tree fixes other costs than these, or is incomplete and lacks their leaf."""
    for j, own in tree.domain.fixed.items():
        _check_cost("fixed", (tree.names or ())[j], own, point[j])
    forms = {one.form for one in tree.domain.inequalities}
    variables = set(tree.program.names if tree.program else ())
    for form in (form for form in forms if -form in forms and len(form.coefficients) == 1):
        ((j, a),) = form.coefficients.items()
        if (name := (tree.names or ())[j]) in variables:  # an equation of the domain fixes its cost
            _check_cost("fixed", name, -form.constant / a, point[j])
    require(
        tree.complete or tree.answer_at(point) is not None,
        "the tree is incomplete, and none of its leaves covers the model's costs",
    )


def _check_cost(kind: str, name: str, own: Rational, stated: Rational) -> None:
    if own != stated:
        raise Rejected(
            f"the tree was made for other {kind} costs: {quote(name)} has "
            f"{format_rational(own)} in it and {format_rational(stated)} in the model"
        )


def check_parameters(tree: Structure, stated: Mapping[str, Any]) -> None:
    """Reject unless each parameter adds to the costs just what is stated, by variable."""
    if tree.parameters is None or tree.program is None:
        raise Rejected("the tree has no parameters")
    own, names = dict(zip(tree.parameters.names, tree.parameters.columns)), tree.program.names
    pairs = {
        t: one.items() if hasattr(one, "items") else zip(names, one) for t, one in stated.items()
    }
    given = {str(t): {str(x): rational(a) for x, a in entries} for t, entries in pairs.items()}
    for t in sorted(own.keys() ^ given.keys()):
        raise Rejected(f'the parameter "{t}" is {"only" if t in own else "not"} in the tree')
    for t, column in own.items():
        same = {names[j]: a for j, a in column.items()} == {x: a for x, a in given[t].items() if a}
        require(same, f'the parameter "{t}" moves the costs in another way in the tree')


def _variables(program: Program) -> dict[Hashable, str]:
    return {name: f'variable "{name}"' for name in program.names}


def _constraints(program: Program) -> dict[Hashable, str]:
    names = program.names
    found: dict[Hashable, str] = {}
    for name, terms, lower, upper in program.rows:
        found[frozenset((names[j], a) for j, a in terms.items()), lower, upper] = f'row "{name}"'
    for k, (variables, points) in enumerate(program.hulls):
        own = [names[j] for j in variables]
        listed = None if points is None else frozenset(frozenset(zip(own, p)) for p in points)
        found[frozenset(own), listed] = f"hull {k}"
    return found


def _check_same(in_tree: dict[Hashable, str], in_model: dict[Hashable, str]) -> None:
    for key, what in in_model.items():
        if key not in in_tree:
            raise Rejected(f"the model's {what} is missing or different in the tree")
    for key, what in in_tree.items():
        if key not in in_model:
            raise Rejected(f"the tree's {what} is not in the model")
