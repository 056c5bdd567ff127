"""Integer programs from start to end (sections 4 to 6), as one linear algorithm.

It is a pipeline: make the data integer, presolve, search by the run's method, and ask the
conditions of the certificate just as the checker will write them. So no answer is returned whose
proof does not hold at c.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import compress
from sys import maxsize
from typing import TYPE_CHECKING

from linquery.algebra.forms import ZERO, Form, add_multiple, constant_form
from linquery.algebra.packed import PackedForms, pack
from linquery.certificates.coding import Certificate
from linquery.certificates.steps import (
    BlockBound,
    DualBound,
    Listing,
    ProofStep,
    Proximity,
)
from linquery.checker.answers import check_numbers, integer_conditions
from linquery.checker.rejection import Rejected
from linquery.checker.steps import StepChecker
from linquery.errors import InputError, LinqueryError
from linquery.monitor import Monitor
from linquery.program import Answer, Program, Vector
from linquery.running.algorithms import Algorithm, Batch, Step
from parametric.auto.method import auto, handed_to_auto
from parametric.blocks.base import MOST_RECURSIVE_LEVELS, Context, check_levels
from parametric.prepare.layout import Layout, block_lp, block_names, local_program, renumbered
from parametric.prepare.open_bounds import find_point, maximize
from parametric.prepare.recession import tilted_inwards
from parametric.prepare.senses import SignedCosts, in_program_terms
from parametric.simplex.method import CONTRADICTION
from parametric.solver import method_named
from proximity.auto.exhaustive import TinyProgram, as_tiny, best_of
from proximity.auto.plugins import DEFAULT
from proximity.auto.searches import tables_suit
from proximity.branching.relaxations.dense import is_small, small_relaxation
from proximity.branching.rules.shifts import integer_ray
from proximity.hulls import over_hulls
from proximity.methods import optimize, optimize_block
from proximity.preparation import lacks_bound, with_implied_bounds, with_integer_data
from proximity.rounding.method import Rounding
from proximity.search.incumbent import ENUMERATION, LATTICE, RELAXATION, Incumbent, Proof
from proximity.search.proof_builder import ProofBuilder
from proximity.structure.enumeration import integer_points
from proximity.structure.strength import strong_blocks
from proximity.tables.box import boxed, safe_radius, without_lines
from proximity.task import Plugins, Task

if TYPE_CHECKING:
    from linquery.replaying.resolver import Resolver


@dataclass(frozen=True)
class IntegerSolver:
    """A program with integer variables, its layout and a method. Call it to start a run.

    `given` says that the layout's blocks are the user's choice.
    """

    program: Program
    layout: Layout
    method: str = "auto"
    given: bool = False
    plugins: Plugins = DEFAULT
    rounding: Callable[[Task], Rounding] = Rounding

    def __post_init__(self) -> None:
        if self.method != "auto":
            check_levels(self.layout.depth, MOST_RECURSIVE_LEVELS)
        if self.method != "auto" and not self.program.is_pure:
            raise InputError(
                "the model mixes integer and continuous variables, which is outside the paper: "
                "only --method auto solves such a model; --relax drops integrality"
            )

    def __call__(self, monitor: Monitor, start: Vector | None = None) -> Algorithm[Answer]:
        """`start` is a feasible point, which the search then has to beat."""
        return _IntegerRun(self, Context(method_named(self.method), monitor), start).solve()

    def resolver(self) -> Resolver:
        """The resolver, for solving again and again, from earlier solutions."""
        from proximity.auto.warm_start import IntegerResolver

        return IntegerResolver(self)

    def block_names(self) -> list[str]:
        """What the `block` of a query stands for."""
        (links, parts, loose), program = with_links(self.layout), self.program
        blocks = [*(part.variables() for part in parts), *([j] for j in loose)]
        named = [[program.names[j] for j in block] for block in blocks]
        return block_names(named, [program.rows[i] for i in links])

    def leading_layout(self) -> Layout:
        """The layout to report: that of branch and price, unless tables suit the program."""
        if self.method != "auto" or self.given:
            return self.layout

        @cache
        def priced() -> list[Layout]:
            scaled = with_integer_data(self.program) or self.program
            return strong_blocks(with_implied_bounds(scaled, Monitor())[0], self.layout)

        program = self.program
        if tables_suit(program, self.layout, priced) or not (blocks := priced()):
            return self.layout
        rows = {i for block in blocks for i in block.rows()}
        taken = {j for block in blocks for j in block.variables()}
        links = [i for i in range(len(program.rows)) if i not in rows]
        return Layout(links, blocks, [j for j in range(len(program.names)) if j not in taken])

    @cached_property
    def checker(self) -> StepChecker:
        """The checker of its proofs, which remembers the points of the blocks from run to run."""
        return StepChecker(self.program, _listed if self.tiny is None else self.tiny.listed)

    @cached_property
    def tiny(self) -> TinyProgram | None:
        """The program's points, if the default method can simply compare them."""
        applies = self.method == "auto" and self.plugins.lists_tiny and self.program.is_pure
        return as_tiny(self.program) if applies else None


