"""What `Tree.replay` returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import Any, Literal

from gmpy2 import mpq

from linquery.algebra.feasibility import FeasibleSet
from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.errors import InputError
from linquery.monitor import Stats
from linquery.outputs.named import ASSUMPTIONS, NamedAnswer, assumed
from linquery.outputs.plain import Number, plain
from linquery.program import Answer, Program, RegionCorner, Vector
from linquery.rationals import as_mpq
from linquery.replaying.baseline import Baseline
from linquery.replaying.scenario import Scenario
from linquery.replaying.stored import Certified
from linquery.running.algorithms import Step
from linquery.running.results import convert_result, evaluate
from linquery.support.printing import Displayed
from linquery.trees.structure import RELAXED, Branch
from linquery.trees.with_solver import TreeWithSolver

WAYS = {
    "path": "followed the tree",
    "certificate": "by a stored certificate",
    "warm": "by a warm start",
    "fresh": "solved afresh",
}
"""Each value of `Replay.how` in words."""

_NO_PROGRAM = "the tree is about a function, not a program: use .result"


@dataclass(frozen=True)
class Change:
    """A comparison that held before and fails for the new costs."""

    condition: str
    """What held before, in the user's names."""
    node: int | None = None
    """The node that asks; None for a condition of the tree's domain."""
    step: Step | None = None
    block: int | None = None

    def __str__(self) -> str:
        where = "the tree's domain" if self.node is None else f"node {self.node}"
        return f"{self.condition} no longer holds ({where})"


