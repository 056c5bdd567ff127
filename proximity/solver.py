"""Integer programs from start to end (sections 4 to 6), as one linear algorithm.

Make the data integral and the bounds finite, solve the relaxation over the blocks' integer hulls,
and round its optimal vertex. The answer names the argument that proves it.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from operator import sub
from typing import TYPE_CHECKING

from linquery.algebra.forms import ZERO, Form, add_multiple, combine, constant_form, defined
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Program, Vector
from linquery.rationals import common_denominator, simplify
from linquery.running.algorithms import Algorithm
from parametric.auto.method import auto
from parametric.blocks.base import Context, Infeasible
from parametric.prepare.layout import Layout, block_lp
from parametric.prepare.open_bounds import find_point, maximize
from parametric.prepare.recession import inward_direction
from parametric.prepare.senses import SignedCosts, in_program_terms
from parametric.solver import method_named
from proximity.auto.branching import MOST_ROWS, Branching
from proximity.auto.exhaustive import best_of, candidates
from proximity.auto.portfolio import relax_or_branch
from proximity.hulls import over_hulls
from proximity.methods import integer_optimum, round_relaxation
from proximity.preparation import (
    boxed,
    is_open,
    passes_lattice_test,
    safe_radius,
    with_implied_bounds,
    with_integer_data,
    without_lines,
)
from proximity.rounding.incumbent import ENUMERATION, LATTICE, RELAXATION, Incumbent

if TYPE_CHECKING:
    from linquery.replaying.resolver import Resolver


@dataclass(frozen=True)
class IntegerSolver:
    """A program with integer variables, its layout and a method. Call it to start a run."""

    program: Program
    layout: Layout
    method: str = "auto"

    def __post_init__(self) -> None:
        if len(self.program.integer) == len(self.program.names):
            return
        if self.method != "auto" or len(self.program.rows) > MOST_ROWS:
            raise InputError(
                "the model mixes integer and continuous variables, which is outside the paper: "
                f"only --method auto solves such a model, with up to {MOST_ROWS} rows; "
                "--relax drops integrality"
            )

    def __call__(self, monitor: Monitor, start: Vector | None = None) -> Algorithm[Answer]:
        """`start` is a feasible point, which the search then has to beat."""
        context = Context(method_named(self.method), monitor)
        return _IntegerRun(self.program, self.layout, context, start).solve(self._few_points)

    def resolver(self) -> Resolver:
        """For solving again and again, from earlier solutions."""
        from proximity.auto.warm_start import IntegerResolver

        return IntegerResolver(self)

    @cached_property
    def _few_points(self) -> list[Vector] | None:
        if self.method != "auto" or len(self.program.integer) < len(self.program.names):
            return None
        return candidates(self.program)


class _IntegerRun:
    """Points and objectives here are in the order of the layout."""

    def __init__(
        self, program: Program, layout: Layout, context: Context, start: Vector | None
    ) -> None:
        self._program, self._context = program, context
        self._mixed = len(program.integer) < len(program.names)
        if self._mixed:
            layout = Layout(range(len(program.rows)), (), range(len(program.names)))
        self._layout = _with_links(layout)
        self._variables = self._layout.variables()
        self._costs = SignedCosts(program, self._variables)[:]
        self._start = start and tuple(start[j] for j in self._variables)

    def solve(self, few_points: Sequence[Vector] | None) -> Algorithm[Answer]:
        try:
            answer = yield from self._solve() if few_points is None else self._compare(few_points)
        except Infeasible:
            answer = Answer("infeasible", proof=RELAXATION)
        if answer.status == "infeasible":
            farkas = find_point(block_lp(self._program, self._layout), self._context).farkas
            answer = answer if farkas is None else replace(answer, farkas=farkas, proof=RELAXATION)
        return self._restated(answer)

    def _compare(self, points: Sequence[Vector]) -> Algorithm[Answer]:
        if not points:
            return Answer("infeasible", proof=ENUMERATION)
        ordered = [tuple(point[j] for j in self._variables) for point in points]
        return Answer("optimal", (yield from best_of(ordered, self._costs)), proof=ENUMERATION)

    def _solve(self) -> Algorithm[Answer]:
        monitor, layout = self._context.monitor, self._layout
        program = with_integer_data(self._program)
        if program is None or not passes_lattice_test(program, monitor):
            return Answer("infeasible", proof=LATTICE)
        program = with_implied_bounds(program, monitor)
        if not is_open(program):
            return (yield from self._solve_bounded(program, self._costs, self._costs))
        lp = block_lp(program, layout)
        naive = yield from maximize(lp, self._costs, replace(self._context, method=auto))
        if naive.x is None:
            raise Infeasible
        center = self._restated(Answer("optimal", naive.x)).x or ()
        program, radius = without_lines(program, center), safe_radius(program, layout)
        # The tilt keeps ties from being broken towards the far sides of the box.
        objective = self._costs if naive.ray is None else [ZERO] * lp.size
        inward = inward_direction(program.rows, program.lower, program.upper)
        tilt = Form.epsilon(0)
        tilted = [add_multiple(f, inward[j], tilt) for f, j in zip(objective, self._variables)]
        if naive.ray is None:
            return (
                yield from self._solve_bounded(boxed(program, center, radius), objective, tilted)
            )
        answer = yield from self._any_point(program, center, radius, tilted)
        if answer.x is None:
            return answer
        k = common_denominator(naive.ray)
        return Answer("unbounded", answer.x, ray=tuple(simplify(k * a) for a in naive.ray))

    def _any_point(
        self, program: Program, center: Vector, radius: int, tilt: Sequence[Form]
    ) -> Algorithm[Answer]:
        """Small boxes are quick to search. Only the full radius can show that there is no point."""
        level, size = [ZERO] * len(tilt), 2
        while size < radius:
            with suppress(Infeasible):
                answer = yield from self._solve_bounded(boxed(program, center, size), level, tilt)
                if answer.x is not None:
                    return answer
            size *= size
        return (yield from self._solve_bounded(boxed(program, center, radius), level, tilt))

    def _solve_bounded(
        self, program: Program, objective: Sequence[Form], tilted: Sequence[Form]
    ) -> Algorithm[Answer]:
        context, has_costs = self._context, objective is self._costs

        def watch(x: Vector, incumbent: Incumbent) -> None:
            if has_costs:
                context.monitor.interim = lambda: self._interim(x, incumbent)

        lp = over_hulls(program, self._layout, integer_optimum, context.monitor)
        relaxation = yield from relax_or_branch(lp, objective, tilted, context, watch)
        if isinstance(relaxation, Incumbent):
            incumbent = relaxation
        else:
            watch(relaxation.x, incumbent := Incumbent())
            if has_costs and (start := self._start):
                loss = defined(combine(map(sub, relaxation.x, start), objective))
                yield from incumbent.offer(loss, lambda: start)
            if self._mixed:
                integer = {k for k, j in enumerate(self._variables) if j in program.integer}
                branching = Branching(lp, objective, tilted, relaxation, integer, incumbent)
                yield from branching.run(context.monitor)
            elif incumbent.proof is None:
                yield from round_relaxation(
                    lp, objective, tilted, relaxation, incumbent, context, is_vertex=has_costs
                )
        if incumbent.point is None:
            return Answer("infeasible", proof=incumbent.proof)
        return Answer("optimal", tuple(incumbent.point()), proof=incumbent.proof)

    def _interim(self, relaxed: Vector, incumbent: Incumbent) -> tuple[Vector | None, Form]:
        best = None if incumbent.point is None else tuple(incumbent.point())
        bound = combine(relaxed, self._costs, -incumbent.floor)
        bound = bound if self._program.maximize else -bound
        return self._restated(Answer("optimal", best)).x, bound + constant_form(
            self._program.offset
        )

    def _restated(self, answer: Answer) -> Answer:
        return in_program_terms(answer, self._program, self._variables, self._layout.rows())


def _with_links(layout: Layout) -> Layout:
    """Where nothing links the blocks, raise the largest one's rows to the top.

    Only the outermost search may treat ties as ties, and only it reports its best point.
    """
    while not layout.links and layout.parts:
        largest = max(layout.parts, key=lambda part: len(part.variables()))
        others = [part for part in layout.parts if part is not largest]
        layout = Layout(largest.links, [*largest.parts, *others], [*largest.loose, *layout.loose])
    return layout
