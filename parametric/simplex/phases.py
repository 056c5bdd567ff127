"""Steps 1 to 3 of `method`, on one basis."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from linquery.algebra.forms import Form, combine, without_epsilons
from linquery.program import Answer, Bound, Vector
from linquery.rationals import simplify
from linquery.running.algorithms import Algorithm, Step, is_positive
from parametric.simplex.basis import Basis
from parametric.simplex.dual import DualSimplex
from parametric.simplex.ties import TieLevels, break_ties
from parametric.simplex.vectors import Sparse


class Phases:
    """`lower` and `upper` are for the variables, and then for the rows."""

    def __init__(
        self,
        basis: Basis,
        lower: list[Bound],
        upper: list[Bound],
        at_upper: frozenset[int],
        step: Step,
    ) -> None:
        self.basis, self._lower, self._upper, self._at_upper = basis, lower, upper, at_upper
        self._dual = DualSimplex(basis, step)

    def solve(self, objective: Sequence[Form]) -> Algorithm[Answer | None]:
        """The answer without duals, or a ray alone; None if there is no lexicographic optimum."""
        answer = yield from self.optimize(objective)
        if answer.status != "optimal":
            return answer
        tied = yield from self._dual.tied()
        settled = break_ties(self.basis, TieLevels.of(objective if tied else ()), tied)
        return Answer("optimal", self._point()) if settled else None

    def optimize(self, objective: Sequence[Form]) -> Algorithm[Answer]:
        """The same without breaking ties."""
        basis, lower, upper = self.basis, self._lower, self._upper
        coarse = [without_epsilons(form, 1) for form in objective]  # the rest is smaller than δ
        signs = yield from self._price(coarse)
        if self._escapes(signs):
            units = list(map(basis.matrix.unit, range(len(lower))))
            cone = (
                [-unit if bound is None else 0 for bound, unit in zip(lower, units)],
                [unit if bound is None else 0 for bound, unit in zip(upper, units)],
            )
            yield from self._dual.run(*cone, self._at_bounds(signs, *cone))
            signs = yield from self._price(coarse)
            if self._escapes(signs):
                yield from is_positive(combine(ray := self._point(), coarse), Step("ray"))
                return Answer("unbounded", ray=ray)
        return (yield from self._run(signs))

    def holds(self, lower: Sequence[Bound], upper: Sequence[Bound]) -> bool:
        """Whether these bounds are within its own."""
        return all(
            (low is None or (a is not None and low <= a))
            and (high is None or (b is not None and b <= high))
            for low, high, a, b in zip(self._lower, self._upper, lower, upper)
        )

    def narrow(
        self, lower: list[Bound], upper: list[Bound], at_upper: frozenset[int]
    ) -> Algorithm[Answer]:
        """Go on from an optimum, within bounds that it `holds`. Each variable keeps its side."""
        self._lower, self._upper, self._at_upper = lower, upper, at_upper
        return self._run({})

    def _run(self, signs: Mapping[int, int]) -> Algorithm[Answer]:
        lower, upper = self._lower, self._upper
        farkas = yield from self._dual.run(lower, upper, self._at_bounds(signs, lower, upper))
        if farkas is not None:
            scaled = [int(-farkas.get(i, 0) * k) for i, k in enumerate(self.basis.matrix.scales)]
            return Answer("infeasible", farkas=tuple(scaled))
        return Answer("optimal", self._point())

    def _price(self, objective: Sequence[Form]) -> Algorithm[dict[int, int]]:
        lower, upper = self._lower, self._upper
        movable = [j for j in self.basis.nonbasic() if lower[j] is None or lower[j] != upper[j]]
        return self._dual.price(objective, movable)

    def _escapes(self, signs: Mapping[int, int]) -> bool:
        """Whether a variable gains by moving where it has no bound."""
        return any(
            s and (self._upper if s > 0 else self._lower)[j] is None for j, s in signs.items()
        )

    def _at_bounds(
        self, signs: Mapping[int, int], lower: Sequence[Bound], upper: Sequence[Bound]
    ) -> Sparse:
        """For each nonbasic variable the bound that it prefers, or else the one that it had."""
        values = {}
        for j in self.basis.nonbasic():
            rises = signs[j] > 0 if signs.get(j) else j in self._at_upper or self._lower[j] is None
            near, far = (upper[j], lower[j]) if rises else (lower[j], upper[j])
            values[j] = (far or 0) if near is None else near
        return values

    def _point(self) -> Vector:
        return tuple(map(simplify, self.basis.values[: self.basis.matrix.n]))
