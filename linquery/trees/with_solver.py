"""A tree with the solver that runs where it ends, and what is known about that solver."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from linquery.algebra.matching import FormSet
from linquery.algebra.questions import conditions, restated
from linquery.checker.premises import Premises
from linquery.driver import Solver, drive
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Vector
from linquery.rationals import format_rational
from linquery.running.functions import FunctionSolver
from linquery.running.results import map_forms
from linquery.support.text import listed
from linquery.trees.domain import Restriction
from linquery.trees.prover import Prover
from linquery.trees.structure import Leaf, Structure

if TYPE_CHECKING:
    from linquery.rounded.hinges import RoundingCheck


class TreeWithSolver(Structure):
    """What replay, exploration and `verify` need of a `Tree`. Users do not call these methods."""

    solver: Solver[Any] | None = None
    """Runs where the tree ends. It is not saved, and may be set at any time."""
    _author: Solver[Any] | None = None  # the solver that made every node, if one is known
    _adopted: Solver[Any] | None = None  # a function that is shown to give every leaf's result
    _rounding: RoundingCheck | None = None

    def _needed_solver(self) -> Solver[Any]:
        if self.solver is None:
            way_out = (
                "open it with blockopt.load()" if self.program else "pass the function to load()"
            )
            raise InputError(
                "this goes beyond the recorded part of the tree, and the tree has no solver: "
                f"{way_out}, or set tree.solver"
            )
        return self.solver

    @property
    def _is_own_solver(self) -> bool:
        """Whether the solver is known to fit the results. Any solver fits a program's."""
        return self.program is not None or self.solver in (None, self._author, self._adopted)

    def _adopt_solver(self, monitor: Monitor) -> None:
        """Raise InputError if the solver is a function that would not have given these results."""
        if self.solver is not None and not self._is_own_solver:
            _check_author(self, self.solver, monitor.sibling())
            self._adopted = self.solver

    def _extending(self) -> bool:
        """Note that the solver adds nodes. Return whether it is the function that made the rest."""
        self._adopt_solver(Monitor())
        if self.solver is not self._author:
            self._author = None
        return isinstance(self._author, FunctionSolver)

    def _rounding_check(self) -> RoundingCheck | None:
        """The check of answers against the rounding of the model, if the solver can serve one."""
        from linquery.rounded.hinges import RoundingCheck

        if self.program is None or not hasattr(self.solver, "for_program"):
            return None
        if self._rounding is None or self._rounding.solver is not self.solver:
            self._rounding = RoundingCheck(self.solver, self.program, self.settings)
        return self._rounding


def _check_author(tree: Structure, solver: Solver[Any], monitor: Monitor) -> None:
    """Raise InputError unless the function gives each leaf's result on all of the leaf's cell.

    A file does not say which function made it, and any may be attached. So the function runs at
    the witness, and again beyond each of its questions that the cell leaves undecided.
    """
    restricted = Restriction(tree.domain.fixed).form
    for _, leaf, trail in tree.walk():
        if not isinstance(leaf, Leaf):
            continue
        said = [tree.condition(*answer) for answer in trail.distinct]
        known = [FormSet(restricted(one.form) for one in said if one.strict >= s) for s in (0, 1)]
        premises, expected = Premises(tree, trail), map_forms(leaf.result, restricted)
        parts: list[tuple[Any, Vector]] = [(None, leaf.witness)]
        while parts:
            cell, c = parts.pop()
            result, path = drive(solver(monitor), ExactOracle(c), monitor)
            if map_forms(result, restricted) != expected:
                raise InputError(
                    "the tree is not this function's: they give different results at "
                    f"c = ({listed(map(format_rational, c), len(c))}). To start anew, use explore()"
                )
            for asked, outcome in zip(*path.decisions[:2]):
                needed = conditions(restated(asked, restricted), outcome)
                if all(one.form.is_constant or one.form in known[one.strict] for one in needed):
                    continue
                cell = cell or Prover.of_cell(premises, None)
                cell, others = cell.split(len(premises), asked, outcome)  # no multiplier is kept
                parts += [(one, one.witness()) for one in others.values() if type(one) is Prover]
