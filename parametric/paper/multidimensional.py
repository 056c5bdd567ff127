"""Megiddo's multidimensional search (Theorem 2 and the appendix).

Given m hyperplanes and a hidden point λ in R^r, find the side of λ for all of them while *testing*
only 2^O(r)·log m hyperplanes against λ. A hyperplane is a form h = a·λ − f. Comparing the offsets
f with each other asks about c alone and is not a test.

On a line, sort the hyperplanes and bisect. In higher dimension, scale them to a_2 = 1, shear the
coordinates so that the median of a_1 is zero, and pair each h_j that has a_j1 > 0 with an h_i that
has a_i1 ≤ 0. Then

    P = a_j1·h_i − a_i1·h_j  is free of λ_1,        Q = h_i − h_j  is free of λ_2,

    μ·h_i = P − a_i1·Q,        μ·h_j = P − a_j1·Q,        μ = a_j1 − a_i1 > 0,

so the signs of P and Q settle at least one of the pair. Two searches of one dimension less find
half of the P's and half of their Q's, which settles a fixed share of the hyperplanes.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from linquery.algebra.forms import Form, combine, from_terms, written_terms
from linquery.algebra.symbols import CONSTANT, unknown_symbol
from linquery.driver import compute
from linquery.program import Vector
from linquery.rationals import Rational, divide, sign
from linquery.running.algorithms import Algorithm, Batch, Step
from parametric.paper.sorting import network_sort

Pair: TypeAlias = tuple[Form, Form, Form, Form]
"""h_i, h_j, P and Q."""


class _Plane(NamedTuple):
    normal: Vector
    """a, in the coordinates of the current recursion."""
    form: Form
    """h, in the original unknowns, which shears leave alone."""


def locate_point(
    matrix: Sequence[Vector], rights: Vector, test: Callable[[tuple[mpq, ...], mpq], Any]
) -> list[int]:
    """Theorem 2 on numbers: the sign of a·λ − f for each row a and its f, by `test(a, f)`."""
    unknowns = [unknown_symbol(k + 1) for k in range(len(matrix[0]) if matrix else 0)]
    forms = [
        from_terms({j: a for j, a in zip([*unknowns, CONSTANT], [*row, -f]) if a})
        for row, f in zip(matrix, rights)
    ]

    def side(form: Form) -> Algorithm[int]:
        yield from ()
        return sign(
            test(tuple(mpq(written_terms(form).get(u, 0)) for u in unknowns), -form.constant)
        )

    signs = compute(MultidimensionalSearch(side).locate(forms, unknowns, len(forms)))
    return [signs[i] for i in range(len(forms))]


class MultidimensionalSearch:
    """The search as a linear algorithm. `side` tests one hyperplane against the hidden point."""

    def __init__(
        self,
        side: Callable[[Form], Algorithm[int]],
        step: Step = Step("sort"),  # noqa: B008
        on_pairing: Callable[[Sequence[Pair]], None] | None = None,
    ) -> None:
        self._side, self._step, self._on_pairing = side, step, on_pairing

    def locate(
        self, forms: Sequence[Form], unknowns: Sequence[int], goal: int
    ) -> Algorithm[dict[int, int]]:
        """The signs of at least `goal` forms at the hidden value of the unknowns, by position."""
        planes = [_Plane(tuple([written_terms(h).get(u, 0) for u in unknowns]), h) for h in forms]
        return self._settle(planes, goal)

    def _settle(self, planes: Sequence[_Plane], goal: int) -> Algorithm[dict[int, int]]:
        """The signs of at least `goal` of the planes, by position."""
        free = [i for i, plane in enumerate(planes) if not any(plane.normal)]
        signs = dict(zip(free, (yield Batch([planes[i].form for i in free], self._step))))
        while len(signs) < goal:
            unsettled = [i for i in range(len(planes)) if i not in signs]
            rest = [planes[i] for i in unsettled]
            dimension = len(rest[0].normal)
            if dimension == 1:
                found = yield from self._bisect(rest, goal - len(signs))
            elif len(rest) <= 2**dimension:  # too few for pairing to save a test
                found = {0: (yield from self._side(rest[0].form))}
            else:
                found = yield from self._pair_up(rest)
            signs.update((unsettled[i], side) for i, side in found.items())
        return signs

    def _bisect(self, planes: Sequence[_Plane], goal: int) -> Algorithm[dict[int, int]]:
        """The base case, where each hyperplane is a point f/a on a line."""

        def difference(i: int, j: int) -> Form:  # |a_i·a_j|·(f_i/a_i − f_j/a_j)
            ((a_i,), h_i), ((a_j,), h_j) = planes[i], planes[j]
            return combine((-a_j, a_i) if a_i * a_j > 0 else (a_j, -a_i), (h_i, h_j))

        order = yield from network_sort(range(len(planes)), difference, self._step)
        above: dict[int, int] = {}  # the sign of λ − f/a
        while len(above) < goal:
            middle = len(order) // 2
            median = order[middle]
            side = (yield from self._side(planes[median].form)) * sign(planes[median].normal[0])
            if side > 0:
                above.update(dict.fromkeys(order[: middle + 1], 1))
                order = order[middle + 1 :]
            elif side < 0:
                above.update(dict.fromkeys(order[middle:], -1))
                order = order[:middle]
            else:
                signs = yield Batch([difference(median, i) for i in order], self._step)
                above.update(zip(order, signs))
        return {i: side * sign(planes[i].normal[0]) for i, side in above.items()}

    def _pair_up(self, planes: Sequence[_Plane]) -> Algorithm[dict[int, int]]:
        """One pairing step. Below, a plane's position stands for it, and h is its scaled copy."""
        without_second = [i for i, plane in enumerate(planes) if not plane.normal[1]]
        h = _sheared({i: plane for i, plane in enumerate(planes) if plane.normal[1]})
        by_slope = sorted(h, key=lambda i: h[i].normal[0])
        pairs = list(zip(by_slope, [j for j in by_slope if h[j].normal[0] > 0]))
        without_first = [i for i in by_slope[len(pairs) :] if not h[i].normal[0]]
        P = [_mix(h[j].normal[0], h[i], -h[i].normal[0], h[j]) for i, j in pairs]
        Q = [_mix(1, h[i], -1, h[j]) for i, j in pairs]
        if pairs and self._on_pairing is not None:
            self._on_pairing(
                [(h[i].form, h[j].form, p.form, q.form) for (i, j), p, q in zip(pairs, P, Q)]
            )

        p_signs, scaled = yield from self._half(0, P, {i: h[i] for i in without_first})
        known = list(p_signs)
        singles = {i: planes[i] for i in without_second}
        q_signs, signs = yield from self._half(1, [Q[k] for k in known], singles)
        for position, q in q_signs.items():
            p = p_signs[known[position]]
            for i in pairs[known[position]]:
                other = -sign(h[i].normal[0]) * q  # μ·h = P − a_1·Q
                if p * other >= 0:
                    scaled[i] = p or other
        return signs | {i: side * sign(planes[i].normal[1]) for i, side in scaled.items()}

    def _half(
        self, axis: int, derived: Sequence[_Plane], singles: dict[int, _Plane]
    ) -> Algorithm[tuple[dict[int, int], dict[int, int]]]:
        """Settle half of some planes that do not involve an axis, in one dimension less."""
        planes = [
            _Plane(normal[:axis] + normal[axis + 1 :], form)
            for normal, form in (*derived, *singles.values())
        ]
        signs = yield from self._settle(planes, (len(planes) + 1) // 2)
        return (
            {k: signs[k] for k in range(len(derived)) if k in signs},
            {i: signs[k] for k, i in enumerate(singles, len(derived)) if k in signs},
        )


def _sheared(planes: dict[int, _Plane]) -> dict[int, _Plane]:
    """The planes scaled to a_2 = 1, in coordinates where the median of a_1 is zero."""
    scaled = {i: _mix(divide(1, p.normal[1]), p, 0, p) for i, p in planes.items()}
    slopes = sorted(plane.normal[0] for plane in scaled.values())
    median = slopes[(len(slopes) - 1) // 2] if slopes else 0
    return {i: _Plane((a[0] - median, *a[1:]), form) for i, (a, form) in scaled.items()}


def _mix(p: Rational, first: _Plane, q: Rational, second: _Plane) -> _Plane:
    normal = tuple([p * a + q * b for a, b in zip(first.normal, second.normal)])
    return _Plane(normal, combine((p, q), (first.form, second.form)))
