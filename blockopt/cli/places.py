"""Where a solution is optimal, as JSON and as text. `explore` and `regions` share it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from blockopt.cli.answers import exact
from linquery.algebra.forms import Form
from linquery.algebra.symbols import ParameterNames
from linquery.display.notation import TEXT
from linquery.display.regions import conditions_of, solved
from linquery.rationals import Rational, format_rational
from linquery.regions.table import Region
from linquery.trees.tree import Tree

_IN_A_LINE = 8  # values, without --all


def region_data(region: Region, tree: Tree) -> dict[str, Any]:
    """Its value and its inequalities, in the tree's names and as --where takes them."""
    names = ParameterNames(tree.names or ())
    parts = map(solved, region.where)
    data: dict[str, Any] = {
        "objective": None if region.objective is None else _form_data(region.objective, names),
        "where": [f"{left.format(names)} {sign} {right.format()}" for left, sign, right in parts],
    }
    return data | dict(zip(("from", "to"), map(exact, region.interval or ())))


def where_text(region: Region) -> str:
    """Its conditions in one line."""
    return ", ".join(conditions_of(region, TEXT)) or "everywhere"


def listed(items: Sequence[str], everything: bool) -> str:
    """Some values in one line."""
    rest = 0 if everything else len(items) - _IN_A_LINE
    return ", ".join([*items[:_IN_A_LINE], f"and {rest:,} more"] if rest > 0 else items)


def point_text(names: Sequence[str], x: Sequence[Rational], everything: bool) -> str:
    """The non-zero entries of a vector in one line."""
    used = [f"{name} = {format_rational(a)}" for name, a in zip(names, x) if a]
    return listed(used, everything) or "all zeros"


def _form_data(form: Form, names: Sequence[str]) -> dict[str, Any]:
    slopes = {names[j]: format_rational(a) for j, a in form.coefficients.items()}
    return {"constant": format_rational(form.constant), "slopes": slopes}
