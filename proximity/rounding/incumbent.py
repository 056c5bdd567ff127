"""What the searches for an integer optimum share: the best point so far, a bound and a proof."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from linquery.algebra.forms import ZERO, Form, add_multiple, defined
from linquery.certificates.steps import ProofStep
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Step, is_positive

RELAXATION = "relaxation bound"
LOSS_BOUND = "loss bound"
RADIUS = "proximity radius"
LATTICE = "lattice"
BRANCHING = "branch and bound"
ENUMERATION = "enumeration"

Evidence: TypeAlias = Callable[["Incumbent"], Algorithm[ProofStep | None]]
"""Writes the steps which show that no point beats the incumbent's, or that there is no point."""

_STEP = Step("bound")


@dataclass
class Effort:
    """Work that is not a query, counted so that searches can take fair turns."""

    steps: int = 0


class Incumbent:
    """The best point so far. A *loss* is measured from `level`, the value of the relaxation."""

    def __init__(self, effort: Effort | None = None, evidence: Evidence | None = None) -> None:
        self.value: Form | None = None
        self.point: Callable[[], Sequence[Rational]] | None = None
        self.bound: Form | None = None
        """No point is better than both this and the best one so far."""
        self.level = self.floor = ZERO
        """No point loses less than the floor, once there is `evidence`."""
        self.evidence = evidence
        self.proof: str | None = None
        """Set once the best point, or the lack of one, is final."""
        self.effort = effort or Effort()
        self._floor_proof = RELAXATION

    @property
    def loss(self) -> Form | None:
        """That of the best point."""
        return None if self.value is None else add_multiple(self.level, -1, self.value)

    def is_beaten_by(self, value: Form) -> Algorithm[bool]:
        """Whether this value is more than the best so far."""
        best = self.value
        return best is None or (yield from is_positive(add_multiple(value, -1, best), _STEP))

    def offer(self, value: Form, point: Callable[[], Sequence[Rational]]) -> Algorithm[None]:
        """Take a feasible point if it is the best so far."""
        while True:  # another search may get its turn while this one waits for an answer
            rival = self.value
            if not (yield from self.is_beaten_by(value)):
                return
            if self.value is rival:
                break
        if self.proof is None:
            self.value, self.point = value, point
            yield from self._close()

    def lower_bound_to(self, value: Form) -> Algorithm[None]:
        """Take note of a bound, which is only reported."""
        if self.bound is None or (yield from is_positive(self.bound - value, _STEP)):
            self.bound = value

    def measure_from(self, level: Form, evidence: Evidence) -> Algorithm[None]:
        """Take the value of the relaxation."""
        self.level, self.evidence = defined(level), evidence
        yield from self.lower_bound_to(self.level)
        yield from self._close()

    def raise_floor(self, floor: Form, proof: str, evidence: Evidence) -> Algorithm[None]:
        """Take note that `proof` shows no better point than the best to lose less than this."""
        while True:
            rival = self.floor
            if not (yield from is_positive(floor - rival, _STEP)) or self.proof is not None:
                return
            if self.floor is rival:
                break
        self.floor, self._floor_proof, self.evidence = floor, proof, evidence
        yield from self.lower_bound_to(self.level - floor)
        yield from self._close()

    def conclude(self, proof: str, evidence: Evidence) -> None:
        """End all searches, unless one has done so already."""
        if self.proof is None:
            self.proof, self.evidence = proof, evidence

    def steps(self) -> Algorithm[ProofStep | None]:
        """Those of its proof."""
        assert self.proof is not None and self.evidence is not None
        return self.evidence(self)

    def _close(self) -> Algorithm[None]:
        proof, evidence = self._floor_proof, self.evidence
        if evidence is not None and not (yield from self.is_beaten_by(self.level - self.floor)):
            self.conclude(proof, evidence)


def ready(step: ProofStep | None) -> Evidence:
    """Evidence that is written already."""

    def evidence(best: Incumbent) -> Algorithm[ProofStep | None]:
        yield from ()
        return step

    return evidence
