"""`npt` and `megiddo` on an integer program: the relaxation over hulls, and Theorem 11.

The point always comes from the paper's dynamic program. So does the proof, if a trial cuts off
nothing that it could afford. But moves that lose nothing are cut off by every window short of the
proximity radius, which is as a rule out of reach. Then the default method's search is asked for the
least loss and its proof, so that the trials can stop when they reach it. It gets a number of rounds
that is polylogarithmic in n, and if those are not enough the radius ends the trials all the same.
"""

from __future__ import annotations

from dataclasses import replace

from linquery.algebra.forms import Form, add_multiple
from linquery.running.algorithms import Algorithm
from parametric.auto.method import auto
from parametric.blocks.base import Context
from proximity.auto.turns import Resumable
from proximity.methods import IntegerTask, by_hulls, search
from proximity.rounding.deepening import deepen
from proximity.rounding.dynamic_program import TreeTrial
from proximity.rounding.incumbent import LOSS_BOUND, Evidence, Incumbent
from proximity.rounding.losses import Losses
from proximity.rounding.radius import Radius
from proximity.rounding.trial import Trial

_PATIENCE = 3_000  # pairs of entries; trials that end within so many get no help
_ROUNDS = 100  # of help, for each unit of the window and each bit of n
_LAST_WINDOW = 256  # the help for a run that has ended on the radius is that of such a window


class PaperMethod:
    """One run."""

    def __init__(self, task: IntegerTask, incumbent: Incumbent, context: Context) -> None:
        self.task, self.incumbent, self.context = task, incumbent, context
        self._helper = Incumbent()
        self._help = Resumable(search(task, self._helper, replace(context, method=auto)))

    def run(self) -> Algorithm[None]:
        """Search until the incumbent has a proof, which may lack steps."""
        return by_hulls(self.task, self.incumbent, self.context, self.round)

    def round(self, losses: Losses, radius: Radius) -> Algorithm[None]:
        """Theorem 11, with growing windows and budgets."""
        return deepen(self.trial, losses, self.incumbent, radius.within, self._before_widening)

    def trial(self, losses: Losses, budget: Form | None, window: int, best: Incumbent) -> Trial:
        """One run of the dynamic program."""
        return TreeTrial(losses, budget, window, best)

    def other_proof(self) -> Algorithm[Incumbent | None]:
        """The result of the default method's search, unless it takes too many rounds."""
        return self._helper if (yield from self._advance(_LAST_WINDOW)) else None

    def _before_widening(self, window: int) -> Algorithm[None]:
        incumbent, helper = self.incumbent, self._helper
        if incumbent.effort.steps > _PATIENCE and (yield from self._advance(window)):
            evidence: Evidence = lambda loss: helper.steps()  # noqa: E731
            if helper.value is None:
                incumbent.conclude(helper.proof or LOSS_BOUND, evidence)
            else:
                least = add_multiple(incumbent.level, -1, helper.value)
                yield from incumbent.raise_floor(least, LOSS_BOUND, evidence)

    def _advance(self, window: int) -> Algorithm[bool]:
        return self._help.advance(_ROUNDS * window * len(self.task.objective).bit_length())
