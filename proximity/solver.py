"""Integer programs from start to end (sections 4 to 6), as one linear algorithm.

Make the data whole, search by the run's method, and ask the conditions of the certificate just as
the checker will write them. So no answer is returned whose proof does not hold at c.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from sys import maxsize
from typing import TYPE_CHECKING, TypeAlias

from linquery.algebra.forms import ZERO, Form, add_multiple, combine, constant_form, defined
from linquery.algebra.packed import PackedForms, pack
from linquery.certificates.coding import Certificate
from linquery.certificates.steps import (
    BlockBound,
    DualBound,
    Implied,
    Listing,
    ProofStep,
    Propagation,
    Proximity,
)
from linquery.checker.answers import integer_conditions
from linquery.checker.rejection import Rejected, require
from linquery.checker.steps import StepChecker
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Program, Vector
from linquery.rationals import common_denominator, simplify
from linquery.running.algorithms import Algorithm, Batch, Step
from parametric.auto.method import auto, handed_to_auto
from parametric.blocks.base import MOST_RECURSIVE_LEVELS, Context, check_levels
from parametric.prepare.layout import Layout, block_lp, block_names, local_program, renumbered
from parametric.prepare.open_bounds import find_point, maximize
from parametric.prepare.ranges import crosses
from parametric.prepare.recession import tilted_inwards
from parametric.prepare.senses import SignedCosts, in_program_terms
from parametric.simplex.method import CONTRADICTION
from parametric.solver import method_named
from proximity.auto.exhaustive import TinyProgram, as_tiny, best_of
from proximity.branching.dense_nodes import is_small, small_relaxation
from proximity.methods import DEEP, IntegerTask, branching, has_few_links, search
from proximity.preparation import (
    boxed,
    is_open,
    lattice_refutation,
    safe_radius,
    with_implied_bounds,
    with_integer_data,
    without_lines,
)
from proximity.rounding.incumbent import ENUMERATION, LATTICE, RELAXATION, Incumbent
from proximity.rounding.method import PaperMethod
from proximity.structure.enumeration import integer_points

if TYPE_CHECKING:
    from linquery.replaying.resolver import Resolver

Rounder: TypeAlias = Callable[[IntegerTask, Incumbent, Context], PaperMethod]


@dataclass(frozen=True)
class IntegerSolver:
    """A program with integer variables, its layout and a method. Call it to start a run.

    `given` says that the layout's blocks are the user's choice.
    """

    program: Program
    layout: Layout
    method: str = "auto"
    given: bool = False
    rounder: Rounder = PaperMethod

    def __post_init__(self) -> None:
        if self.method != "auto":
            check_levels(self.layout.depth, MOST_RECURSIVE_LEVELS)
        if self.method != "auto" and len(self.program.integer) < len(self.program.names):
            raise InputError(
                "the model mixes integer and continuous variables, which is outside the paper: "
                "only --method auto solves such a model; --relax drops integrality"
            )

    def __call__(self, monitor: Monitor, start: Vector | None = None) -> Algorithm[Answer]:
        """`start` is a feasible point, which the search then has to beat."""
        return _IntegerRun(self, Context(method_named(self.method), monitor), start).solve()

    def resolver(self) -> Resolver:
        """For solving again and again, from earlier solutions."""
        from proximity.auto.warm_start import IntegerResolver

        return IntegerResolver(self)

    def block_names(self) -> list[str]:
        """What the `block` of a query stands for."""
        (links, parts, loose), program = with_links(self.layout), self.program
        blocks = [*(part.variables() for part in parts), *([j] for j in loose)]
        named = [[program.names[j] for j in block] for block in blocks]
        return block_names(named, [program.rows[i] for i in links])

    def leading_layout(self) -> Layout:
        """The layout, or the blocks of branch and price if the default method prefers those."""
        if self.method != "auto" or self.given or has_few_links(self.program, self.layout):
            return self.layout
        program = with_implied_bounds(with_integer_data(self.program) or self.program, Monitor())[0]
        task = IntegerTask(program, self.layout, (), program, ())
        if task.tables_lead or not task.blocks:
            return self.layout
        rows = {i for block in task.blocks for i in block.rows()}
        taken = {j for block in task.blocks for j in block.variables()}
        links = [i for i in range(len(program.rows)) if i not in rows]
        return Layout(links, task.blocks, [j for j in range(len(program.names)) if j not in taken])

    @cached_property
    def checker(self) -> StepChecker:
        """It remembers the points of the blocks from run to run."""
        return StepChecker(self.program, _listed if self.tiny is None else self.tiny.listed)

    @cached_property
    def tiny(self) -> TinyProgram | None:
        """The program's points, if the default method can simply compare them."""
        if self.method != "auto" or len(self.program.integer) < len(self.program.names):
            return None
        return as_tiny(self.program)


