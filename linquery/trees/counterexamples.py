"""Looking for a point that refutes an answer which the checker could not prove.

The candidates are the other leaves' points, and what a solver finds at some costs. The solver is
not trusted: `checker.rivals` confirms a counterexample by substitution.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from operator import mul

from linquery.checker.premises import Premises
from linquery.checker.rivals import compare_at, compare_on_cell, is_feasible
from linquery.driver import Solver, run
from linquery.errors import LimitError
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Answer, Program, Vector
from linquery.rationals import common_denominator, divide, floor, magnitude
from linquery.trees.prover import Prover
from linquery.trees.structure import Branch, Leaf, Structure

_SOLVING = 3 / 4  # of the time, so that some is left for comparing what was found


class CounterexampleSearch:
    """One attempt on one tree that has passed the audit. `run` raises Rejected if it succeeds."""

    def __init__(self, tree: Structure, program: Program, solver: Solver[Answer] | None) -> None:
        self._tree, self._program, self._solver = tree, program, solver
        self.branch: Branch | None = None
        """The leaf that is being compared."""
        self.solved = 0
        """The cost vectors at which the solver ran to its end."""
        self.cut_short = False
        """Whether a limit kept it from trying everything."""

    def run(self, costs: Sequence[Vector], seconds: float) -> None:
        """Solve at the costs and at each doubtful leaf's witness, and compare all points found."""
        tree, clock = self._tree, Monitor(time_limit=seconds)
        answers = list(
            {(leaf.result.x, leaf.result.ray): leaf.result for leaf in tree.leaves}.values()
        )
        witnesses = [leaf.witness for leaf in tree.leaves if leaf.result.lacks_certificate]
        waiting = list(dict.fromkeys([*costs, *witnesses])) if self._solver else []
        for k, c in enumerate(waiting):
            left = (clock.remaining() or 0) - (1 - _SOLVING) * seconds
            share = left / min(2, len(waiting) - k)  # one hard solve must not starve the others
            if share <= 0:
                self.cut_short = True
            elif (found := self._solve(c, share)) is not None:
                answers.append(found)
                self._compare_at([c], [found], at_witness=False)
        try:
            clock.enforce(lambda: self._compare_everywhere(costs, answers))
        except LimitError:
            self.cut_short = True

    def _solve(self, c: Vector, seconds: float) -> Answer | None:
        """A feasible point that the solver finds at c, even if it is stopped."""
        assert self._solver is not None
        solver, monitor, answer = self._solver, Monitor(time_limit=seconds), None
        try:
            answer = monitor.enforce(lambda: run(solver(monitor), ExactOracle(c), monitor))
            self.solved += 1
        except LimitError:
            self.cut_short = True
            answer = Answer("optimal", monitor.interim()[0]) if monitor.interim else None
        except Exception:  # a solver that refuses the program, or fails, shows nothing
            return None
        return answer if answer is not None and is_feasible(self._program, answer) else None

    def _doubtful(self) -> Iterator[tuple[Leaf, Premises]]:
        for branch, end, trail in self._tree.walk():
            self.branch = branch
            if isinstance(end, Leaf) and end.result.lacks_certificate:
                yield end, Premises(self._tree, trail)

    def _compare_at(
        self, costs: Sequence[Vector], answers: Sequence[Answer], at_witness: bool = True
    ) -> None:
        for leaf, premises in self._doubtful():
            for c in [*costs, *[leaf.witness] * at_witness]:
                rivals = map(partial(_far_enough, leaf.result, c), answers)
                compare_at(self._program, leaf.result, premises, rivals, c)

    def _compare_everywhere(self, costs: Sequence[Vector], answers: Sequence[Answer]) -> None:
        self._compare_at(costs, answers)
        rivals = {answer.x: answer for answer in answers if answer.x is not None}
        for leaf, premises in self._doubtful():
            others = [rival for x, rival in rivals.items() if x != leaf.result.x]
            if others and leaf.result.x is not None:
                search = Prover.of_cell(premises, None)
                compare_on_cell(self._program, leaf.result, premises, others, search)


def _far_enough(answer: Answer, c: Vector, rival: Answer) -> Answer:
    """The rival, moved along its ray, if it has one, by whole steps that outweigh any lead of x."""
    if rival.x is None or rival.ray is None or answer.x is None:
        return rival
    ray = [a * common_denominator(rival.ray) for a in rival.ray]
    lead, rate = sum(map(mul, c, answer.x)) - sum(map(mul, c, rival.x)), sum(map(mul, c, ray))
    steps = floor(magnitude(divide(lead, rate))) + 1 if rate else 0
    return Answer(
        "optimal", tuple(a + steps * d for a, d in zip(rival.x, ray)), weights=rival.weights
    )
