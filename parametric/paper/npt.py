"""Norton–Plotkin–Tardos parametric search (section 3.1): minimise L without knowing c.

A subspace S of λ-space is a vector of forms in c, in ε's and in k free unknowns. The paper's
algorithm 𝒜_k runs ℰ at an optimum of S that it does not know yet. Each query of ℰ that involves
the unknowns is a hyperplane, and three calls of 𝒜_(k−1) tell on which side of it the optima lie.

Invariant: every optimum of S is strictly on the reported side of every hyperplane so far. So a
hyperplane that holds an optimum ends the search of S.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from typing import TypeAlias

from linquery.algebra.forms import (
    Form,
    add_multiple,
    first_unused_index,
    from_terms,
    scale,
    written_terms,
)
from linquery.algebra.symbols import epsilon_symbol, unknown_symbol
from linquery.rationals import Rational, divide, sign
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
    """Algorithm 𝒜_r, with any way of locating hyperplanes."""
    context.monitor.emit(SearchStarted(context.depth, lp, tuple(objective)))
    search = _SharedState(lp, objective, context, locate)
    indices = range(search.first, search.first + len(lp.links))
    lam = [Form.unknown(k) for k in indices]
    best = yield from Subspace(search, lam, [unknown_symbol(k) for k in indices], 0).minimize()
    context.monitor.emit(SearchFinished(context.depth, tuple(best.lam), best.x))
    return Optimum(best.x, partial(search.lagrangian.duals, best))


class _SharedState:
    """What all levels of one search share."""

    def __init__(self, lp: BlockLP, objective: Sequence[Form], context: Context, locate: Locator):
        self.lagrangian = Lagrangian(lp, objective, context)
        self.context, self.locate = context, locate
        self.first = first_unused_index(objective)  # outer programs own the ε's and λ's before it
        self.tests = count(1)


class _OptimumFound(Exception):
    """Case (i). It unwinds whatever was asking, since no further answer is needed."""

    def __init__(self, optimum: Evaluation) -> None:
        self.optimum = optimum


class Subspace:
    """The points `lam` for all values of the `unknowns`, and what is known about their optima."""

    def __init__(
        self, search: _SharedState, lam: Sequence[Form], unknowns: Sequence[int], test: int
    ):
        self._search, self.lam, self.unknowns, self._test = search, lam, unknowns, test
        self.context = search.context
        self.level = len(lam) - len(unknowns)
        self._tested: dict[tuple[tuple[Rational, ...], int], Form] = {}

    def step(self, name: str) -> Step:
        """The origin of a query that is asked at this level."""
        return Step(name, self.level, self._test)

    def minimize(self) -> Algorithm[Evaluation]:
        """Algorithm 𝒜_k: an optimum of L here, with a gradient orthogonal to the subspace."""
        evaluation = self._search.lagrangian.evaluate(self.lam, self.step("block"))
        if not self.unknowns:
            return (yield from evaluation)
        self._emit(SubspaceEntered, tuple(self.lam))
        try:
            result = yield from self._simulate(evaluation)
        except _OptimumFound as found:
            return found.optimum
        finally:
            evaluation.close()
        # No hyperplane held an optimum, and L is linear on the region that they leave. If it
        # slopes there it has no minimum, and weak duality says that the program is infeasible.
        if any(_slope(result, unknown) for unknown in self.unknowns):
            raise Infeasible
        anywhere = [_without(form, self.unknowns) for form in self.lam]
        return (yield from Subspace(self._search, anywhere, (), self._test).minimize())

    def side(self, hyperplane: Form) -> Algorithm[int]:
        """The sign of a form that involves the unknowns, at every optimum of the subspace."""
        terms = written_terms(hyperplane)
        unknown = next(u for u in self.unknowns if u in terms)
        monic = scale(hyperplane, divide(1, terms[unknown]))
        normal = tuple(written_terms(monic).get(u, 0) for u in self.unknowns)
        for side in (1, -1):  # a parallel hyperplane beyond one that was tested needs no test
            nearest = self._tested.get((normal, side))
            if nearest and (yield from sign_of(monic - nearest, self.step("recall"))) != -side:
                self._emit(Verdict, None, monic, side)
                break
        else:
            side = yield from self._test_hyperplane(monic, unknown)
            self._tested[normal, side] = monic
        return side * sign(terms[unknown])

    def _simulate(self, evaluation: Algorithm[Evaluation]) -> Algorithm[Evaluation]:
        """Run ℰ, locating its queries about the unknowns and passing the others on."""
        signs: list[int] | None = None
        while True:
            try:
                forms, step, blocks, _ = evaluation.send(signs)  # type: ignore[arg-type]
            except StopIteration as finished:
                return finished.value  # type: ignore[no-any-return]
            assert blocks is not None
            self._emit(QueriesPosed, tuple(forms), tuple(blocks))
            plain = [written_terms(form).keys().isdisjoint(self.unknowns) for form in forms]
            passed = [i for i, is_plain in enumerate(plain) if is_plain]
            answers = iter(
                (yield Batch([forms[i] for i in passed], step, [blocks[i] for i in passed]))
            )
            hyperplanes = [form for form, is_plain in zip(forms, plain) if not is_plain]
            sides = iter((yield from self._search.locate(hyperplanes, self)))
            signs = [next(answers if is_plain else sides) for is_plain in plain]

    def _test_hyperplane(self, hyperplane: Form, unknown: int) -> Algorithm[int]:
        """Minimise where the form is −ε, 0 and +ε, and compare. `unknown` has coefficient 1."""
        test = next(self._search.tests)
        self._emit(TestStarted, test, hyperplane, tuple(self.lam))
        # Each level has its own ε, infinitely smaller than those of the levels around it.
        index = self._search.first + self.level
        epsilon = Form.epsilon(index)
        others = [u for u in self.unknowns if u != unknown]
        solves, rises = {}, {}
        for shift in (-1, 0, 1):
            zero = add_multiple(hyperplane, -shift, epsilon)
            lam = [add_multiple(f, -written_terms(f).get(unknown, 0), zero) for f in self.lam]
            best = solves[shift] = yield from Subspace(self._search, lam, others, test).minimize()
            # The three minima differ only in their ε terms, so comparing them asks nothing.
            rises[shift] = _slope(best, epsilon_symbol(index))
            rise = scale(epsilon, rises[shift])
            self._emit(RestrictedSolved, test, shift, tuple(best.lam), best.x, rise)
        side = 1 if rises[1] < 0 else -1 if rises[-1] < 0 else 0
        self._emit(Verdict, test, hyperplane, side)
        if side == 0:
            raise _OptimumFound(balance(solves[0], solves[-1], rises[-1], solves[1], rises[1]))
        return side

    def _emit(self, event: Callable[..., object], *details: object) -> None:
        if self.context.monitor.listener is not None:
            self.context.monitor.emit(event(self.context.depth, self.level, *details))


def _slope(evaluation: Evaluation, symbol: int) -> Rational:
    """The coefficient of one of the search's own symbols in the value c·x + λ·gradient."""
    pairs = zip(evaluation.lam, evaluation.gradient)
    return sum(written_terms(form).get(symbol, 0) * g for form, g in pairs)


def _without(form: Form, symbols: Sequence[int]) -> Form:
    return from_terms({j: a for j, a in written_terms(form).items() if j not in symbols})
