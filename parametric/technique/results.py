"""What `minimize` and `min_ratio` return, and the solver that can run them again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from linquery.algebra.forms import Form
from linquery.errors import InputError
from linquery.monitor import Monitor, Stats
from linquery.outputs.named import ASSUMPTIONS
from linquery.outputs.plain import Exportable
from linquery.program import Vector
from linquery.rationals import as_mpq
from linquery.running.algorithms import Algorithm
from linquery.running.path import Path
from linquery.running.results import evaluate, map_forms
from linquery.running.tracers import as_tracer
from linquery.support.printing import Displayed, render
from parametric.blocks.base import Context
from parametric.paper.megiddo import all_together, megiddo
from parametric.paper.npt import npt, one_by_one
from parametric.technique.convex import ConvexFunction
from parametric.technique.ratio import RatioProblem
from parametric.technique.signs import at_c_itself

if TYPE_CHECKING:
    from linquery import Tree

_METHODS = {"megiddo": (megiddo, all_together), "npt": (npt, one_by_one)}


@dataclass(frozen=True)
class SearchSolver:
    """A search with `size` costs as a `Solver`. It can be pickled if the user's function can."""

    problem: ConvexFunction | RatioProblem
    method: str
    size: int

    def __post_init__(self) -> None:
        if self.method not in _METHODS:
            raise InputError(f'there is no search "{self.method}": use {" or ".join(_METHODS)}')

    def __call__(
        self, monitor: Monitor, c: Sequence[Form] | None = None, first: int = 1
    ) -> Algorithm[dict[str, Any]]:
        """Within another run, c are forms of that one, whose ε's and λ's come before `first`."""
        method, locate = _METHODS[self.method]
        forms = Form.costs(self.size) if c is None else c
        search = self.problem.search(forms, locate, Context(method, monitor), first)
        return at_c_itself(search, first)


@dataclass(frozen=True, repr=False, eq=False)
class SearchResult(Displayed, Exportable):
    """Numbers are gmpy2 rationals. Within a call on forms they are forms of that call."""

    symbolic: dict[str, Any]
    """The result with forms in c. It is right on the whole cell, and is the leaf of `tree`."""
    stats: Stats
    solver: SearchSolver
    names: tuple[str, ...] | None = None
    _record: tuple[Vector, Path] | None = None
    _is_checked: bool = False

    @property
    def assumptions(self) -> tuple[str, ...]:
        """A sentence for what the result rests on, or none if it was checked in full at c."""
        return () if self._is_checked else (self.solver.problem.assumption,)

    @property
    def status(self) -> str:
        """ "optimal", or else "unbounded" for a function and "infeasible" for a ratio."""
        return str(self.symbolic["status"])

    @property
    def is_nested(self) -> bool:
        """Whether the search ran within a call on forms, and has no `costs`, `path` or `tree`."""
        return self._record is None

    @property
    def costs(self) -> Vector:
        """The cost vector c."""
        return self._own_record()[0]

    @property
    def path(self) -> Path:
        """Each query about c, with its answer."""
        return self._own_record()[1]

    @cached_property
    def tree(self) -> Tree:
        """The comparison tree of this one run, ready to replay, explore or save."""
        from linquery import Tree

        assumed = (self.solver.problem.assumption,) if self.costs else self.assumptions
        return Tree.from_path(
            self.path,
            self.symbolic,
            costs=self.costs,
            names=self.names,
            settings={ASSUMPTIONS: list(assumed)},
            solver=self.solver,
        )

    def __repr__(self) -> str:
        return render(self, "summary")

    def _at_c(self, key: str) -> Any:
        if self.is_nested:
            return map_forms(self.symbolic[key], as_tracer)
        return evaluate(self.symbolic[key], self.costs)

    def _own_record(self) -> tuple[Vector, Path]:
        if self._record is None:
            raise InputError("this search ran within a call on forms, whose run has its queries")
        return self._record


class Minimum(SearchResult):
    """The result of `minimize`."""

    _exported = ("status", "point", "value", "assumptions", "stats")

    @property
    def point(self) -> tuple[Any, ...] | None:
        """A minimiser, or None if the function is unbounded."""
        return self._at_c("point")  # type: ignore[no-any-return]

    @property
    def value(self) -> Any:
        """The minimum, or None."""
        return self._at_c("value")


class MinimumRatio(SearchResult):
    """The result of `min_ratio`."""

    _exported = ("status", "ratio", "x", "assumptions", "stats")

    @property
    def ratio(self) -> Any:
        """The least ratio, or None if the solver has no point."""
        return self._at_c("ratio")

    @property
    def x(self) -> tuple[mpq, ...] | None:
        """A point that has it, or None."""
        return as_mpq(self.symbolic["x"])
