"""Checks every end of a tree, and keeps count of what that proves.

Each node splits its cell in two, so every c of the domain takes exactly one way down. If no closed
branch can be taken and none is open, then each c reaches a leaf, and what holds on that leaf's cell
holds for it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property

from linquery.algebra.inequalities import Inequality
from linquery.checker import answers
from linquery.checker.claims import Decided
from linquery.checker.corners import CornerProofs
from linquery.checker.integer_points import IntegerPoints, without_midpoints
from linquery.checker.premises import Premises, Search
from linquery.checker.rejection import Rejected, require
from linquery.checker.rivals import compare_at, compare_on_cell
from linquery.checker.shape import check_shape
from linquery.checker.steps import StepChecker
from linquery.errors import LimitError
from linquery.program import Answer, Program
from linquery.trees.structure import Branch, Closed, Leaf, Structure

_PROVER_STEPS = 200  # for one leaf, as a multiple of the budget; they are far cheaper steps


class Audit:
    """One check of one tree. `prover` starts a search in a cell, with an optional budget."""

    def __init__(
        self,
        tree: Structure,
        prover: Callable[[Premises, int | None], Search],
        budget: int,
    ) -> None:
        self._tree, self._prover, self._budget = tree, prover, budget
        self.branch: Branch | None = None
        """The end that is being checked."""
        self.proved: Counter[str] = Counter()
        """By status, the answers that are right on their whole cell, unlisted hulls aside."""
        self.unproved: Counter[str] = Counter()
        """By status, the integer answers that are not known to be optimal or infeasible."""
        self.obstacle: str | None = None
        """Why the `unproved` answers could not be proved."""
        self.in_doubt = False
        """Whether the fault is in the steps of an integer answer, which may be right anyway."""
        self.claim_spoke = 0
        """The leaves on which the claim gave a verdict, and not only empty iterables."""
        self.claim_obstacle: str | None = None
        """Why the claim was not cross-checked on plain numbers."""
        self.item: int | None = None
        """The position of the alternative for which the claim is false."""

    def run(self, count: Callable[[int], None] | None = None) -> None:
        """Raise Rejected at the first fault. Each leaf that passes is counted."""
        tree = self._tree
        check_shape(tree)
        for self.branch, end, trail in tree.walk():
            premises = Premises(tree, trail)
            if isinstance(end, Closed):
                premises.check_contradiction(end.multipliers)
                continue
            premises.check_point(end.witness, "the witness")
            if tree.program is not None:
                self._check_answer(tree.program, end, premises)
            if count is not None:
                count(1)

    def check_claim(self, shares: Iterable[Decided]) -> None:
        """Raise Rejected unless the claim holds in each share of the leaves."""
        self.branch, spoke = None, set()
        for decided in shares:
            if decided.counterexample is not None:
                self.branch, c, self.item = decided.counterexample
                raise Rejected("the claim is false", c)
            spoke.update(decided.spoke)
            self.claim_obstacle = self.claim_obstacle or decided.obstacle
        self.claim_spoke = len(spoke)

    def _check_answer(self, program: Program, leaf: Leaf, premises: Premises) -> None:
        answer: Answer = leaf.result
        answers.check_numbers(program, answer, self._tree.parameters)
        if answer.farkas is not None:
            answers.check_farkas(program, answer.farkas)
        self._require(
            answers.linear_conditions(program, answer, self._tree.parameters), leaf, premises
        )
        try:
            gap = self._check_steps(leaf, premises)
        except Rejected:
            if program.integer and answer.needs_integrality:  # a counterexample says more
                self.in_doubt = True
                with suppress(LimitError):
                    self._compare_with_all_points(program, leaf, premises)
            raise
        if answer.needs_integrality and (gap or answer.lacks_certificate):
            require(program.integer, f"the {answer.status} answer has no certificate")
            if self.obstacle is None:
                try:
                    self._compare_with_all_points(program, leaf, premises)
                except LimitError as error:
                    self.obstacle = gap or str(error)
            if self.obstacle is not None:
                self.unproved[answer.status] += 1
                return
        self.proved[answer.status] += 1

    def _check_steps(self, leaf: Leaf, premises: Premises) -> str | None:
        """Check its corners and its integer certificate. Returns why steps prove nothing, if so."""
        answer: Answer = leaf.result
        gap = None if answer.corners is None else self._corners.check(answer, premises)
        if answer.certificate is not None:
            try:
                forms = answers.integer_conditions(self._steps, answer, self._tree.parameters)
                self._require(premises.not_asked(forms), leaf, premises)
            except LimitError as error:
                return str(error)
        return gap

    def _require(self, needed: Iterable[Inequality], leaf: Leaf, premises: Premises) -> None:
        for missing in premises.unproved(needed, leaf.lemmas, leaf.witness):
            raise Rejected(
                f"the answer needs {missing.format(self._tree.names)}, "
                "which no query or lemma on the way to it gives"
            )

    @cached_property
    def _steps(self) -> StepChecker:
        assert self._tree.program is not None
        return StepChecker(self._tree.program)

    @cached_property
    def _corners(self) -> CornerProofs:
        assert self._tree.parameters is not None
        return CornerProofs(self._steps, self._tree.parameters, self._tree.domain)

    @cached_property
    def _rivals(self) -> list[Answer]:
        """Feasible points among which each objective has its best."""
        assert self._tree.program is not None
        points = IntegerPoints(self._tree.program, self._budget).points()
        return [Answer("optimal", point) for point in without_midpoints(points)]

    def _compare_with_all_points(self, program: Program, leaf: Leaf, premises: Premises) -> None:
        compare_at(program, leaf.result, premises, self._rivals, leaf.witness)
        if leaf.result.x is None:
            require(not self._rivals, "the program has a feasible point")
        else:
            search = self._prover(premises, _PROVER_STEPS * self._budget)
            compare_on_cell(program, leaf.result, premises, self._rivals, search)
            if leaf.result.corners is not None:
                self._corners.check_rivals(leaf.result, self._rivals)
