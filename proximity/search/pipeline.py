"""Integer programs from start to end (sections 4 to 6), as one linear algorithm.

It is a pipeline: make the data integer, presolve, search by the run's method, and ask the
conditions of the certificate just as the checker will write them. So no answer is returned whose
proof does not hold at c.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import compress
from sys import maxsize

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
from linquery.checker.answers import allowed_gain, check_numbers, integer_conditions
from linquery.checker.rejection import Rejected
from linquery.checker.steps import StepChecker
from linquery.errors import InputError, LinqueryError
from linquery.monitor import Monitor
from linquery.program import Answer, Program, Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Batch, Step
from parametric.auto.method import auto, handed_to_auto
from parametric.blocks.base import MOST_RECURSIVE_LEVELS, Context, check_levels
from parametric.prepare.layout import Layout, block_lp, local_program, renumbered
from parametric.prepare.open_bounds import find_point, maximize
from parametric.prepare.recession import tilted_inwards
from parametric.prepare.senses import SignedCosts, in_program_terms
from parametric.simplex.method import CONTRADICTION
from parametric.solver import method_named
from proximity.auto.exhaustive import TinyProgram, as_tiny
from proximity.auto.plugins import DEFAULT
from proximity.branching.relaxations.dense import is_small, small_relaxation
from proximity.branching.rules.shifts import integer_ray
from proximity.hulls import over_hulls
from proximity.methods import optimize, optimize_block
from proximity.preparation import lacks_bound, with_integer_data
from proximity.rounding.method import Rounding
from proximity.search.incumbent import ENUMERATION, LATTICE, RELAXATION, Incumbent, Proof, Tolerance
from proximity.search.proof_builder import ProofBuilder
from proximity.structure.enumeration import integer_points
from proximity.tables.box import boxed, safe_radius, without_lines
from proximity.task import Plugins, Task


@dataclass(frozen=True)
class Setup:
    """A program with integer variables, its layout and a method.

    `given` says that the layout's blocks are the user's choice.
    """

    program: Program
    layout: Layout
    method: str = "auto"
    given: bool = False
    plugins: Plugins = DEFAULT
    rounding: Callable[[Task], Rounding] = Rounding

    def __post_init__(self) -> None:
        if self.follows_paper:
            check_levels(self.layout.depth, MOST_RECURSIVE_LEVELS)
        if self.follows_paper and not self.program.is_pure:
            raise InputError(
                "the model mixes integer and continuous variables, which is outside the paper: "
                "only the methods auto and guided solve such a model; --relax drops integrality"
            )

    @property
    def follows_paper(self) -> bool:
        """Whether the method is one of the paper's."""
        return method_named(self.method) is not auto

    @cached_property
    def checker(self) -> StepChecker:
        """The checker of its proofs, which remembers the points of the blocks from run to run."""
        return StepChecker(self.program, _listed if self.tiny is None else self.tiny.listed)

    @cached_property
    def tiny(self) -> TinyProgram | None:
        """The program's points, if the default method can simply compare them."""
        applies = not self.follows_paper and self.plugins.lists_tiny and self.program.is_pure
        return as_tiny(self.program) if applies else None


class IntegerRun:
    """Points, objectives and steps here are in the order of the layout."""

    def __init__(
        self, solver: Setup, monitor: Monitor, start: Vector | None, gap: Rational
    ) -> None:
        self._solver, self._program = solver, solver.program
        self._context = Context(method_named(solver.method), monitor)
        offset = solver.program.offset * (1 if solver.program.maximize else -1)
        self._tolerance = (
            Tolerance(gap, offset) if gap and not solver.follows_paper else Tolerance()
        )
        self._layout = with_links(solver.layout)
        self._variables = self._layout.variables()
        self._costs = SignedCosts(solver.program, self._variables)[:]
        self._start = start and tuple(start[j] for j in self._variables)
        self._proof, self._place = ProofBuilder(), 0

    def solve(self) -> Algorithm[Answer]:
        solver, monitor = self._solver, self._context.monitor
        if solver.tiny is not None:
            best = yield from solver.tiny.best(self._program.maximize)
            ordered = None if best is None else tuple(best[j] for j in self._variables)
            return (yield from self._checked(ordered, ENUMERATION, Listing()))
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
        incumbent = Incumbent(context.method is auto, self._tolerance)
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
        yield from self._optimize(task)
        return (yield from self._proved(incumbent))

    def _optimize(self, task: Task) -> Algorithm[None]:
        return optimize(task, self._solver.rounding)

    def _search_for_point(self, task: Task, ray: Vector | None) -> Algorithm[Answer]:
        """Solve a program whose LP has a ray, or no point. Any integer point ends the search."""
        yield from task.incumbent.lower_ceiling(ZERO, Proof.of(RELAXATION, DualBound()))
        yield from task.search()
        if (x := task.incumbent.point()) is None:
            return (yield from self._proved(task.incumbent))
        assert ray is not None
        answer = Answer("unbounded", x, ray=integer_ray(ray, range(len(ray))))
        return (yield from self._asked(self._restated(answer)))

    def _proved(self, incumbent: Incumbent) -> Algorithm[Answer]:
        assert incumbent.proof is not None, "every search has ended without a proof"
        x = incumbent.point()
        step = None if x is None and self._farkas is not None else (yield from incumbent.steps())
        bound = yield from incumbent.open_bound()
        return (yield from self._checked(x, incumbent.proof.name, step, bound))

    def _checked(
        self, x: Vector | None, proof: str, step: ProofStep | None, bound: Form | None = None
    ) -> Algorithm[Answer]:
        """The answer with its certificate, which shows that no point beats x or else the bound."""
        if x is None and (farkas := self._farkas) is not None:
            return self._restated(Answer("infeasible", farkas=farkas, proof=RELAXATION))
        answer = self._restated(Answer("infeasible" if x is None else "optimal", x, proof=proof))
        if bound is not None and answer.objective is not None:
            answer = replace(answer, status="limit", bound=self._stated(bound))
        gain = allowed_gain(self._program, answer)
        root = step if isinstance(step, Proximity) else self._root(step, answer.x, gain)
        return (yield from self._asked(replace(answer, certificate=Certificate(root))))

    def _asked(self, answer: Answer) -> Algorithm[Answer]:
        """The answer, once its numbers are checked and its certificate's conditions are asked."""
        forms = () if answer.lacks_certificate else integer_conditions(self._solver.checker, answer)
        try:
            check_numbers(self._program, answer)
            needed = dict.fromkeys(map(pack, forms))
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

    def _root(self, step: ProofStep | None, x: Vector | None, gain: Form) -> ProofStep | None:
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
            dict(compress(enumerate(x), x)), blocks=[BlockBound(variables, rows, step, gain)]
        )

    @cached_property
    def _farkas(self) -> Vector | None:
        context = handed_to_auto(self._context, "to look for Farkas multipliers")
        return find_point(block_lp(self._program, self._layout), context).farkas

    def _interim(self, incumbent: Incumbent) -> tuple[Vector | None, Form | None]:
        best = self._restated(Answer("optimal", incumbent.point())).x
        return best, None if incumbent.bound is None else self._stated(incumbent.bound)

    def _stated(self, value: Form) -> Form:
        """A value of the searches as one of the program's objective."""
        offset = constant_form(self._program.offset)
        return add_multiple(offset, 1 if self._program.maximize else -1, value)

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
