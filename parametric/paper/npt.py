"""Norton–Plotkin–Tardos parametric search (section 3.1): minimise L without knowing c.

A subspace S of λ-space is a vector of forms in c, in ε's and in k free unknowns. The paper's
algorithm 𝒜_k runs ℰ at an optimum of S that it does not know yet. Each query of ℰ that involves
the unknowns is a hyperplane, and three calls of 𝒜_(k−1) tell on which side of it the optima lie.

Invariant: every optimum of S is strictly on the reported side of every hyperplane so far. So a
hyperplane that holds an optimum ends the search of S.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import compress, count
from typing import TypeAlias

from linquery.algebra.forms import (
    Form,
    add_multiple,
    first_unused_index,
    scale,
    without,
    written_terms,
)
from linquery.algebra.symbols import epsilon_symbol, unknown_symbol
from linquery.program import Vector
from linquery.rationals import divide, sign
from linquery.running.algorithms import Algorithm, Batch, Step
from parametric.blocks.base import Context, Infeasible, Optimum
from parametric.events import (
    QueriesPosed,
    RestrictedSolved,
    SearchFinished,
    SearchStarted,
    SubspaceEntered,
    TestStarted,
    Verdict,
)
from parametric.paper.lagrangian import Evaluation, Lagrangian
from parametric.paper.recovery import balance
from parametric.problem import BlockLP

Locator: TypeAlias = Callable[[Sequence[Form], "Subspace"], Algorithm[Sequence[int]]]
"""Finds the signs of one round's hyperplanes at the optima of a subspace, using its `side`."""