class Replay(NamedAnswer, Displayed):
    """The result for one cost vector. Its parts are computed when they are asked for."""

    def __init__(
        self,
        tree: TreeWithSolver,
        costs: Scenario,
        symbolic: Any,
        work: int | Stats,
        left_at: Branch | None = None,
        how: Literal["path", "certificate", "warm", "fresh"] = "path",
        certified: Certified | None = None,
        duals: tuple[Sequence[int], int] | None = None,
    ) -> None:
        """`certified` has the answer `symbolic`. `duals` are as a `Resolved` has them."""
        self._tree, self._scenario, self._work, self._left_at = tree, costs, work, left_at
        self._known, self._certified, self._duals = symbolic, certified, duals
        self.how = how
        """Which way gave the result: "path", "certificate", "warm" or "fresh"."""

    @property
    def costs(self) -> tuple[mpq, ...]:
        """The whole cost vector."""
        return tuple(map(mpq, self._scenario.costs))

    @property
    def at(self) -> dict[str, mpq] | None:
        """The value of each parameter. None if there are none, or none that give these costs."""
        parameters, values = self._scenario.parameters, self._scenario.vector
        return None if parameters is None else dict(zip(parameters.names, map(mpq, values)))

    @property
    def assumptions(self) -> tuple[str, ...]:
        """A sentence for each thing that the result takes for granted, as of a `Custom` block."""
        return assumed(self._tree.program, self._tree.settings)

    @property
    def relaxation(self) -> bool:
        """Whether the tree is about a model with its integrality dropped."""
        return self._tree.program is not None and RELAXED in self._tree.settings

    @property
    def followed(self) -> bool:
        """Whether a recorded leaf was reached by its path."""
        return self.how == "path"

    @property
    def stats(self) -> Stats:
        """The queries on the way to the leaf, one a round; or the conditions of the certificate
        that were looked at; or the work of the solver."""
        return Stats(self._work, self._work) if isinstance(self._work, int) else self._work

    @cached_property
    def symbolic(self) -> Any:
        """The result with its forms. They are in the parameters unless `at` is None."""
        return convert_result(self._with_forms, lambda form: form)

    @cached_property
    def result(self) -> Any:
        """The result with each form evaluated at the costs."""
        return evaluate(self._with_forms, self._scenario.vector)

    @cached_property
    def changed(self) -> Change | None:
        """The first comparison that these costs answer unlike the tree's own.

        If there is none, or the tree has no costs, it is the one at which they left the tree.
        """
        tree, baseline = self._tree, Baseline.of(self._tree)
        scenario = baseline.rebased(self._scenario)
        if not baseline.speaks_of(scenario):
            return Change(f"c = c({', '.join(tree.names or ())})")
        if not baseline.admits(scenario):
            return Change(tree.domain.violation(scenario.vector, tree.names) or "")
        if (branch := baseline.route.first_change(scenario, self._left_at)) is None:
            return None
        holds = scenario.values.holds
        failed = (one for one in tree.answers(*branch) if holds(tree.form(one[0])) != one[1])
        before = tree.condition(*next(failed)).format(tree.names)
        return Change(before, branch.node, tree.step[branch.node], tree.block[branch.node])

    @cached_property
    def still_optimal(self) -> bool | None:
        """Whether the x recorded for the tree's own costs is optimal for these too.

        None if the tree has no such x.
        """
        baseline = Baseline.of(self._tree)
        leaf = baseline.route.leaf
        if baseline.answers is None or leaf is None or leaf.result.status != "optimal":
            return None
        own = baseline.answers.stored(leaf.result)
        if baseline.speaks_of(self._scenario):
            return self.objective == own.objective(baseline.rebased(self._scenario))
        value = sum(map(mul, self._scenario.costs, own.answer.x or ()), self.program.offset)
        return self.objective == value

    @property
    def program(self) -> Program:
        """The program that the tree is about."""
        if self._tree.program is None:
            raise AttributeError(_NO_PROGRAM)
        return self._tree.program

    @property
    def symbols(self) -> tuple[tuple[str, ...], Vector]:
        """For a program: the names and the values of what its forms are in."""
        parameters = self._scenario.parameters
        return (parameters or self.program).names, self._scenario.vector

    @property
    def x(self) -> tuple[mpq, ...] | None:
        """For a program: the optimal point, or a feasible one if it is unbounded."""
        return as_mpq(self._answer.x) if self._certified is None else self._certified.x

    @cached_property
    def objective(self) -> mpq | None:
        """For a program: the optimal value."""
        if self._certified is not None:
            return self._certified.objective(self._scenario)
        form = self._answer.objective
        return None if form is None else self._scenario.values.value(form)

    @cached_property
    def duals(self) -> tuple[mpq, ...] | None:
        """For a linear program: the dual value of each row."""
        if self._duals is not None:
            return tuple(mpq(a, self._duals[1]) for a in self._duals[0])
        answer = self._answer if self._certified is None else self._with_forms
        if answer.corners is not None and not answer.needs_integrality:
            return _mixed_duals(answer.corners, self._scenario.vector)
        return (
            None if answer.duals is None else tuple(map(self._scenario.values.value, answer.duals))
        )

    @cached_property
    def _with_forms(self) -> Any:
        return self._known if self._certified is None else self._certified.with_forms()

    @property
    def _answer(self) -> Answer:
        if not isinstance(self._known, Answer):
            raise AttributeError(_NO_PROGRAM)
        return self._known

    @property
    def _on_trust(self) -> bool:
        return self.followed and self._answer.lacks_certificate

    def _data(self, number: Number, duals: bool = True, zeros: bool = True) -> dict[str, Any]:
        changed = None if self.changed is None else self.changed.condition
        data = {"how": self.how, "followed": self.followed, "changed": changed}
        if self._tree.program is None:
            rest = {ASSUMPTIONS: list(self.assumptions)} if self.assumptions else {}
            return rest | {"result": plain(self.result, number), "stats": plain(self.stats)} | data
        data |= {"on_trust": self._on_trust, "still_optimal": self.still_optimal}
        data["relaxation"] = self.relaxation
        return super()._data(number, duals, zeros) | data

    def __repr__(self) -> str:
        status = f"{self.status}, " if isinstance(self._known, Answer) else ""
        status += "for the relaxation, " * self.relaxation
        return f"<Replay: {status}{WAYS[self.how]}{self._caveat}>"


def _mixed_duals(corners: tuple[RegionCorner, ...], values: Vector) -> tuple[mpq, ...]:
    """The mixture of corners that gives the parameters' values also mixes optimal duals."""
    entries = zip(*(corner.point for corner in corners))
    gaps = [Form(row, -value) for row, value in zip(entries, (*values, 1))]
    system = [*gaps, *(-form for form in (*gaps, *Form.costs(len(corners))))]
    found = FeasibleSet.whole(range(len(corners))).meet(dict(enumerate(map(Inequality, system))))
    if not isinstance(found, FeasibleSet):
        raise InputError("the tree is damaged: a leaf's cell reaches beyond its corners")
    weights = list(found.witness().values())
    columns = zip(*(corner.duals or () for corner in corners))
    return tuple(mpq(sum(map(mul, weights, column))) for column in columns)
