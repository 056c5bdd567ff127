"""Norton–Plotkin–Tardos parametric search (section 3.1): minimise L without knowing c.

A subspace S of λ-space is a vector of forms in c, in ε's and in k free unknowns. The paper's
algorithm 𝒜_k runs ℰ at an optimum of S that it does not know yet. Each query of ℰ that involves
the unknowns is a hyperplane, and three calls of 𝒜_(k−1) tell on which side of it the optima lie.

Invariant: every optimum of S is strictly on the reported side of every hyperplane so far. So a
hyperplane that holds an optimum ends the search of S.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import compress, count
from typing import Any, TypeAlias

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
from linquery.running.algorithms import Algorithm, Batch, Step, sign_of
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
    return parametric_search(lp, objective, context, one_by_one, Subspace)


def one_by_one(hyperplanes: Sequence[Form], subspace: Subspace) -> Algorithm[Sequence[int]]:
    """Locate hyperplanes in the order in which they were asked."""
    sides = []
    for hyperplane in hyperplanes:
        sides.append((yield from subspace.side(hyperplane)))
    return sides


def parametric_search(
    lp: BlockLP, objective: Sequence[Form], context: Context, locate: Locator, kind: type[Subspace]
) -> Algorithm[Optimum]:
    """Algorithm 𝒜_r on the Lagrangian, with any way of locating hyperplanes and of simulating ℰ."""
    context.monitor.emit(SearchStarted(context.depth, lp, tuple(objective)))
    lagrangian = Lagrangian(lp, objective, context)
    search = ParametricSearch(lagrangian, locate, context, first_unused_index(objective))
    best = yield from kind.whole(search, len(lp.links)).minimize()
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
        self.tested: dict[tuple[Vector, int], Form] = {}
        """For each normal and each verdict, the latest hyperplane that got it."""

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
        if not self.unknowns:
            return (yield from self.search.evaluate(self.lam, self.step("block")))
        self.emit(SubspaceEntered, tuple(self.lam))
        try:
            result = yield from self.simulate()
        except OptimumFound as found:
            return found.optimum
        return (yield from self.conclude(result))

    def simulate(self) -> Algorithm[Evaluation]:
        """Run ℰ at the unknown optimum, locating the hyperplanes of each round."""
        signs: Any = None
        with closing(self.search.evaluate(self.lam, self.step("block"))) as evaluation:
            while True:
                try:
                    batch = evaluation.send(signs)
                except StopIteration as finished:
                    return finished.value  # type: ignore[no-any-return]
                answers = yield from self.pose(batch)
                hyperplanes = [form for form, s in zip(batch.forms, answers) if s is None]
                sides = iter((yield from self.search.locate(hyperplanes, self)))
                signs = [next(sides) if s is None else s for s in answers]

    def pose(self, batch: Batch) -> Algorithm[list[int | None]]:
        """Pass on the queries that do not involve the unknowns. The others get None for a sign."""
        forms, step, blocks, exact = batch
        self.emit(QueriesPosed, tuple(forms), tuple(blocks or [0] * len(forms)))
        plain = [written_terms(form).keys().isdisjoint(self.unknowns) for form in forms]
        passed = list(compress(forms, plain)), step, blocks and list(compress(blocks, plain))
        answers = iter((yield Batch(*passed, exact)))
        return [next(answers) if is_plain else None for is_plain in plain]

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
        terms = written_terms(hyperplane)
        leading = next(terms[u] for u in self.unknowns if u in terms)
        monic = scale(hyperplane, divide(1, leading))
        normal = tuple([written_terms(monic).get(u, 0) for u in self.unknowns])
        for side in (1, -1):  # one that lies beyond a tested parallel needs no test
            if (normal, side) in self.tested:
                gap = add_multiple(monic, -1, self.tested[normal, side])
                if (yield from sign_of(gap, self.step("recall"))) != -side:
                    self.emit(Verdict, None, monic, side)
                    return side * sign(leading)
        test = next(self.search.tests)
        self.search.context.monitor.tests += 1
        self.emit(TestStarted, test, monic, tuple(self.lam))
        side = yield from self.decide(monic, test)
        self.tested[normal, side] = monic
        return side * sign(leading)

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
            best = solves[shift] = yield from type(self)(self.search, lam, others, test).minimize()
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
