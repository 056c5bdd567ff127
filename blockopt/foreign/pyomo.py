"""Models from Pyomo: the active components of a concrete model, as its solvers are given them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from blockopt.foreign.draft import Draft, Entries, is_instance, unsupported
from blockopt.model import Model, with_precision
from linquery.errors import InputError
from linquery.support.names import quote

T = TypeVar("T")

_UNDERSTOOD = frozenset(
    "Block BooleanVar BuildAction BuildCheck Constraint ContinuousSet Expression "  # noqa: SIM905
    "ExternalFunction Objective Param Port RangeSet Set SetOf Suffix Var".split()
)
"""Kinds of components that are read or that restrict nothing. Any other might, and is refused."""


@with_precision
def from_pyomo(model: Any) -> Model:
    """Copy a Pyomo model, with its names and the present values of its parameters.

    Expressions are multiplied out exactly.

    Parameters:
        model: a `ConcreteModel`, an instance of an `AbstractModel`, or a block of one. What is
            deactivated is left out. Without an objective, every cost is 0.
    Returns: a `Model` of the variables that the constraints and the objective use, in the order of
        their declaration. A fixed variable has its value for both bounds.
    Raises: InputError, which names the component, for several objectives, nonlinear terms, a domain
        with gaps, and SOS, disjunctive, logical or other special constraints.
    Cost: linear in the size of the expressions.

    >>> import blockopt, pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.x = pyo.Var([1, 2], bounds=(0, 1))
    >>> model.cost = pyo.Objective(expr=model.x[1] + 2 * model.x[2])
    >>> model.need = pyo.Constraint(expr=3 * (model.x[1] + model.x[2]) >= 4)
    >>> blockopt.solve(from_pyomo(model)).values
    {'x[1]': mpq(1,1), 'x[2]': mpq(1,3)}
    """
    _check_components(model)
    from pyomo.core import Constraint, Objective, Var, maximize

    from blockopt.foreign.pyomo_terms import Affine, Expander

    objectives = list(model.component_data_objects(Objective, active=True))
    if len(objectives) > 1:
        first, second = (quote(objective.name) for objective in objectives[:2])
        raise InputError(f"the objectives {first} and {second} are both active; deactivate one")
    expander = Expander()
    goal = _reading(objectives[0], expander.expand) if objectives else Affine({}, 0)
    rows = [
        (row.name, *_reading(row, expander.row))
        for row in model.component_data_objects(Constraint, active=True)
    ]
    used = expander.variables
    declared = [id(x) for x in model.component_data_objects(Var) if id(x) in used]
    draft = Draft()
    columns = {
        key: draft.add_variable(used[key].name, *_reading(used[key], expander.column))
        for key in dict.fromkeys([*declared, *used])
    }

    def entries(form: Affine) -> Entries:
        return [(columns[key], a) for key, a in form.terms.items()]

    for name, lower, body, upper in rows:
        draft.add_row(name, entries(body), lower, upper, body.constant)
    is_maximum = any(objective.sense == maximize for objective in objectives)
    return draft.model(entries(goal), goal.constant, is_maximum, model.name)


def _check_components(model: Any) -> None:
    if not is_instance(model, "pyomo.core.base.block", "BlockData"):
        kind = type(model)
        raise InputError(f"expected a Pyomo ConcreteModel, not {kind.__module__}.{kind.__name__}")
    if not model.parent_component().is_constructed():
        raise InputError("the model is abstract; pass what its create_instance() returns")
    if not model.active:
        raise InputError(f"the block {quote(model.name)} is deactivated")
    for kind in sorted(model.collect_ctypes(active=True), key=str):
        if kind.__name__ not in _UNDERSTOOD:
            component = next(model.component_data_objects(kind, active=True))
            raise unsupported(f"the model has the {kind.__name__} {quote(component.name)}")
        if kind.__name__ == "Suffix":
            for suffix in model.component_objects(kind, active=True):
                if suffix.local_name == "sosno" and len(suffix):
                    raise unsupported(f"the suffix {quote(suffix.name)} declares SOS constraints")


def _reading(component: Any, read: Callable[[Any], T]) -> T:
    """Read a component, and name it in any error, Pyomo's own included."""
    try:
        return read(component)
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"{component.ctype.__name__} {quote(component.name)}: {error}") from None
