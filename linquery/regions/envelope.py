"""The best of some solutions' values, as a map of the parameters.

Invariant: `cones` divide `bounded` with no hole and no overlap. Each has its full dimension, and is
where the value of its piece is at least that of every other.

The envelope is convex. So the corners at which a new solution is better are joined by edges, and
only the pieces around them are looked at.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from linquery.algebra.cones import Cone, Ints, dot, opposite, slide
from linquery.algebra.forms import Form, terms_of
from linquery.algebra.symbols import CONSTANT
from linquery.program import Answer
from linquery.rationals import Rational, common_denominator, divide


@dataclass(eq=False)
class ValuePiece:
    """A solution, whose value at (θ, t) is row·(θ, t) / denominator. More is better."""

    answer: Answer
    row: Ints
    denominator: int
    start: Any = None
    """The start that a resolver can go on from."""

    @staticmethod
    def of(answer: Answer, value: Form, symbols: Sequence[int]) -> ValuePiece:
        """The piece of an answer, with a value in these symbols that is to be maximised."""
        terms = terms_of(value)
        factor = common_denominator(terms.values())
        row = tuple(int(terms.get(j, 0) * factor) for j in (*symbols, CONSTANT))
        return ValuePiece(answer, row, factor)

    def slopes(self) -> list[Rational]:
        """The coefficients of its value. They put pieces in an order that no search changes."""
        return [divide(a, self.denominator) for a in self.row]

    def lead(self, other: ValuePiece) -> Ints:
        """A row that is positive where this piece is better than the other."""
        return slide(self.row, other.denominator, -self.denominator, other.row)


class Envelope:
    """`bounded` is the part of the domain in which none of the `rays` improves."""

    def __init__(self, bounded: Cone, rays: Sequence[Answer] = ()) -> None:
        self.bounded, self.rays = bounded, rays
        self.cones: dict[ValuePiece, Cone | None] = {}
        """Each piece's cone, or None if it is gone. An interrupt never finds this half changed."""
        self.at: dict[Ints, dict[ValuePiece, None]] = {}
        """The pieces that meet at each corner."""

    def add(self, piece: ValuePiece, corner: Ints) -> list[ValuePiece]:
        """Take in a piece if it is better at a corner. Returns those that have changed or gone."""
        if not self.cones:
            return self._change({piece: self.bounded})
        if self._margin(piece, corner) <= 0:
            return []
        own, changes = self.bounded, dict[ValuePiece, Cone | None]()
        waiting, seen = [corner], {corner}
        while waiting:
            for old in self.at[waiting.pop()]:
                if old not in changes and (cone := self.cones[old]) is not None:
                    lead = piece.lead(old)
                    beaten = [v for v in cone.generators if v not in seen and dot(lead, v) > 0]
                    waiting += beaten
                    seen.update(beaten)
                    own, changes[old] = own.cut(opposite(lead)), cone.part(lead)
        return self._change({**changes, piece: own})

    def add_anywhere(self, pieces: Iterable[ValuePiece]) -> list[ValuePiece]:
        """`add` without a known corner. It is quickest if each piece lies near the one before."""
        changed = []
        for piece in pieces:
            better = (corner for corner in reversed(self.at) if self._margin(piece, corner) > 0)
            if (corner := next(better, None)) is not None or not self.cones:
                changed += self.add(piece, corner or ())
        return changed

    def without(self, ray: Answer, gain: Ints) -> Envelope:
        """The envelope of the part in which a ray does not gain. It must gain somewhere."""
        rest = Envelope(self.bounded.cut(gain), [*self.rays, ray])
        cones = {piece: cone for piece, cone in self.cones.items() if cone is not None}
        if not rest.bounded.has_point:
            return rest
        if self.bounded.part(gain) is None:  # a dimension is lost, so pieces may now coincide
            rest.add_anywhere(cones)
        else:
            rest._change({piece: cone.part(gain) for piece, cone in cones.items()})
        return rest

    def corners_of(self, piece: ValuePiece) -> list[Ints]:
        """The corners at which an offered piece reaches the envelope, be it only along a face."""
        cone = self.cones.get(piece)
        return cone.generators if cone else [v for v in self.at if not self._margin(piece, v)]

    def _margin(self, piece: ValuePiece, corner: Ints) -> int:
        """A positive multiple of how far the piece is above the envelope."""
        old = next(iter(self.at[corner]))
        return dot(piece.row, corner) * old.denominator - dot(old.row, corner) * piece.denominator

    def _change(self, changes: dict[ValuePiece, Cone | None]) -> list[ValuePiece]:
        former = {piece: self.cones.get(piece) for piece in changes}
        self.cones.update(changes)
        for piece, cone in changes.items():
            for corner in old.generators if (old := former[piece]) else ():
                del self.at[corner][piece]
                if not self.at[corner]:
                    del self.at[corner]
            if cone is None:
                del self.cones[piece]
            for corner in cone.generators if cone else ():
                self.at.setdefault(corner, {})[piece] = None
        return list(changes)
