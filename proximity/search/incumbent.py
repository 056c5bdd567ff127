"""The best point that the searches have found, their bounds, and the proof that ends them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from linquery.algebra.forms import Form, add_multiple, combine, constant_form, defined
from linquery.certificates.steps import ProofStep
from linquery.program import Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Step, are_positive, is_positive

RELAXATION = "relaxation bound"
LOSS_BOUND = "loss bound"
RADIUS = "proximity radius"
LATTICE = "lattice"
BRANCHING = "branch and bound"
ENUMERATION = "enumeration"

Evidence: TypeAlias = Callable[["Incumbent"], Algorithm[ProofStep | None]]
"""Writes the steps which show that no point beats the incumbent's, or that there is no point."""

_STEP = Step("bound")


class Proof(NamedTuple):
    """The argument for a bound, by the name that `Solution.proof` shows.

    It has no `evidence` if it cannot be written as steps, as when it rests on the proximity radius.
    """

    name: str
    evidence: Evidence | None = None

    @staticmethod
    def of(name: str, step: ProofStep | None) -> Proof:
        """A proof whose steps are written already."""

        def evidence(best: Incumbent) -> Algorithm[ProofStep | None]:
            yield from ()
            return step

        return Proof(name, evidence)


class Tolerance(NamedTuple):
    """By how much a bound may exceed the best value, and still end a search."""

    gap: Rational = 0
    """A fraction of the size of the best value plus `offset`, at most 1."""
    offset: Rational = 0
    spacing: Rational = 0
    """The values of two points are known to be equal, or further apart than this."""


_EXACT = Tolerance()


class Incumbent:
    """The best point so far. With `needs_steps`, it ignores each proof that has no evidence.

    Another search may get its turn while a method waits for an answer. So a method compares again
    if what it compared with has changed meanwhile.
    """

    def __init__(self, needs_steps: bool = False, tolerance: Tolerance = _EXACT) -> None:
        self._needs_steps, self.tolerance = needs_steps, tolerance
        self.conceded: Form | None = None
        """The greatest bound that was let pass for the sake of the gap."""
        self.is_likely_best = False
        """Whether the guide has searched, and found no better point."""
        self.value: Form | None = None
        self.recipe: Callable[[], Sequence[Rational]] | None = None
        """Computes the best point."""
        self.bound: Form | None = None
        """No point is better than both this and the best one so far. It is only reported."""
        self.cut_bound: Form | None = None
        """The bound of the root with its cuts, by which branch and price judges its own."""
        self.ceiling: Form | None = None
        """The least such bound that has a proof. A point that reaches it ends the searches."""
        self._ceiling_proof: Proof | None = None
        self.proof: Proof | None = None
        """Set once the best point, or the lack of one, is final."""

    def point(self) -> Vector | None:
        """The best point, if there is one."""
        return None if self.recipe is None else tuple(self.recipe())

    @property
    def cutoff(self) -> Form | None:
        """No point that beats the best so far has only this value."""
        best, spacing = self.value, self.tolerance.spacing
        return (
            add_multiple(best, 1, constant_form(spacing)) if spacing and best is not None else best
        )

    def is_beaten_by(self, value: Form) -> Algorithm[bool]:
        """Whether a search with this bound must go on."""
        best, (gap, offset, _) = self.value, self.tolerance
        if not (yield from _exceeds(value, self.cutoff)):
            return False
        if best is None or not gap:
            return True
        lead, size = value - best, (best + offset) * gap
        if all((yield from are_positive([lead - size, lead + size], _STEP))):
            return True
        while (yield from _exceeds(value, rival := self.conceded)):
            if self.conceded is rival:
                self.conceded = value
        return False

    def open_bound(self) -> Algorithm[Form | None]:
        """The bound that the proof shows, unless that makes the best point optimal."""
        is_open = self.conceded is not None and (yield from _exceeds(self.conceded, self.cutoff))
        return self.conceded if is_open else None

    def offer(self, value: Form, point: Callable[[], Sequence[Rational]]) -> Algorithm[None]:
        """Take a feasible point if it is the best so far. It is computed only when needed."""
        while True:
            rival = self.value
            if not (yield from _exceeds(value, rival)) or self.proof is not None:
                return
            if self.value is rival:
                self.value, self.recipe = value, point
                return (yield from self._close())

    def offer_point(self, x: Vector, objective: Sequence[Form]) -> Algorithm[None]:
        """`offer`, for a point whose value is still to be computed."""
        return self.offer(defined(combine(x, objective)), lambda: x)

    def report_bound(self, value: Form) -> Algorithm[None]:
        """Take note of a bound on all that is not conceded, to be shown at a limit."""
        if (conceded := self.conceded) is not None and (yield from _exceeds(conceded, value)):
            value = conceded
        if self.bound is None or (yield from _exceeds(self.bound, value)):
            self.bound = value

    def lower_ceiling(self, value: Form, proof: Proof) -> Algorithm[None]:
        """Take note of a proof that no point is better than both the value and the best point."""
        yield from self.report_bound(value)
        while self._accepts(proof):
            rival = self.ceiling
            if rival is not None and not (yield from _exceeds(rival, value)):
                return
            if self.ceiling is rival:
                self.ceiling, self._ceiling_proof = value, proof
                return (yield from self._close())

    def conclude(self, proof: Proof) -> None:
        """End all searches, unless one has done so already."""
        if self._accepts(proof):
            self.proof = proof

    def steps(self) -> Algorithm[ProofStep | None]:
        """Write the steps of the proof that ended the searches."""
        assert self.proof is not None and self.proof.evidence is not None
        return self.proof.evidence(self)

    def _accepts(self, proof: Proof) -> bool:
        return self.proof is None and not (self._needs_steps and proof.evidence is None)

    def _close(self) -> Algorithm[None]:
        ceiling, proof = self.ceiling, self._ceiling_proof
        if ceiling is None or proof is None or (yield from self.is_beaten_by(ceiling)):
            return
        if self.tolerance != _EXACT and (evidence := proof.evidence) is not None:
            reached = Incumbent()  # the best point may fall short of the ceiling
            reached.value = ceiling
            proof = Proof(proof.name, lambda _: evidence(reached))
        self.conclude(proof)


def _exceeds(value: Form, rival: Form | None) -> Algorithm[bool]:
    return rival is None or (yield from is_positive(add_multiple(value, -1, rival), _STEP))
