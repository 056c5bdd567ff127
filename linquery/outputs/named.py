"""What a `Solution` and a `Replay` share: a program's answer at one c, by name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from linquery.monitor import Stats
from linquery.outputs.plain import Exportable, Number, exact, named, plain
from linquery.program import Answer, Program, Status, Vector, reduced_costs
from linquery.rationals import Rational, as_mpq

ASSUMPTIONS = "assumptions"
"""A key of a tree's settings. It lists what the results take for granted of a user's code."""

BEST_POINTS = "This assumes that each block that is given by an algorithm returns a best point."


def assumed(program: Program | None, settings: Mapping[str, Any]) -> tuple[str, ...]:
    """A sentence for each thing on which the results of a solve or a tree rest unchecked."""
    stated = settings.get(ASSUMPTIONS)
    of_blocks = [BEST_POINTS] if program is not None and program.unlisted_hulls else []
    return (*of_blocks, *map(str, stated if isinstance(stated, list) else ()))


class NamedAnswer(Exportable):
    """Numbers are gmpy2 rationals. What does not apply to the status is None."""

    if TYPE_CHECKING:

        @property
        def program(self) -> Program: ...
        @property
        def costs(self) -> Sequence[Rational]: ...
        @property
        def stats(self) -> Stats: ...
        @property
        def symbols(self) -> tuple[tuple[str, ...], Vector]: ...
        @property
        def at(self) -> dict[str, mpq] | None: ...
        @property
        def x(self) -> tuple[mpq, ...] | None: ...
        @property
        def objective(self) -> mpq | None: ...
        @property
        def duals(self) -> tuple[mpq, ...] | None: ...
        @property
        def assumptions(self) -> tuple[str, ...]: ...
        @property
        def _answer(self) -> Answer: ...

    @property
    def status(self) -> Status:
        """One of "optimal", "infeasible" and "unbounded"."""
        return self._answer.status

    @cached_property
    def values(self) -> dict[str, mpq]:
        """`x` by variable name."""
        return dict(zip(self.program.names, self.x or ()))

    @cached_property
    def dual_values(self) -> dict[str, mpq] | None:
        """`duals` by row name: what the objective changes by for each unit of right-hand side."""
        return None if self.duals is None else dict(zip(self._row_names, self.duals))

    @cached_property
    def reduced_costs(self) -> dict[str, mpq] | None:
        """By variable name, its cost less the duals times its column."""
        if self.duals is None:
            return None
        reduced = reduced_costs(self.program, self.costs, self.duals)
        return dict(zip(self.program.names, map(mpq, reduced)))

    @property
    def farkas(self) -> tuple[mpq, ...] | None:
        """Multipliers of the rows that prove the program infeasible."""
        return as_mpq(self._answer.farkas)

    @property
    def ray(self) -> tuple[mpq, ...] | None:
        """A direction from `x` in which the objective improves for ever."""
        return as_mpq(self._answer.ray)

    @property
    def proof(self) -> str | None:
        """For an integer program, the argument that settled it."""
        return self._answer.proof

    @property
    def _caveat(self) -> str:
        return ", under assumptions" if self.assumptions else ""

    @property
    def _row_names(self) -> list[str]:
        return [row.name for row in self.program.rows]

    def _data(self, number: Number, duals: bool = True, zeros: bool = True) -> dict[str, Any]:
        answer, names = self._answer, self.program.names
        data = {
            "status": answer.status,
            "objective": exact(self.objective, number),
            "x": named(names, answer.x or (), number, zeros),
            "stats": plain(self.stats),
        }
        if self.assumptions:
            data[ASSUMPTIONS] = list(self.assumptions)
        if self.at is not None:
            data["at"] = plain(self.at, number)
        if answer.proof is not None:
            data["proof"] = answer.proof
        if answer.ray is not None:
            data["ray"] = named(names, answer.ray, number, zeros)
        if answer.farkas is not None:
            data["farkas"] = named(self._row_names, answer.farkas, number, zeros)
        if duals and self.duals is not None and self.reduced_costs is not None:
            data["duals"] = named(self._row_names, self.duals, number, zeros)
            data["reduced_costs"] = named(names, self.reduced_costs.values(), number, zeros)
        return data
