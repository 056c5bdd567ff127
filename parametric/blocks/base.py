"""What every block Q_i offers: a linear algorithm that maximises a symbolic objective over it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from linquery.algebra.forms import Form
from linquery.errors import InputError, LinqueryError
from linquery.monitor import Monitor
from linquery.program import Answer, Bound, Hull, Row, Vector
from linquery.rationals import Rational, magnitude
from linquery.running.algorithms import Algorithm
from linquery.support.floats import Precision

MOST_LEVELS = 100
MOST_RECURSIVE_LEVELS = 16
"""For a method that solves each level by itself, and so takes time exponential in their number."""


def check_levels(levels: int, most: int = MOST_LEVELS) -> None:
    """Raise InputError if a program is nested too deeply."""
    if levels > most:
        other = "" if most == MOST_LEVELS else ', or call solve with the method "auto"'
        raise InputError(
            f"the blocks are nested more than {most} levels deep: make the rows of inner levels "
            f"linking rows of an outer one{other}"
        )


class Infeasible(LinqueryError):
    """The set that an algorithm was to optimise over is empty."""


class Optimum(NamedTuple):
    """An optimal point. `duals()` computes a multiplier for each of the block's rows."""

    x: Vector
    duals: Callable[[], Sequence[Form]] = tuple

    @staticmethod
    def of(answer: Answer) -> Optimum:
        """The optimum in the simplex method's answer for a bounded program. Raises Infeasible."""
        if answer.x is None:
            raise Infeasible
        return Optimum(answer.x, lambda: answer.duals or ())


Method: TypeAlias = Callable[[Any, Sequence[Form], "Context"], Algorithm[Optimum]]
"""Maximises an objective over a `BlockLP` whose blocks are bounded, or raises Infeasible."""


@dataclass(frozen=True)
class Context:
    """What a run hands down to its blocks."""

    method: Method
    monitor: Monitor
    depth: int = 0
    """How many block programs lie around the one being solved."""

    def nested(self) -> Context:
        """The context for a program that is itself a block."""
        check_levels(self.depth + 2, MOST_RECURSIVE_LEVELS)
        return Context(self.method, self.monitor, self.depth + 1)


class Block(ABC):
    """A polyhedron in R^size, described by bounds, rows and hulls, with an algorithm for it.

    Algorithms only ever see bounded blocks: `prepare.open_bounds` adds missing bounds first.
    """

    __slots__ = ()

    lower: tuple[Bound, ...]
    upper: tuple[Bound, ...]
    precision: Precision | None = None
    """Which of the numbers that it was given may have been rounded."""
    labels: tuple[str, ...] | None = None
    """The labels of its variables, if it was made from pandas objects."""
    levels = 0
    """How many block programs lie one inside the other in it, itself included."""

    @property
    def size(self) -> int:
        """The number of variables."""
        return len(self.lower)

    @property
    def rows(self) -> Sequence[Row]:
        """The block's constraints, over its own variables 0, …, size − 1."""
        return ()

    @property
    def hulls(self) -> Sequence[Hull]:
        """The variables that are confined by something other than rows and bounds."""
        return ()

    @abstractmethod
    def best(self, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
        """Maximise Σ objective[j]·x_j, or raise Infeasible.

        The algorithm's queries must include the sign conditions that prove its result optimal.
        """

    def reach(self, weights: Sequence[Rational]) -> Rational:
        """An upper bound on |weights·x| over the block. Only that on weights·x is relied on."""
        total: Rational = 0
        for a, low, high in zip(weights, self.lower, self.upper):
            assert low is not None and high is not None
            total += magnitude(a) * max(-low, high)
        return total

    def with_bounds(self, lower: tuple[Bound, ...], upper: tuple[Bound, ...]) -> Block:
        """The block with other bounds. A kind that is bounded by nature keeps its own."""
        return self

    @abstractmethod
    def homogeneous(self) -> Block:
        """The recession cone. For a kind that is bounded by nature it is the origin."""


def homogeneous_bounds(bounds: Sequence[Bound]) -> tuple[Bound, ...]:
    """Zero in place of each finite bound."""
    return tuple(None if bound is None else 0 for bound in bounds)


def homogeneous_rows(rows: Sequence[Row]) -> tuple[Row, ...]:
    """The rows with zero in place of each finite side."""
    return tuple(Row(row.name, row.terms, *homogeneous_bounds(row[2:])) for row in rows)
