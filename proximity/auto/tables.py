"""The search by tables, for few linking rows: the sweep, and beside it its lattice relaxation.

The latter settles programs in which many moves lose nothing, or variables have long ranges.
"""

from __future__ import annotations

from collections.abc import Callable

from linquery.algebra.forms import add_multiple
from linquery.running.algorithms import Algorithm
from proximity.auto.sweep import LatticeTrial, SweepTrial
from proximity.auto.turns import Turn, take_turns
from proximity.rounding.deepening import deepen
from proximity.rounding.incumbent import Incumbent
from proximity.rounding.losses import Changed, Losses
from proximity.rounding.modulo import lattice_bound
from proximity.rounding.tables import changes

_FEW_COSETS = 5_000  # the entries of one table; with more, the lattice search is seldom a short cut
_MOST_COSETS = 200_000
_LATTICE_DELAY = 30_000  # work that it then waits for
_SWEEP_DELAY = 2_000  # work in which the lattice search settles the easy programs alone


def search_by_tables(
    losses: Losses, incumbent: Incumbent, covers_radius: Callable[[int], bool]
) -> Algorithm[None]:
    """Search until the incumbent has a proof."""
    is_small = (losses.lattice.index or 0) <= _FEW_COSETS
    turns = [
        Turn(_by_lattice(losses, incumbent), *(() if is_small else (_LATTICE_DELAY, 4))),
        Turn(deepen(SweepTrial, losses, incumbent, covers_radius), _SWEEP_DELAY * is_small),
    ]
    return take_turns(turns, incumbent)


def _by_lattice(losses: Losses, incumbent: Incumbent) -> Algorithm[None]:
    """Bound the loss by the lattice relaxation, then try to realise its optimum."""
    if (losses.lattice.index or 0) > _MOST_COSETS:
        return
    relaxed = yield from lattice_bound(LatticeTrial, losses, incumbent)
    if (loss := relaxed.loss) is None or losses.is_level:  # the sweep then does the same
        return
    assert isinstance(relaxed.point, Changed), "a trial offers its points with their trails"
    completion = Incumbent(incumbent.effort, relaxed.evidence)
    pinned = losses.pinned(relaxed.point(), changes(relaxed.point.trail))
    yield from deepen(SweepTrial, pinned, completion)
    if completion.point is not None:
        yield from incumbent.offer(add_multiple(incumbent.level, -1, loss), completion.point)
