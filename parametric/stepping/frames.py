"""The state of a parametric search after one of its steps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from linquery.algebra.forms import Form, from_terms, terms_of
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import CONSTANT, is_epsilon
from linquery.program import Vector
from linquery.running.path import Round
from linquery.support.printing import Displayed
from parametric.events import Points, SearchFinished
from parametric.paper.multidimensional import Pair
from parametric.solution import Solution
from parametric.stepping.settings import Setting
from parametric.technique.results import SearchResult

Searched: TypeAlias = Solution | SearchResult
"""The result of any run that may have made a parametric search."""

Kind: TypeAlias = Literal["start", "round", "pairing", "test", "solve", "verdict", "recall", "end"]


def unknown_part(form: Form) -> Form:
    """The terms of a form in λ, by increasing index."""
    terms = sorted(terms_of(form).items(), reverse=True)
    return from_terms({j: a for j, a in terms if j < CONSTANT and not is_epsilon(j)})


@dataclass(frozen=True)
class RestrictedSolve:
    """The minimum of L where a hyperplane's form equals shift·ε, for a shift of −1, 0 or 1."""

    shift: int
    lam: tuple[Form, ...]
    x: Vector
    """A maximiser at `lam` but for settled blocks, with the variables in the blocks' order."""
    rise: Form
    """This minimum less the one for shift 0. In a ratio search it is the weight of x."""
    inner: Level | None
    """The search that found it; None if there was only one point to look at."""


@dataclass(frozen=True)
class HyperplaneTest:
    """The question on which side of a hyperplane the optima lie, as far as it has come."""

    hyperplane: Form
    solves: tuple[RestrictedSolve, ...] = ()
    side: int | None = None
    """The sign of the form at every optimum, 0 if the hyperplane holds one, or None so far."""
    settled: Points = ()
    """The blocks that had settled at this level, and so are fixed in the `solves`."""


@dataclass(frozen=True)
class Level:
    """The search of one subspace: the points `lam`, for all values of the λ's in them."""

    lam: tuple[Form, ...]
    posed: tuple[tuple[Form, int], ...] = ()
    """Each hyperplane that a block has asked about, with the block; up to some thousands."""
    tests: tuple[HyperplaneTest, ...] = ()
    settled: Points = ()
    """Each block whose queries are all answered, with its point. Only `megiddo` has any."""

    @property
    def known(self) -> tuple[Inequality, ...]:
        """What the verdicts say about every optimum. Of parallel bounds the last is the best."""
        best = {
            (unknown_part(test.hyperplane), test.side): test.hyperplane * -test.side
            for test in self.tests
            if test.side
        }
        return tuple(Inequality(form, strict=True) for form in best.values())


@dataclass(frozen=True, repr=False, eq=False)
class Frame(Displayed):
    """What has just happened, and all that is known. It displays itself in words and formulas.

    start    the search of a subspace begins
    round    the blocks ask one query each, or several
    pairing  Megiddo's search pairs up hyperplanes
    test     a hyperplane is put to the test
    solve    one of its three restricted solves is done
    verdict  the three are compared
    recall   a side follows from the test of a parallel hyperplane
    end      the search over all λ is over
    """

    kind: Kind
    setting: Setting
    levels: tuple[Level, ...]
    """The searches under way, from the one over all λ down to the one that took this step."""
    rounds: tuple[Round, ...] = ()
    """What the oracle was asked about c since the frame before."""
    posed: tuple[tuple[Form, int], ...] = ()
    """For a round: each query with its block."""
    pairs: tuple[Pair, ...] = ()
    """For a pairing: (h_i, h_j, P, Q) for each pair."""
    test: HyperplaneTest | None = None
    """The test or recall that this step belongs to."""
    optimum: SearchFinished | None = None
    """At the end: an optimal `lam` and `x` of this search, if there are any."""
    result: Searched | None = None
    """In the last frame: the result of the whole run."""

    @property
    def is_solved(self) -> bool:
        """Whether `optimum` is the run's result, and not that of a relaxation or a side problem."""
        found = self.result
        is_relaxed = isinstance(found, Solution) and bool(found.program.integer)
        return found is not None and found.status == "optimal" and not is_relaxed

    @property
    def level(self) -> int:
        """The number of hyperplanes to which this step's search is restricted."""
        return len(self.levels) - 1

    @property
    def pending(self) -> Form | None:
        """The form whose sign at the optimum is wanted."""
        return None if self.test is None else self.test.hyperplane

    @property
    def solves(self) -> tuple[RestrictedSolve, ...]:
        """The restricted solves at −ε, 0 and +ε, as far as they are done."""
        return () if self.test is None else self.test.solves

    @property
    def verdict(self) -> int | None:
        """The sign of `pending` at every optimum, or 0 if it is zero at one; None so far."""
        return None if self.test is None else self.test.side

    @property
    def known(self) -> tuple[Inequality, ...]:
        """Inequalities in λ that hold at every optimum of this step's subspace."""
        return self.levels[-1].known

    @property
    def settled(self) -> Points:
        """The blocks that this step's search leaves out, each with the point that it keeps."""
        return tuple(entry for level in self.levels for entry in level.settled)

    def __repr__(self) -> str:
        return str(self)
