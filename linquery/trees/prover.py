"""Finds witnesses and multipliers in a tree's cells, by linear programming in the free costs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from linquery.algebra.feasibility import FeasibleSet, Meter
from linquery.algebra.inequalities import Inequality
from linquery.algebra.questions import Question, conditions, outcomes
from linquery.checker.premises import Premises, not_implied
from linquery.checker.rejection import Rejected
from linquery.errors import LimitError
from linquery.program import Vector
from linquery.trees.domain import Domain, Restriction
from linquery.trees.structure import Multipliers


@dataclass(frozen=True, slots=True)
class Prover:
    """A set of cost vectors that is not empty, with the premises that cut it out."""

    domain: Domain
    region: FeasibleSet
    facts: tuple[Inequality, ...] = ()
    """The premises, with the fixed costs put in."""
    meter: Meter | None = field(default=None, compare=False)

    @staticmethod
    def start(domain: Domain, dimension: int, meter: Meter | None = None) -> Prover:
        """All cost vectors with the domain's fixed values. Its inequalities are not yet assumed."""
        return Prover(domain, FeasibleSet.whole(domain.free(dimension)), meter=meter)

    @staticmethod
    def of_cell(premises: Premises, budget: int | None) -> Prover:
        """The cell of a leaf. Work beyond the budget raises LimitError."""
        tree = premises.tree
        whole = Prover.start(
            tree.domain, tree.dimension, None if budget is None else _meter(budget)
        )
        cell = whole.assume_all({k: premises[k] for k in premises.positions()})
        if isinstance(cell, tuple):
            raise Rejected("the leaf's cell is empty")
        return cell

    def assume(self, position: int, inequality: Inequality) -> Prover | Multipliers:
        """The part where one more premise holds, or multipliers that refute the premise."""
        return self.assume_all({position: inequality})

    def assume_all(self, premises: Mapping[int, Inequality]) -> Prover | Multipliers:
        """Like `assume`, for several premises by position."""
        restrict = Restriction(self.domain.fixed).inequality
        restricted = {k: restrict(premise) for k, premise in premises.items()}
        region = self.region.meet(restricted, self.meter)
        if isinstance(region, tuple):
            return region
        return Prover(self.domain, region, (*self.facts, *restricted.values()), self.meter)

    def split(
        self, position: int, question: Question, outcome: int
    ) -> tuple[Prover, dict[int, Prover | Multipliers]]:
        """The part with an outcome that some point here has, and the parts with the other outcomes.

        If the outcome is implied, that is the whole set and no others.
        """

        def part(outcome: int) -> Prover | Multipliers:
            return self.assume_all(dict(enumerate(conditions(question, outcome), position)))

        others = {other: part(other) for other in outcomes(question) if other != outcome}
        if Prover not in map(type, others.values()):
            return self, {}
        own = part(outcome)
        assert isinstance(own, Prover), "the point is in it"
        return own, others

    def lemmas(self, conditions: Iterable[Inequality], end: int) -> tuple[Multipliers, ...]:
        """Sums of the premises, which number `end`, for conditions that are none themselves."""
        restricted = map(Restriction(self.domain.fixed).inequality, conditions)
        needed = dict.fromkeys(not_implied(restricted, iter(self.facts)))
        proofs = (self.assume(end, condition.negated()) for condition in needed)
        return tuple(dict.fromkeys(proof[:-1] for proof in proofs if isinstance(proof, tuple)))

    def witness(self, nearby: bool = False) -> Vector:
        """A cost vector of the set, with small numbers."""
        values = {**self.domain.fixed, **self.region.witness(self.meter, nearby)}
        return tuple(values[j] for j in range(len(values)))


def _meter(budget: int) -> Meter:
    left = budget

    def spend(steps: int) -> None:
        nonlocal left
        left -= steps
        if left < 0:
            raise LimitError(f"the proof for one leaf takes more than {budget:,} steps")

    return spend
