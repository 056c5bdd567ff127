"""Where a solution is optimal, as JSON and as text. `explore` and `regions` share it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from linquery.display.notation import TEXT
from linquery.display.regions import conditions_of
from linquery.rationals import Rational, format_rational
from linquery.regions.table import Region

_IN_A_LINE = 8  # values, without --all


def region_data(region: Region) -> dict[str, Any]:
    """The JSON object of a region."""
    return region._data(format_rational, zeros=False)


def where_text(region: Region) -> str:
    """The conditions of a region in one line."""
    return ", ".join(conditions_of(region, TEXT)) or "everywhere"


def listed(items: Sequence[str], everything: bool) -> str:
    """Some values in one line."""
    rest = 0 if everything else len(items) - _IN_A_LINE
    return ", ".join([*items[:_IN_A_LINE], f"and {rest:,} more"] if rest > 0 else items)


def point_text(names: Sequence[str], x: Sequence[Rational], everything: bool) -> str:
    """The non-zero entries of a vector in one line."""
    used = [f"{name} = {format_rational(a)}" for name, a in zip(names, x) if a]
    return listed(used, everything) or "all zeros"
