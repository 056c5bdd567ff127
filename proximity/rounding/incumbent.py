"""What the searches for an integer optimum share: the best point so far and a bound."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from linquery.algebra.forms import ZERO, Form
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Step, is_positive

RELAXATION = "relaxation bound"
LOSS_BOUND = "loss bound"
RADIUS = "proximity radius"
LATTICE = "lattice"
BRANCHING = "branch and bound"
ENUMERATION = "enumeration"

_STEP = Step("bound")


@dataclass
class Effort:
    """Work that is not a query, counted so that searches can take fair turns."""

    steps: int = 0


class Incumbent:
    """The best point so far and a bound. Losses are measured from the value of the relaxation."""

    def __init__(self, effort: Effort | None = None) -> None:
        self.loss: Form | None = None
        self.point: Callable[[], Sequence[Rational]] | None = None
        self.floor = ZERO
        """No point loses less, unless it is the best one so far."""
        self.proof: str | None = None
        """Set once the best point, or the lack of one, is final."""
        self.effort = effort or Effort()
        self._floor_proof = RELAXATION

    def improves(self, loss: Form) -> Algorithm[bool]:
        """Whether this loss is less than the best so far."""
        best = self.loss
        return best is None or (yield from is_positive(best - loss, _STEP))

    def offer(self, loss: Form, point: Callable[[], Sequence[Rational]]) -> Algorithm[None]:
        """Take a feasible point if it is the best so far."""
        while True:  # another search may get its turn while this one waits for an answer
            rival = self.loss
            if not (yield from self.improves(loss)):
                return
            if self.loss is rival:
                break
        self.loss, self.point = loss, point
        yield from self._close()

    def raise_floor(self, floor: Form, proof: str) -> Algorithm[None]:
        """Take note that `proof` shows no better point than the best to lose less than this."""
        if (yield from is_positive(floor - self.floor, _STEP)):
            self.floor, self._floor_proof = floor, proof
            yield from self._close()

    def _close(self) -> Algorithm[None]:
        proof = self._floor_proof
        if not (yield from self.improves(self.floor)):
            self.proof = proof
