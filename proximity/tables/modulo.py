"""A relaxation for trials: the lossless moves may be made any number of times, either way.

Sums then matter only modulo the lattice of those moves, so the tables stay small however many there
are, and need no window. The least loss here is a bound on the true one. It is Gomory's group
relaxation, with the blocks' hulls kept.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from linquery.algebra.forms import ZERO, scale
from linquery.running.algorithms import Algorithm
from proximity.search.incumbent import LATTICE, LOSS_BOUND, RELAXATION, Incumbent, Proof
from proximity.structure.lattice import Lattice
from proximity.tables.deepening import deepen
from proximity.tables.entries import Box, Move, Stage, Sum
from proximity.tables.losses import Losses
from proximity.tables.moves import MovableBlock, MovableVariable
from proximity.tables.trial import Trial


def lattice_bound(
    kind: type[ModuloLattice], losses: Losses, incumbent: Incumbent
) -> Algorithm[Incumbent]:
    """Lower the ceiling to the optimum of the relaxation, whose own incumbent is returned."""
    relaxed = Incumbent()
    yield from relaxed.lower_ceiling(losses.level, Proof(RELAXATION))
    yield from deepen(kind, losses, relaxed)
    assert relaxed.proof is not None
    if relaxed.value is None:
        incumbent.conclude(Proof(LATTICE, relaxed.proof.evidence))
    else:
        yield from incumbent.lower_ceiling(relaxed.value, Proof(LOSS_BOUND, relaxed.proof.evidence))
    return relaxed


class ModuloLattice(Trial):
    """To be mixed into a kind of trial."""

    @cached_property
    def lattice(self) -> Lattice:
        """The lattice of its own lossless moves, and of those in the programs around it."""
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
        if (index := self.lattice.index) is not None:  # so many equal moves return to their coset
            return variable.widened(index).within(index - 1)
        variable = variable.widened(self.window)
        if (size := variable.least_beyond()) is not None:
            self.cut_off.append(scale(variable.cheapest, size))
        return variable

    def window_box(self, center: Sum) -> Box:
        return ()

    @cached_property
    def target(self) -> Box:
        return [(0, 0)] * len(self.losses.slacks)
