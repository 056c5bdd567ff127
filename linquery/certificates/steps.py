"""The steps of an integer certificate. They are data: `checker.steps` says when they hold.

A step shows that no point of a *subproblem* beats a given one. A subproblem has n variables and
some rows in coprime integers, and the activity of row i counts as variable n + i. Where a step
is None, the bounds of its subproblem must cross.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from linquery.algebra.forms import ZERO, Form
from linquery.rationals import Rational

Key: TypeAlias = tuple[int, ...]
"""Sums in the rows that a table follows: its own, and then those of the tables around it."""


@dataclass(eq=False, repr=False, slots=True)
class Split:
    """An integer combination of integer variables is at most `value`, or at least one more.

    `twins` are interchangeable lists of variables, of which the first has the sum's one variable.
    Then `below` may assume that all its counterparts are at most `value` too.
    """

    terms: Mapping[int, int]
    value: int
    below: ProofStep | None = None
    above: ProofStep | None = None
    twins: Sequence[Sequence[int]] = ()


@dataclass(eq=False, repr=False, slots=True)
class Implied:
    """The upper (1) or lower (−1) `side` of a row bounds some of its variables."""

    row: int
    side: int
    variables: Sequence[int]


@dataclass(eq=False, repr=False, slots=True)
class Propagation:
    """Bounds that follow from single rows, in this order."""

    bounds: Sequence[Implied]
    then: ProofStep | None = None


@dataclass(eq=False, repr=False, slots=True)
class Shift:
    """Going back along `ray` loses nothing. There is a case for each bound that can stop it."""

    ray: Mapping[int, Rational]
    cases: list[ProofStep | None]


@dataclass(eq=False, repr=False, slots=True)
class Listing:
    """The subproblem has so few points that the checker compares them all."""


@dataclass(eq=False, repr=False, slots=True)
class Multiplier:
    """A row's multiplier, and the activity at which the row loses nothing."""

    row: int
    form: Form
    activity: Rational


@dataclass(eq=False, repr=False, slots=True)
class BlockBound:
    """For the reduced costs, `step` shows that no point of a block gains more than `gain`.

    In a table, `moves` has what the block loses at least for each key that it can afford. The
    step shows that too, unless there is a `second` one for it. A block in none of the table's rows
    needs no moves.
    """

    variables: Sequence[int]
    rows: Sequence[int]
    step: ProofStep | None = None
    gain: Form = ZERO
    twins: Sequence[Sequence[int]] = ()
    moves: Mapping[Key, Form] = field(default_factory=dict)
    second: ProofStep | None = None


@dataclass(eq=False, repr=False, slots=True)
class Merge:
    """Two sources of moves as one."""

    first: int
    second: int
    moves: Mapping[Key, Form]


@dataclass(eq=False, repr=False, slots=True)
class Layer:
    """The `states` that go on to make a move of `source`. From here on a move loses `margin`."""

    source: int
    states: Mapping[Key, Form]
    margin: Form = ZERO


@dataclass(eq=False, repr=False, slots=True)
class LossTable:
    """A dynamic program. Its sources of moves are the blocks, the `pieces` and the `merges`.

    A piece is a variable and some changes, of which it makes at most one. Keys count modulo the
    `periods`, if those are given. With `ordered` there is one row, of which only that side counts.
    """

    pieces: Sequence[Sequence[int]] = ()
    merges: Sequence[Merge] = ()
    layers: Sequence[Layer] = ()
    periods: Sequence[Key] | None = None
    ordered: int = 0


@dataclass(eq=False, repr=False, slots=True)
class DualBound:
    """A Lagrangian bound, from which each variable, row and block loses by leaving `point`.

    It may be too high by `budget`. The points that lose less are then followed by `table`, or are
    left to `then` with the `fixed` variables at the point. With `farkas`, the objective is zero and
    the bound is that much below zero.
    """

    point: Mapping[int, Rational] = field(default_factory=dict)
    multipliers: Sequence[Multiplier] = ()
    blocks: Sequence[BlockBound] = ()
    farkas: Rational | None = None
    budget: Form | None = None
    table: LossTable | None = None
    fixed: Sequence[int] = ()
    then: ProofStep | None = None


@dataclass(eq=False, repr=False, slots=True)
class Derived:
    """Every point has a sum of at most `upper`, as `proof` shows. In `then` that is the last row.

    If they are given, the proof has only the rows `uses`, and `then` has only `keeps` before its
    new one. Those are numbered by their positions.
    """

    terms: Mapping[int, int]
    upper: Rational
    proof: ProofStep | None = None
    then: ProofStep | None = None
    uses: Sequence[int] | None = None
    keeps: Sequence[int] | None = None


@dataclass(eq=False, repr=False, slots=True)
class Combination:
    """A bound in plain numbers: `factors` times some `rows` bound `scale` times a derived row.

    With the scale 0 they show that there is no point. The bound may be too high, if one step of any
    `fixed` variable makes up for that. The points without such a step are left to `then`.
    """

    rows: Sequence[int] = ()
    factors: Sequence[int] = ()
    scale: int = 0
    fixed: Sequence[int] = ()
    then: ProofStep | None = None


@dataclass(eq=False, repr=False, slots=True)
class Proximity:
    """No proof: the solver searched as far as the radius of Theorem 4, and that is trusted."""


ProofStep: TypeAlias = (
    Split | Propagation | Shift | Listing | DualBound | Derived | Combination | Proximity
)
