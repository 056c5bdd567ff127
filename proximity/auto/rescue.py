"""Where the paper's rounding needs help to end, or to prove its answer.

A trial is a proof if it cuts off nothing that it could afford. But moves that lose nothing are cut
off by every window short of the proximity radius, which is as a rule out of reach. So trials that
grow large get a bound at which they can stop: first from the lattice relaxation on the same tree,
and failing that from the default method. If the optimum is too far for any table, it is taken from
there too, and `proof` ends in "by auto".

The default method gets a number of rounds that is polylogarithmic in n. If those are not enough,
the radius ends the trials all the same.
"""

from __future__ import annotations

from dataclasses import replace

from linquery.certificates.steps import ProofStep, Proximity
from linquery.running.algorithms import Algorithm
from parametric.auto.method import auto, handed_to_auto
from proximity.rounding.dynamic_program import TreeTrial
from proximity.rounding.method import Rounding
from proximity.search.incumbent import LOSS_BOUND, RADIUS, Incumbent, Proof
from proximity.search.scheduler import Resumable
from proximity.tables.entries import Stage
from proximity.tables.modulo import ModuloLattice, lattice_bound
from proximity.tables.moves import MovableVariable
from proximity.tables.trial import Trial

_LATTICE_AFTER = 500  # pairs of entries for each variable, in one trial
_AUTO_AFTER = 5_000
ROUNDS = 100
"""The rounds that the default method gets for each bit of n, and each unit of a window."""


class _LatticeTree(ModuloLattice, TreeTrial):
    def stages_of_variable(self, variable: MovableVariable) -> list[Stage]:
        return variable.doubling_stages()


class Rescue:
    """Runs a rounding, and helps between its trials. Within a block only the lattice helps."""

    def __init__(self, rounding: Rounding) -> None:
        self._rounding, task = rounding, rounding.task
        self._task, self._window, self._has_lattice_bound = task, 1, False
        self._helper = Incumbent(needs_steps=True)
        context = replace(task.context, method=auto)
        self._search = Resumable(replace(task, context=context, incumbent=self._helper).search())

    def run(self) -> Algorithm[None]:
        """Search until the incumbent has a proof, with evidence."""
        yield from self._rounding.run(self._before_widening)
        incumbent = self._task.incumbent
        if incumbent.proof is not None and incumbent.proof.evidence is None:
            incumbent.proof = Proof(incumbent.proof.name, self._evidence)

    def _before_widening(self, trial: Trial) -> Algorithm[None]:
        losses, incumbent, helper = trial.losses, self._task.incumbent, self._helper
        pairs, self._window = trial.pairs // len(losses.base), 2 * self._window
        if pairs >= _LATTICE_AFTER and not self._has_lattice_bound:
            index = losses.lattice.index  # a node of that relaxation combines its square of pairs
            if index is not None and index**2 <= pairs * _LATTICE_AFTER:
                self._has_lattice_bound = True
                yield from lattice_bound(_LatticeTree, losses, incumbent)
        if incumbent.proof is not None or pairs < _AUTO_AFTER or self._task.context.depth:
            return
        was_final = helper.proof is not None
        if not (yield from self._advance("for a bound, since the tables alone prove none in time")):
            return
        assert helper.proof is not None
        if helper.value is not None:
            yield from incumbent.lower_ceiling(helper.value, Proof(LOSS_BOUND, self._evidence))
        if incumbent.proof is None and (helper.value is None or was_final):
            incumbent.value, incumbent.recipe = helper.value, helper.recipe
            incumbent.conclude(Proof(f"{helper.proof.name}, by auto", self._evidence))

    def _evidence(self, best: Incumbent) -> Algorithm[ProofStep | None]:
        """The steps of the default method. After the radius, its rounds are limited."""
        while not (yield from self._advance("for a proof, which the tables could not write")):
            if best.proof is not None and best.proof.name == RADIUS:
                return Proximity()
        if (value := self._helper.value) is not None and (yield from best.is_beaten_by(value)):
            self._rounding.beaten()
        return (yield from self._helper.steps())

    def _advance(self, purpose: str) -> Algorithm[bool]:
        handed_to_auto(self._task.context, purpose)
        return self._search.advance(ROUNDS * self._window * len(self._task.objective).bit_length())