def npt(lp: BlockLP, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
    """The method of section 3.1, which tests each hyperplane as it is asked about.

    Parameters:
        lp: a program whose blocks are bounded.
        objective: a form for each variable. It may hold the ε's and λ's of a search around this
            one.
        context: the method for nested blocks, and the monitor.
    Returns: a linear algorithm, whose result is the optimal vertex with its duals.
    Raises: Infeasible, as it runs.
    Cost: up to (3T)^r evaluations of L, where T is the number of queries in one evaluation.

    >>> from linquery.driver import drive
    >>> from linquery.monitor import Monitor
    >>> from linquery.oracles import ExactOracle
    >>> from parametric import Interval
    >>> knapsack = BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [4], "<=")
    >>> run = npt(knapsack, Form.costs(3), Context(npt, Monitor()))
    >>> drive(run, ExactOracle([5, 6, 4]))[0].x
    (1, mpq(2,3), 0)
    """
    return parametric_search(lp, objective, context, one_by_one)


def one_by_one(hyperplanes: Sequence[Form], subspace: Subspace) -> Algorithm[Sequence[int]]:
    """Locate hyperplanes in the order in which they were asked."""
    sides = []
    for hyperplane in hyperplanes:
        sides.append((yield from subspace.side(hyperplane)))
    return sides


def parametric_search(
    lp: BlockLP, objective: Sequence[Form], context: Context, locate: Locator
) -> Algorithm[Optimum]:
    """Algorithm 𝒜_r on the Lagrangian, with any way of locating hyperplanes."""
    context.monitor.emit(SearchStarted(context.depth, lp, tuple(objective)))
    lagrangian = Lagrangian(lp, objective, context)
    search = ParametricSearch(lagrangian.evaluate, locate, context, first_unused_index(objective))
    best = yield from Subspace.whole(search, len(lp.links)).minimize()
    context.monitor.emit(SearchFinished(context.depth, tuple(best.lam), best.x))
    return Optimum(best.x, partial(lagrangian.duals, best))


@dataclass(frozen=True)
class ParametricSearch:
    """What all levels of one search share."""

    evaluate: Callable[[Sequence[Form], Step], Algorithm[Evaluation]]
    """Algorithm ℰ. Nothing else is known of L, so any convex piecewise-linear function will do."""
    locate: Locator
    context: Context
    first: int
    """The index of its first ε and λ. Searches around this one own those before it."""
    tests: Iterator[int] = field(default_factory=lambda: count(1))


class OptimumFound(Exception):
    """Case (i). It unwinds whatever was asking, since no further answer is needed."""

    def __init__(self, optimum: Evaluation) -> None:
        self.optimum = optimum


class Subspace:
    """The points `lam` for all values of the `unknowns`, and what is known about their optima."""

    def __init__(
        self, search: ParametricSearch, lam: Sequence[Form], unknowns: Sequence[int], test: int
    ):
        self.search, self.lam, self.unknowns, self._test = search, lam, unknowns, test
        self.level = len(lam) - len(unknowns)
        self._tested: dict[tuple[Vector, int], Form] = {}

    @classmethod
    def whole(cls, search: ParametricSearch, r: int) -> Subspace:
        """All of R^r."""
        indices = range(search.first, search.first + r)
        return cls(search, list(map(Form.unknown, indices)), list(map(unknown_symbol, indices)), 0)

    def step(self, name: str) -> Step:
        """The origin of a query that is asked at this level."""
        return Step(name, self.level, self._test)

    def minimize(self) -> Algorithm[Evaluation]:
        """Algorithm 𝒜_k: an optimum of L here, with a gradient orthogonal to the subspace."""
        evaluation = self.search.evaluate(self.lam, self.step("block"))
        if not self.unknowns:
            return (yield from evaluation)
        self.emit(SubspaceEntered, tuple(self.lam))
        try:
            result = yield from self._simulate(evaluation)
        except OptimumFound as found:
            return found.optimum
        finally:
            evaluation.close()
        return (yield from self.conclude(result))

    def conclude(self, result: Evaluation) -> Algorithm[Evaluation]:
        """No hyperplane held an optimum, and L is linear on the region that they leave.

        If it slopes there it has no minimum, and weak duality says that the program is infeasible.
        """
        if any(map(result.slope, self.unknowns)):
            raise Infeasible
        anywhere = [without(form, self.unknowns) for form in self.lam]
        return (yield from Subspace(self.search, anywhere, (), self._test).minimize())

    def side(self, hyperplane: Form) -> Algorithm[int]:
        """The sign of a form that involves the unknowns, at every optimum of the subspace."""
        if known := (yield from self.recall([hyperplane]))[0]:
            return known
        monic, normal, orientation = self._normalised(hyperplane)
        test = next(self.search.tests)
        self.search.context.monitor.tests += 1
        self.emit(TestStarted, test, monic, tuple(self.lam))
        side = yield from self.decide(monic, test)
        self._tested[normal, side] = monic
        return side * orientation

    def recall(self, hyperplanes: Sequence[Form]) -> Algorithm[list[int]]:
        """The signs of those that lie beyond a parallel one that was tested, and 0 for the rest."""
        planes, signs = list(map(self._normalised, hyperplanes)), [0] * len(hyperplanes)
        for side in (1, -1):
            gaps = {
                k: add_multiple(monic, -1, self._tested[normal, side])
                for k, (monic, normal, _) in enumerate(planes)
                if not signs[k] and (normal, side) in self._tested
            }
            replies = (yield Batch(list(gaps.values()), self.step("recall"))) if gaps else ()
            for k, reply in zip(gaps, replies):
                if reply != -side:
                    self.emit(Verdict, None, planes[k][0], side)
                    signs[k] = side * planes[k][2]
        return signs

    def decide(self, hyperplane: Form, test: int) -> Algorithm[int]:
        """The test: minimise where the form is −ε, 0 and +ε, and compare."""
        # Each level has its own ε, infinitely smaller than those of the levels around it.
        index = self.search.first + self.level
        epsilon = Form.epsilon(index)
        unknown = next(u for u in self.unknowns if u in written_terms(hyperplane))
        others = [u for u in self.unknowns if u != unknown]
        solves, rises = {}, {}
        for shift in (-1, 0, 1):
            zero = add_multiple(hyperplane, -shift, epsilon)
            lam = [add_multiple(f, -written_terms(f).get(unknown, 0), zero) for f in self.lam]
            best = solves[shift] = yield from Subspace(self.search, lam, others, test).minimize()
            # The three minima differ only in their ε terms, so comparing them asks nothing.
            rises[shift] = best.slope(epsilon_symbol(index))
            rise = scale(epsilon, rises[shift])
            self.emit(RestrictedSolved, test, shift, tuple(best.lam), best.x, rise)
        side = 1 if rises[1] < 0 else -1 if rises[-1] < 0 else 0
        self.emit(Verdict, test, hyperplane, side)
        if side == 0:
            raise OptimumFound(balance(solves[0], solves[-1], rises[-1], solves[1], rises[1]))
        return side

    def emit(self, event: Callable[..., object], *details: object) -> None:
        """Tell the listener of an event at this level."""
        context = self.search.context
        if context.monitor.listener is not None:
            context.monitor.emit(event(context.depth, self.level, *details))

    def _simulate(self, evaluation: Algorithm[Evaluation]) -> Algorithm[Evaluation]:
        """Run ℰ, locating its queries about the unknowns and passing the others on."""
        signs: list[int] | None = None
        while True:
            try:
                forms, step, blocks, exact = evaluation.send(signs)  # type: ignore[arg-type]
            except StopIteration as finished:
                return finished.value  # type: ignore[no-any-return]
            self.emit(QueriesPosed, tuple(forms), tuple(blocks or [0] * len(forms)))
            plain = [written_terms(form).keys().isdisjoint(self.unknowns) for form in forms]
            passed = list(compress(forms, plain)), step, blocks and list(compress(blocks, plain))
            answers = iter((yield Batch(*passed, exact)))
            hyperplanes = [form for form, is_plain in zip(forms, plain) if not is_plain]
            sides = iter((yield from self.search.locate(hyperplanes, self)))
            signs = [next(answers if is_plain else sides) for is_plain in plain]

    def _normalised(self, hyperplane: Form) -> tuple[Form, Vector, int]:
        """The form with 1 for its first unknown, its normal then, and the sign of the factor."""
        terms = written_terms(hyperplane)
        leading = next(terms[u] for u in self.unknowns if u in terms)
        monic = scale(hyperplane, divide(1, leading))
        return monic, tuple([written_terms(monic).get(u, 0) for u in self.unknowns]), sign(leading)
