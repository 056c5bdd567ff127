"""What follows from the premises of a branch: the domain and the answers on the way to it.

There are two rules. A sum of premises with positive multipliers holds, strictly if one of them is
strict. And an inequality implies its positive multiples, also with a smaller constant. Fixed costs
are replaced by their values first.

Both rules hold for forms as they are written, with each definition as a symbol of its own. So a
condition is first looked up like that, in time linear in the file, and definitions are multiplied
out only for what is left.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Protocol

from linquery.algebra.definitions import arbitrary_cost
from linquery.algebra.forms import Form, combine, coprime, from_terms, written_terms
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import CONSTANT
from linquery.algebra.valuation import Valuation
from linquery.checker.rejection import Rejected, require
from linquery.program import Vector
from linquery.rationals import divide, magnitude
from linquery.trees.domain import Restriction
from linquery.trees.structure import Multipliers, Structure, Trail


class Search(Protocol):
    """Looks for points and proofs in a part of a cell. Nothing that it returns is trusted."""

    def assume(self, position: int, inequality: Inequality) -> Search | Multipliers:
        """The search with one more premise, or multipliers that refute the premise."""
        ...

    def assume_all(self, premises: Mapping[int, Inequality]) -> Search | Multipliers:
        """The same for several premises, by position."""
        ...

    def witness(self, nearby: bool = False) -> Vector:
        """A cost vector that satisfies the premises. One that is `nearby` is quicker to find."""
        ...


class Premises:
    """The premises at the end of a trail, which may move on between calls."""

    def __init__(self, tree: Structure, trail: Trail) -> None:
        self.tree, self._trail = tree, trail
        self._restriction = Restriction(tree.domain.fixed)

    def __len__(self) -> int:
        return len(self.tree.domain.inequalities) + len(self._trail.answers)

    def __getitem__(self, position: int) -> Inequality:
        return self._restriction.inequality(self._written(position))

    def _written(self, position: int) -> Inequality:
        stated = self.tree.domain.inequalities
        if position < len(stated):
            return stated[position]
        return self.tree.condition(*self._trail.answers[position - len(stated)])

    def positions(self) -> list[int]:
        """The position of each different premise."""
        start = len(self.tree.domain.inequalities)
        return [*range(start), *(start + depth for depth in self._trail.distinct.values())]

    def check_point(self, c: Vector, what: str) -> None:
        """Reject unless c satisfies every premise."""
        tree, holds = self.tree, Valuation.at(c).holds
        if (violated := tree.domain.violation(c, tree.names)) is not None:
            raise Rejected(f"{what} is outside the domain: it fails {violated}")
        for form, answer in self._trail.distinct:
            if holds(tree.form(form)) != answer:
                failed = tree.condition(form, answer).format(tree.names)
                raise Rejected(f"{what} is outside the leaf's cell: it fails {failed}")

    def hold_at(self, c: Vector) -> bool:
        """Whether c satisfies every premise."""
        holds, form = Valuation.at(c).holds, self.tree.form
        answered = all(holds(form(asked)) == answer for asked, answer in self._trail.distinct)
        return answered and self.tree.domain.admits(c)

    def add_up(self, multipliers: Multipliers, assumed: Sequence[Inequality] = ()) -> Inequality:
        """The weighted sum of premises. Positions after the last premise refer to `assumed`."""
        count = len(self)
        parts = []
        for position, factor in multipliers:
            require(0 <= position < count + len(assumed), "a multiplier refers to no premise")
            require(factor > 0, "a multiplier is not positive")
            parts.append(self[position] if position < count else assumed[position - count])
        total = combine([factor for _, factor in multipliers], [part.form for part in parts])
        return Inequality(self._restriction.form(total), any(part.strict for part in parts))

    def check_contradiction(
        self, multipliers: Multipliers, assumed: Sequence[Inequality] = ()
    ) -> None:
        """Reject unless the multipliers show that no c satisfies the premises and `assumed`."""
        total = self.add_up(multipliers, assumed)
        if not total.form.is_constant or total.holds_at(()):
            raise Rejected(
                f"the multipliers give {total.format(self.tree.names)}, which is no contradiction"
            )

    def not_asked(self, forms: Iterable[Form]) -> Iterator[Inequality]:
        """The inequality form ≤ 0 for each form, unless just that question was answered with yes.

        It is a short cut for the long lists of an integer certificate, which are asked last.
        """
        waiting = {frozenset(terms.items()): None for terms in map(written_terms, forms) if terms}
        queries = self.tree.forms
        for k, answer in reversed(self._trail.distinct):
            if not waiting:
                break
            if answer and isinstance(k, int):
                waiting.pop(frozenset(zip(queries[k][::2], queries[k][1::2])), None)
        return (Inequality(from_terms(dict(terms))) for terms in waiting)

    def unproved(
        self, claims: Iterable[Inequality], lemmas: Iterable[Multipliers], witness: Vector
    ) -> list[Inequality]:
        """Some of the claims that follow from no single lemma or premise; none if all follow."""
        proved, positions = [self.add_up(lemma) for lemma in lemmas], self.positions()

        def facts() -> Iterator[Inequality]:
            return chain(proved, map(self._written, reversed(positions)))

        left = not_implied(claims, facts())
        if not left:
            return []
        at_witness = Valuation.at(witness).value
        if false := [claim for claim in left if at_witness(claim.form) > 0]:
            return false
        restricted, slope = self._restriction.inequality, _slopes(self.tree)
        left = [restricted(claim) for claim in left]
        wanted = {slope(claim) for claim in left if not claim.form.is_constant}
        return not_implied(left, (restricted(fact) for fact in facts() if slope(fact) in wanted))


def not_implied(claims: Iterable[Inequality], facts: Iterator[Inequality]) -> list[Inequality]:
    """The claims that no single fact implies as written. It stops reading when none is left."""
    false = []
    waiting: dict[Hashable, list[Inequality]] = {}
    for claim in claims:
        if key := _direction(claim):
            waiting.setdefault(key, []).append(claim)
        elif not claim.holds_at(()):
            false.append(claim)
    while waiting and (fact := next(facts, None)) is not None:
        key = _direction(fact)
        if left := [claim for claim in waiting.pop(key, ()) if not implies(fact, claim)]:
            waiting[key] = left
    return [*false, *chain.from_iterable(waiting.values())]


def implies(fact: Inequality, claim: Inequality) -> bool:
    """Whether the claim, which mentions c, is a positive multiple of the fact or a weakened one."""
    known, wanted = written_terms(fact.form), written_terms(claim.form)
    j = next(symbol for symbol in wanted if symbol != CONSTANT)
    u, v = magnitude(wanted[j]), magnitude(known.get(j, 0))
    if not v or any(
        u * known.get(i, 0) != v * wanted.get(i, 0) for i in {*known, *wanted} if i != CONSTANT
    ):
        return False
    slack = u * known.get(CONSTANT, 0) - v * wanted.get(CONSTANT, 0)
    return slack > 0 or (slack == 0 and (fact.strict or not claim.strict))


def _direction(inequality: Inequality) -> frozenset[object]:
    """A key that parallel inequalities share. It only picks the pairs to give to `implies`."""
    linear = {j: a for j, a in written_terms(inequality.form).items() if j != CONSTANT}
    return frozenset(coprime(linear).items())


def _slopes(tree: Structure) -> Callable[[Inequality], Hashable]:
    """A key that inequalities share if they are parallel in the free costs, however written.

    It is the ratio of two values, and only picks the facts that are worth multiplying out.
    """
    costs, fixed = range(tree.dimension), tree.domain.fixed
    first, second = (
        Valuation([*(0 if j in fixed else arbitrary_cost(j, draw) for j in costs), 0]).scaled
        for draw in (1, 2)
    )

    def slope(inequality: Inequality) -> Hashable:
        terms = written_terms(inequality.form).items()
        return divide(first(terms), run) if (run := second(terms)) else None

    return slope
