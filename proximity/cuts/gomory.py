"""Gomory's mixed-integer cuts: the rounding of a tableau row whose basic variable is fractional."""

from __future__ import annotations

from collections.abc import Iterator

from linquery.certificates.steps import Derived
from proximity.cuts.separation import Separation

_AWAY = 0.01  # from an integer; a nearer variable gives a weak cut with very unequal coefficients
_MOST = 20  # in one round


def gomory(point: Separation) -> Iterator[Derived | None]:
    """A separator. It takes the most fractional variables."""
    away = {j: abs(a - round(a)) for j, a in enumerate(point.x[: point.n]) if point.is_integer[j]}
    for j in sorted([j for j in away if away[j] > _AWAY], key=lambda j: -away[j])[:_MOST]:
        yield point.rounded(point.tableau_row(j))
