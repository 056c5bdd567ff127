"""Solving one program for many costs, each time from an earlier solution.

A solver offers that with a method `resolver()`. Like an oracle, a resolver is on the side of
whoever owns the costs: it is no linear algorithm, and nothing that it does is recorded as a path.
"""

from __future__ import annotations

import pickle
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeAlias

from linquery.algebra.inequalities import Inequality
from linquery.driver import Solver, run
from linquery.monitor import Monitor, Stats
from linquery.oracles import ExactOracle
from linquery.program import Answer, Vector
from linquery.rationals import Rational
from linquery.replaying.scenario import Scenario
from linquery.running.limits import SharedLimits
from linquery.support.garbage import paused_gc
from linquery.trees.parameters import Parameters

Ties: TypeAlias = Literal["always", "if better", "never"]
"""When an LP must get the very x of a solve: "if better" is unless the start's x is optimal."""


@dataclass(frozen=True)
class Resolved:
    """The answer for some costs. After a warm start it may lack its forms: see `certified`."""

    answer: Answer
    warm: bool = False
    start: Any = None
    """From which to go on, if that came at no cost."""
    duals: tuple[Sequence[int], int] | None = None
    """In place of the answer's: their values, as numerators and one denominator."""
    stats: Stats = field(default_factory=Stats)
    size: int = 0
    """About how many numbers its proof has, besides the queries."""
    needed: Sequence[Inequality] | None = None
    """The conditions on c of its certificate, if the checker has listed them already."""


class Resolver:
    """A resolver that starts afresh each time. Any may be used by several threads at once."""

    is_quick = False
    """Whether a solve takes about as long as sending its task and its result would."""

    def __init__(self, solver: Solver[Any]) -> None:
        self.solver = solver

    def start(self, answer: Answer, parameters: Parameters | None = None) -> Any:
        """Plain data from which to go on, for an answer whose x is feasible; or None."""
        return None

    def solve(self, costs: Vector, start: Any, monitor: Monitor, ties: Ties = "always") -> Resolved:
        """Solve, from a `start` if that is not None."""
        return Resolved(run(self.solver(monitor), ExactOracle(costs), monitor))

    def sweep(
        self, parameters: Parameters, origin: Rational, way: int, start: Any, monitor: Monitor
    ) -> Iterator[tuple[Rational, Resolved]]:
        """Some breakpoints of one parameter, in turn from the origin, if it has a quick way.

        Each has its duals, times its denominator, and the x of a solve just beyond it.
        """
        return iter(())

    def for_recording(self, costs: Vector, monitor: Monitor) -> Solver[Any]:
        """The solver whose run at these costs is added to a tree of the method `guided`."""
        return self.solver

    def by_splits_and_cuts(self, costs: Vector, x: Vector | None, monitor: Monitor) -> Answer:
        """The answer of an integer program, if possible with no other steps. x is feasible."""
        return self.solve(costs, None, monitor).answer

    def certified(
        self, resolved: Resolved, own: Scenario | None, parameters: Parameters | None
    ) -> Any:
        """A `Certified` for later scenarios, if the answer lacks its forms."""
        return None


class PreparedResolver(Resolver):
    """A resolver that takes time to set up. A worker does that once, and not for each task."""

    @cached_property
    def _packed(self) -> bytes:
        return pickle.dumps(self.solver)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self._packed,)


def resolver_for(solver: Solver[Any]) -> Resolver:
    """The solver's own resolver, if it has one."""
    make = getattr(solver, "resolver", None)
    return Resolver(solver) if make is None else make()


def resolve(
    resolver: Resolver,
    costs: Vector,
    start: Any,
    limits: SharedLimits,
    ties: Ties = "always",
    denominator: Rational = 1,
) -> Resolved:
    """`Resolver.solve` within the limits: the task that a worker runs.

    The true costs are those given, divided by a positive integer.
    """
    monitor = limits.monitor()
    with paused_gc():
        resolved = monitor.enforce(lambda: resolver.solve(costs, start, monitor, ties))
    duals = resolved.duals and (resolved.duals[0], resolved.duals[1] * int(denominator))
    return replace(resolved, duals=duals, stats=monitor.stats)


@lru_cache(1)
def _unpacked(solver: bytes) -> Resolver:
    return resolver_for(pickle.loads(solver))