class _IntegerRun:
    """Points, objectives and steps here are in the order of the layout."""

    def __init__(self, solver: IntegerSolver, context: Context, start: Vector | None) -> None:
        self._solver, self._program, self._context = solver, solver.program, context
        self._layout = with_links(solver.layout)
        self._variables = self._layout.variables()
        self._costs = SignedCosts(solver.program, self._variables)[:]
        self._start = start and tuple(start[j] for j in self._variables)
        self._implied: list[Implied] = []

    def solve(self) -> Algorithm[Answer]:
        tiny, monitor = self._solver.tiny, self._context.monitor
        if tiny is not None:
            ordered = [tuple(point[j] for j in self._variables) for point in tiny.candidates]
            best = (yield from best_of(ordered, self._costs)) if ordered else None
            return (yield from self._certain(best, ENUMERATION, Listing()))
        whole = with_integer_data(self._program)
        if whole is None:
            return (yield from self._certain(None, LATTICE, None))
        program = local_program(whole, self._layout)
        if (refutation := lattice_refutation(program, monitor)) is not None:
            return (yield from self._certain(None, LATTICE, refutation))
        program, self._implied = with_implied_bounds(program, monitor)
        if self._implied and crosses(program.lower, program.upper):
            return (yield from self._certain(None, RELAXATION, None))
        layout, costs = renumbered(self._layout), self._costs
        task = IntegerTask(program, layout, costs, program, costs, self._solver.given)
        return (yield from self._solve_open(task) if is_open(program) else self._search(task))

    def _solve_open(self, task: IntegerTask) -> Algorithm[Answer]:
        """The LP says whether there is a ray. If so any point will do, and otherwise a near one."""
        program = task.program
        context = handed_to_auto(self._context, "to bound the open variables")
        if is_small(program):  # the search goes on from the optimum that lies furthest inwards
            tilted = tilted_inwards(self._costs, program.rows, program.lower, program.upper)
            naive, root = yield from small_relaxation(program, tilted)
            task = replace(task, root=root)
        else:
            naive = yield from maximize(block_lp(program, task.layout), self._costs, context)
        objective = self._costs if naive.status == "optimal" else [ZERO] * len(self._costs)
        task = replace(task, objective=objective, tilted=objective)
        if naive.x is None:
            step = yield from self._by_branching(task, Incumbent())
            return (yield from self._certain(None, RELAXATION, step))
        answer, cut = None, program
        has_tables = self._context.method is not auto or task.layout.depth <= DEEP
        if has_tables and len(program.integer) == len(program.lower):
            radius = safe_radius(program, task.layout)
            cut = without_lines(program, naive.x)
            tilted = tilted_inwards(objective, cut.rows, cut.lower, cut.upper)
            task = replace(task, boxed=boxed(cut, naive.x, radius), tilted=tilted)
        if naive.ray is not None:
            answer = yield from self._near_point(replace(task, program=cut), naive.x)
        answer = answer or (yield from self._search(task))
        if naive.ray is None or answer.x is None:
            return answer
        k = common_denominator(naive.ray)
        ray = self._restated(Answer("unbounded", ray=tuple(simplify(k * a) for a in naive.ray))).ray
        return Answer("unbounded", answer.x, ray=ray)

    def _near_point(self, task: IntegerTask, x: Vector) -> Algorithm[Answer | None]:
        """A point needs no proof, and small boxes are quick to search."""
        context = handed_to_auto(self._context, "to find a point of an unbounded program")
        for size in (2, 4, 16):
            small, near = boxed(task.program, x, size), Incumbent()
            yield from search(replace(task, program=small, boxed=small), near, context)
            if near.point is not None:
                return self._restated(Answer("unbounded", tuple(near.point())))
        return None

    def _search(self, task: IntegerTask) -> Algorithm[Answer]:
        incumbent, has_costs = Incumbent(), task.objective is self._costs
        if has_costs:
            self._context.monitor.interim = lambda: self._interim(incumbent)
        if has_costs and (start := self._start):
            yield from incumbent.offer(defined(combine(start, self._costs)), lambda: start)
        context = self._context
        paper = None if context.method is auto else self._solver.rounder(task, incumbent, context)
        yield from search(task, incumbent, context) if paper is None else paper.run()
        x, proof = incumbent.point and tuple(incumbent.point()), incumbent.proof or RELAXATION
        if x is not None and not has_costs:
            return self._restated(Answer("unbounded", x))
        if x is None and self._farkas is not None:
            return (yield from self._certain(None, proof, None))
        # Tables are no proof if they lean on the box or on the radius.
        if answer := (yield from self._answer(x, proof, (yield from incumbent.steps()))):
            return answer
        if paper is not None and (helper := (yield from paper.other_proof())) is not None:
            if helper.value is not None and (yield from incumbent.is_beaten_by(helper.value)):
                paper.refuted()
            elif answer := (yield from self._answer(x, proof, (yield from helper.steps()))):
                return answer
            incumbent = helper
        elif paper is not None:
            trusted = Answer("infeasible" if x is None else "optimal", x, proof=proof)
            return replace(self._restated(trusted), certificate=Certificate(Proximity()))
        again = Incumbent()
        again.value, again.point = incumbent.value, incumbent.point
        step = yield from self._by_branching(task, again)
        x = again.point and tuple(again.point())
        return (yield from self._certain(x, again.proof or proof, step))

    def _by_branching(self, task: IntegerTask, incumbent: Incumbent) -> Algorithm[ProofStep | None]:
        context = handed_to_auto(self._context, "for a proof by branching")
        yield from branching(task, incumbent, context)
        return (yield from incumbent.steps())

    def _certain(self, x: Vector | None, proof: str, step: ProofStep | None) -> Algorithm[Answer]:
        answer = yield from self._answer(x, proof, step)
        if answer is None:
            raise InputError(CONTRADICTION)
        return answer

    def _answer(
        self, x: Vector | None, proof: str, step: ProofStep | None
    ) -> Algorithm[Answer | None]:
        """The answer with its certificate, if that holds at c."""
        if x is None and (farkas := self._farkas) is not None:
            return self._restated(Answer("infeasible", farkas=farkas, proof=RELAXATION))
        answer = self._restated(Answer("infeasible" if x is None else "optimal", x, proof=proof))
        answer = replace(answer, certificate=Certificate(self._root(step, answer.x)))
        try:
            needed = dict.fromkeys(map(pack, integer_conditions(self._solver.checker, answer)))
        except Rejected:
            return None
        needed.pop((), None)
        signs = yield Batch(PackedForms(list(needed)), Step("certificate"), exact=True)
        return None if 1 in signs else answer

    def _root(self, step: ProofStep | None, x: Vector | None) -> ProofStep | None:
        """The step for the program in its own order, which makes all of it one block.

        A tiny program was listed in its own order, and its checker knows the points in no other.
        """
        step = Propagation(self._implied, step) if self._implied else step
        variables, rows = self._variables, self._layout.rows()
        if self._solver.tiny or (variables == sorted(variables) and rows == sorted(rows)):
            return step
        if x is None:
            return DualBound(
                blocks=[BlockBound(variables, rows, step, constant_form(-1))], farkas=1
            )
        return DualBound(
            dict(compress(enumerate(x), x)), blocks=[BlockBound(variables, rows, step)]
        )

    @cached_property
    def _farkas(self) -> Vector | None:
        context = handed_to_auto(self._context, "to look for Farkas multipliers")
        return find_point(block_lp(self._program, self._layout), context).farkas

    def _interim(self, incumbent: Incumbent) -> tuple[Vector | None, Form | None]:
        best = self._restated(Answer("optimal", incumbent.point and tuple(incumbent.point()))).x
        if (bound := incumbent.bound) is None:
            return best, None
        offset = constant_form(self._program.offset)
        return best, add_multiple(offset, 1 if self._program.maximize else -1, bound)

    def _restated(self, answer: Answer) -> Answer:
        return in_program_terms(answer, self._program, self._variables, self._layout.rows())


def _listed(program: Program) -> Sequence[Vector]:
    """The points of a program that a search has listed, perhaps within wider bounds."""
    program = with_implied_bounds(program, Monitor())[0] if is_open(program) else program
    require(not is_open(program), "the block was listed within a box")
    return integer_points(program.rows, program.lower, program.upper, maxsize, maxsize) or []


def with_links(layout: Layout) -> Layout:
    """Where nothing links the blocks, raise the largest one's rows to the top.

    Only the outermost search may treat ties as ties, and only it reports its best point.
    """
    while not layout.links and layout.parts:
        largest = max(layout.parts, key=lambda part: len(part.variables()))
        others = [part for part in layout.parts if part is not largest]
        layout = Layout(largest.links, [*largest.parts, *others], [*largest.loose, *layout.loose])
    return layout
