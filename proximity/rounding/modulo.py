"""A relaxation for trials: the lossless moves may be made any number of times, either way.

Sums then matter only modulo the lattice of those moves, so the tables stay small however many there
are, and need no window. The least loss here is a bound on the true one. It is Gomory's group
relaxation, with the blocks' hulls kept.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from linquery.algebra.forms import ZERO
from linquery.running.algorithms import Algorithm
from proximity.rounding.deepening import deepen
from proximity.rounding.incumbent import LATTICE, LOSS_BOUND, Incumbent, ready
from proximity.rounding.losses import Losses
from proximity.rounding.moves import MovableBlock, MovableVariable
from proximity.rounding.tables import Box, Move, Stage, Sum
from proximity.rounding.trial import Trial
from proximity.structure.lattice import Lattice


def lattice_bound(
    kind: type[ModuloLattice], losses: Losses, incumbent: Incumbent
) -> Algorithm[Incumbent]:
    """Raise the floor to the least loss of the relaxation, whose own incumbent is returned."""
    relaxed = Incumbent(incumbent.effort, ready(None))  # a loss of zero raises no floor
    yield from deepen(kind, losses, relaxed)
    assert relaxed.evidence is not None
    if (loss := relaxed.loss) is None:
        incumbent.conclude(LATTICE, relaxed.evidence)
    else:
        yield from incumbent.raise_floor(loss, LOSS_BOUND, relaxed.evidence)
    return relaxed


class ModuloLattice(Trial):
    """To be mixed into a kind of trial."""

    @cached_property
    def lattice(self) -> Lattice:
        """That of its own lossless moves, and of those in the programs around it."""
        own, r = self.losses.lattice, len(self.losses.slacks)
        if not isinstance(self.parent, ModuloLattice):
            return own
        outer = [(0,) * r + vector for vector in self.parent.lattice.basis]
        return Lattice(own.dimension, [*outer, *own.basis])

    def periods(self) -> list[Sum]:
        return [vector for vector in self.lattice.basis if any(vector[: len(self.losses.slacks)])]

    def key(self, total: Sum) -> Sum:
        return self.lattice.reduce(total)

    def first_stages(self) -> Algorithm[list[Stage]]:
        return self.stages(self.losses.slacks)

    def moves_of_listed(self, movable: MovableBlock) -> Sequence[Move]:
        moves = (move._replace(image=self.key(move.image)) for move in movable.moves)
        return [move for move in moves if any(move.image)]

    def cut_to_window(self, variable: MovableVariable) -> MovableVariable:
        if variable.cheapest is ZERO:
            return variable.within(0)
        index = self.lattice.index  # that many equal moves lead back to the same coset
        return variable if index is None else variable.within(index - 1)

    def window_box(self, center: Sum) -> Box:
        return ()

    @cached_property
    def target(self) -> Box:
        return [(0, 0)] * len(self.losses.slacks)
