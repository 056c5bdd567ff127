"""Regions of parameters, with their solutions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from linquery.algebra.forms import Form
from linquery.algebra.inequalities import solved
from linquery.display.notation import TEXT, Names, Notation
from linquery.display.values import result_formula
from linquery.regions.table import Region


def conditions_of(region: Region, notation: Notation) -> Iterator[str]:
    """A region's inequalities as formulas, where two that are opposite make one equation."""
    names: Names = region._cell.names
    signs = {"<=": notation.at_most, ">=": notation.at_least, "<": notation.less}
    parts: Sequence[tuple[Form, str, Form]] = list(map(solved, region.where))
    for left, relation, right in parts:
        if relation in ("<=", ">=") and {(left, "<=", right), (left, ">=", right)} <= set(parts):
            if relation == ">=":
                continue
            relation = "="
        yield f"{notation.form(left, names)} {signs.get(relation, relation)} {notation.form(right)}"


def region_summary(region: Region) -> str:
    """A region's optimal value and first conditions, in one line."""
    value = region.objective
    what = region.status if value is None else f"objective {TEXT.form(value, region._cell.names)}"
    conditions = list(conditions_of(region, TEXT))
    where = TEXT.listed(conditions, len(conditions), "condition", 4)
    return f"<Region: {what}, {f'where {where}' if where else 'everywhere'}>"


def region_display(region: Region, notation: Notation) -> str:
    """A region's optimal value, solution and conditions."""
    heading = notation.strong(region.status.capitalize())
    if region.objective is not None:
        value = notation.math(notation.form(region.objective, region._cell.names))
        point = notation.math(result_formula(region._answer, region._variables, notation))
        heading += f", objective {value}, with {point}"
    lines = [("", condition, "") for condition in conditions_of(region, notation)]
    return notation.page(
        heading + (", where" if lines else ", everywhere"), (lines and notation.system(lines)) or ""
    )
