"""Looking for a point that refutes an answer which the checker could not prove.

The candidates are the other leaves' points, and what a solver finds at some costs. The solver is
not trusted: `checker.rivals` confirms a counterexample by substitution.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import mul

from linquery.algebra.inequalities import Inequality
from linquery.checker.premises import Premises
from linquery.checker.rivals import compare_at, compare_on_cell, is_feasible
from linquery.driver import Solver, run
from linquery.errors import LimitError
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Answer, Program, Vector
from linquery.rationals import common_denominator, divide, floor, magnitude
from linquery.trees.parameters import cost_form, costs_at
from linquery.trees.prover import Prover
from linquery.trees.structure import Branch, Leaf, Structure

# Shares of the time, so that neither the solves nor the comparisons can starve the other.
_FIRST_LOOK, _LAST_LOOK = 1 / 3, 1 / 4


class CounterexampleSearch:
    """One attempt on one tree. `run` raises Rejected if it succeeds.

    It is about the leaves without a certificate, and a `suspect` one whose certificate has failed.
    """

    def __init__(
        self,
        tree: Structure,
        program: Program,
        solver: Solver[Answer] | None,
        suspect: object = None,
    ) -> None:
        self._tree, self._program, self._solver, self._suspect = tree, program, solver, suspect
        self.branch: Branch | None = None
        """The leaf that is being compared."""
        self.solved = 0
        """The cost vectors at which the solver ran to its end."""
        self.no_solver = None if solver else "the tree has no solver"
        """Why the search runs no solver, or no longer."""
        self.cut_short = False
        """Whether a limit kept the search from trying everything."""

    def run(self, costs: Sequence[Vector], seconds: float) -> None:
        """Compare the leaves, solve at the costs and the doubtful witnesses, and compare again."""
        tree, clock = self._tree, Monitor(time_limit=seconds)
        rivals = {(leaf.result.x, leaf.result.ray): leaf.result for leaf in tree.leaves}

        def within(share: float, work: Callable[[], None]) -> None:
            try:
                Monitor(time_limit=share * (clock.remaining() or 0)).enforce(work)
            except LimitError:
                self.cut_short = True

        within(_FIRST_LOOK, lambda: self._compare_at(costs, list(rivals.values())))
        witnesses = [leaf.witness for leaf in tree.leaves if self._is_doubtful(leaf)]
        waiting = list(dict.fromkeys([*costs, *witnesses]))
        for k, c in enumerate(waiting):
            left = (clock.remaining() or 0) - _LAST_LOOK * seconds
            if self.no_solver is not None or left <= 0:
                self.cut_short |= self.no_solver is None
                break
            # One hard solve must not starve the others.
            found = self._solve(c, left / min(2, len(waiting) - k))
            if found is not None and (found.x, found.ray) not in rivals:
                rivals[found.x, found.ray] = found
                self._compare_at([c], [found])
        within(1, lambda: self._compare_everywhere(list(rivals.values())))

    def _solve(self, c: Vector, seconds: float) -> Answer | None:
        """A feasible point that the solver finds at c, even if it is stopped."""
        assert self._solver is not None
        solver, monitor, answer = self._solver, Monitor(time_limit=seconds), None
        costs = costs_at(self._tree.parameters, c)
        try:
            answer = monitor.enforce(lambda: run(solver(monitor), ExactOracle(costs), monitor))
            self.solved += 1
        except LimitError:
            self.cut_short = True
            answer = Answer("optimal", monitor.interim()[0]) if monitor.interim else None
        except Exception as error:  # a solver that refuses the program, or fails, shows nothing
            self.no_solver = f"the solver stopped: {error}"
        return answer if answer is not None and is_feasible(self._program, answer) else None

    def _is_doubtful(self, leaf: Leaf) -> bool:
        return bool(leaf.result.lacks_certificate) or leaf is self._suspect

    def _doubtful(self) -> Iterator[tuple[Leaf, Premises]]:
        for branch, end, trail in self._tree.walk():
            self.branch = branch
            if isinstance(end, Leaf) and self._is_doubtful(end):
                yield end, Premises(self._tree, trail)

    def _compare_at(self, costs: Sequence[Vector], rivals: Sequence[Answer]) -> None:
        for leaf, premises in self._doubtful():
            for c in [*costs, leaf.witness]:
                moved = map(partial(self._far_enough, leaf.result, c), rivals)
                compare_at(self._program, leaf.result, premises, moved, c)

    def _compare_everywhere(self, rivals: Sequence[Answer]) -> None:
        program, sense = self._program, 1 if self._program.maximize else -1
        for leaf, premises in self._doubtful():
            answer = leaf.result
            others = [one for one in rivals if one.x is not None and (one.x != answer.x or one.ray)]
            if not others or answer.x is None:
                continue
            search = Prover.of_cell(premises, None)
            compare_on_cell(program, answer, premises, others, search)
            for rival in (one for one in others if one.ray):
                improves = Inequality(
                    cost_form(self._tree.parameters, rival.ray or ()) * -sense, strict=True
                )
                if isinstance(part := search.assume(len(premises), improves), Prover):
                    c = part.witness()
                    compare_at(program, answer, premises, [self._far_enough(answer, c, rival)], c)

    def _far_enough(self, answer: Answer, at: Vector, rival: Answer) -> Answer:
        """The rival, moved along any ray that it has, by integer steps that outweigh x's lead."""
        if rival.x is None or rival.ray is None or answer.x is None:
            return rival
        c, scale = costs_at(self._tree.parameters, at), common_denominator(rival.ray)
        ray = [a * scale for a in rival.ray]
        lead, rate = sum(map(mul, c, answer.x)) - sum(map(mul, c, rival.x)), sum(map(mul, c, ray))
        steps = floor(magnitude(divide(lead, rate))) + 1 if rate else 0
        return Answer(
            "optimal", tuple(a + steps * d for a, d in zip(rival.x, ray)), weights=rival.weights
        )
