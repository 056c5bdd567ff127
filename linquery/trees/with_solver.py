"""A tree with the solver that runs where it ends, and what is known about that solver."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from linquery.driver import Solver
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.running.functions import FunctionSolver
from linquery.trees.authorship import check_author
from linquery.trees.structure import Structure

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
            check_author(self, self.solver, monitor.sibling())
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