class _IntegerRun:
    """Points, objectives and steps here are in the order of the layout."""

    def __init__(self, solver: IntegerSolver, context: Context, start: Vector | None) -> None:
        self._solver, self._program, self._context = solver, solver.program, context
        self._layout = with_links(solver.layout)
        self._variables = self._layout.variables()
        self._costs = SignedCosts(solver.program, self._variables)[:]
        self._start = start and tuple(start[j] for j in self._variables)
        self._proof, self._place = ProofBuilder(), 0

    def solve(self) -> Algorithm[Answer]:
        solver, monitor = self._solver, self._context.monitor
        if solver.tiny is not None:
            ordered = [tuple(x[j] for j in self._variables) for x in solver.tiny.candidates]
            best = (yield from best_of(ordered, self._costs)) if ordered else None
            return (yield from self._checked(best, ENUMERATION, Listing()))
        if (scaled := with_integer_data(self._program)) is None:
            return (yield from self._checked(None, LATTICE, None))
        program = local_program(scaled, self._layout)
        for presolver in solver.plugins.presolvers:
            if (presolved := presolver(program, monitor)) is None:
                continue
            if presolved.program is None:
                return (yield from self._checked(None, presolved.proof, presolved.step))
            program = presolved.program
            (self._place,) = self._proof.put(self._place, presolved.step, 1)
        layout, context = renumbered(self._layout), self._context
        incumbent = Incumbent(needs_steps=context.method is auto)
        task = Task(program, layout, self._costs, context, solver.plugins, incumbent, solver.given)
        if lacks_bound(program):
            return (yield from self._solve_without_bounds(task))
        return (yield from self._search(_with_hulls(task, program)))

    def _solve_without_bounds(self, task: Task) -> Algorithm[Answer]:
        """Solve a program that lacks a bound. Its LP says whether there is a ray, or a box."""
        program = task.program
        context = handed_to_auto(self._context, "for the variables without bounds")
        if is_small(program):  # the search goes on from the optimum that lies furthest inwards
            tilted = tilted_inwards(self._costs, program.rows, program.lower, program.upper)
            naive, tableau = yield from small_relaxation(program, tilted)
            task = replace(task, tableau=tableau)
        else:
            naive = yield from maximize(block_lp(program, task.layout), self._costs, context)
        if naive.status != "optimal":
            zeros, incumbent = [ZERO] * len(self._costs), Incumbent(needs_steps=True)
            task = replace(task, objective=zeros, context=context, incumbent=incumbent)
        if naive.x is not None and program.is_pure:
            cut = without_lines(program, naive.x)
            tilted = tilted_inwards(task.objective, cut.rows, cut.lower, cut.upper)
            box = boxed(cut, naive.x, safe_radius(program, task.layout))
            task = _with_hulls(replace(task, tilted=tilted), box)
        if naive.status == "optimal":
            return (yield from self._search(task))
        return (yield from self._search_for_point(task, naive.ray))

    def _search(self, task: Task) -> Algorithm[Answer]:
        incumbent = task.incumbent
        self._context.monitor.interim = lambda: self._interim(incumbent)
        if self._start:
            yield from incumbent.offer_point(self._start, self._costs)
        yield from optimize(task, self._solver.rounding)
        return (yield from self._proved(incumbent))

    def _search_for_point(self, task: Task, ray: Vector | None) -> Algorithm[Answer]:
        """Solve a program whose LP has a ray, or no point. Any integer point ends the search."""
        yield from task.incumbent.lower_ceiling(ZERO, Proof.of(RELAXATION, DualBound()))
        yield from task.search()
        if (x := task.incumbent.point()) is None:
            return (yield from self._proved(task.incumbent))
        assert ray is not None
        return self._restated(Answer("unbounded", x, ray=integer_ray(ray, range(len(ray)))))

    def _proved(self, incumbent: Incumbent) -> Algorithm[Answer]:
        assert incumbent.proof is not None, "every search has ended without a proof"
        x = incumbent.point()
        step = None if x is None and self._farkas is not None else (yield from incumbent.steps())
        return (yield from self._checked(x, incumbent.proof.name, step))

    def _checked(self, x: Vector | None, proof: str, step: ProofStep | None) -> Algorithm[Answer]:
        """The answer with its certificate, whose conditions are asked."""
        if x is None and (farkas := self._farkas) is not None:
            return self._restated(Answer("infeasible", farkas=farkas, proof=RELAXATION))
        answer = self._restated(Answer("infeasible" if x is None else "optimal", x, proof=proof))
        if isinstance(step, Proximity):
            return replace(answer, certificate=Certificate(step))
        answer = replace(answer, certificate=Certificate(self._root(step, answer.x)))
        try:
            check_numbers(self._program, answer)
            needed = dict.fromkeys(map(pack, integer_conditions(self._solver.checker, answer)))
        except Rejected as fault:
            raise LinqueryError(
                f"the solver's proof is rejected, which is a bug: {fault}"
            ) from fault
        needed.pop((), None)
        if 1 in (yield Batch(PackedForms(list(needed)), Step("certificate"), exact=True)):
            raise LinqueryError(
                f"the solver's proof fails at these costs. That is a bug, unless {CONTRADICTION}"
            )
        return answer

    def _root(self, step: ProofStep | None, x: Vector | None) -> ProofStep | None:
        """The proof for the program in its own order, which makes all of it one block.

        A tiny program was listed in its own order, and its checker knows the points in no other.
        """
        self._proof.put(self._place, step)
        step = self._proof.finish()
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
        best = self._restated(Answer("optimal", incumbent.point())).x
        if (bound := incumbent.bound) is None:
            return best, None
        offset = constant_form(self._program.offset)
        return best, add_multiple(offset, 1 if self._program.maximize else -1, bound)

    def _restated(self, answer: Answer) -> Answer:
        return in_program_terms(answer, self._program, self._variables, self._layout.rows())


def _with_hulls(task: Task, box: Program) -> Task:
    """The task with its relaxation over hulls within these bounds, if all variables are integer."""
    search = partial(optimize_block, task.plugins)
    unboxed = None if box is task.program else task.program
    hulls = partial(over_hulls, box, task.layout, search, task.context.monitor, unboxed)
    return replace(task, hulls=hulls) if box.is_pure else task


def _listed(program: Program) -> Sequence[Vector]:
    """The points of a program that a search has listed."""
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
