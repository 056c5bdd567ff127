"""`npt` and `megiddo` on an integer program: the relaxation over hulls, and Theorem 11.

A trial is a proof if it cuts off nothing that it could afford. But moves that lose nothing are cut
off by every window short of the proximity radius, which is as a rule out of reach. So trials that
grow large get a bound at which they can stop: first from the lattice relaxation on the same tree,
and failing that from the default method's search. If the optimum is too far for any table, it is
taken from that search too, and `proof` ends in "by auto".

That search gets a number of rounds that is polylogarithmic in n. If those are not enough, the
radius ends the trials all the same.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from linquery.algebra.forms import Form, add_multiple
from linquery.certificates.steps import ProofStep
from linquery.running.algorithms import Algorithm
from parametric.auto.method import auto, handed_to_auto
from parametric.blocks.base import Context, Infeasible
from parametric.problem import BlockLP
from proximity.auto.turns import Resumable
from proximity.methods import IntegerTask, round_relaxation, search
from proximity.rounding.deepening import deepen
from proximity.rounding.dynamic_program import LatticeHelp, TreeTrial
from proximity.rounding.evidence import from_emptiness
from proximity.rounding.incumbent import LOSS_BOUND, RADIUS, RELAXATION, Incumbent
from proximity.rounding.losses import Losses, Relaxation
from proximity.rounding.radius import Radius
from proximity.rounding.trial import Trial

_PATIENCE = 10_000  # pairs of entries for each variable, before the default method is asked
_MOST_PAIRS = 20_000  # likewise; beyond this they do not go on to a point that is known already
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
        objective, incumbent, context = self.task.objective, self.incumbent, self.context
        lp = self.task.hulls(context.monitor)
        try:
            vertex, is_vertex = yield from self.relax(lp)
        except Infeasible as why:
            return incumbent.conclude(RELAXATION, partial(from_emptiness, lp, why, context))
        yield from round_relaxation(
            lp, objective, vertex, incumbent, context, is_vertex, self.round
        )

    def relax(self, lp: BlockLP) -> Algorithm[tuple[Relaxation, bool]]:
        """The point to round with its multipliers, and whether it is surely a vertex."""
        return self.task.relax(lp, self.context)

    def round(self, losses: Losses, radius: Radius) -> Algorithm[None]:
        """Theorem 11, with growing windows and budgets."""
        between = partial(self._before_widening, LatticeHelp(losses, self.incumbent))
        return deepen(self.trial, losses, self.incumbent, radius.within, between)

    def trial(self, losses: Losses, budget: Form | None, window: int, best: Incumbent) -> Trial:
        """One run of the dynamic program."""
        return TreeTrial(losses, budget, window, best)

    def other_proof(self) -> Algorithm[Incumbent | None]:
        """The result of the default method's search. After the radius, its rounds are limited."""
        while not (yield from self._advance(_LAST_WINDOW)):
            if self.incumbent.proof == RADIUS:
                return None
        return self._helper

    def refuted(self) -> None:
        """Take note that this search found a better point than the trials."""

    def _before_widening(self, lattice: LatticeHelp, window: int) -> Algorithm[None]:
        incumbent, helper, pairs = self.incumbent, self._helper, lattice.pairs
        yield from lattice(window)
        if (
            incumbent.proof is not None
            or pairs < _PATIENCE
            or not (yield from self._advance(window))
        ):
            return

        def evidence(best: Incumbent) -> Algorithm[ProofStep | None]:
            return helper.steps()

        if helper.value is not None:
            least = add_multiple(incumbent.level, -1, helper.value)
            yield from incumbent.raise_floor(least, LOSS_BOUND, evidence)
        if incumbent.proof is None and (helper.value is None or pairs > _MOST_PAIRS):
            incumbent.value, incumbent.point = helper.value, helper.point
            incumbent.conclude(f"{helper.proof}, by auto", evidence)

    def _advance(self, window: int) -> Algorithm[bool]:
        handed_to_auto(self.context, "for a bound, since the tables alone prove none in time")
        return self._help.advance(_ROUNDS * window * len(self.task.objective).bit_length())
