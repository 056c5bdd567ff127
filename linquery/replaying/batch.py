"""Replays within limits, one after the other, with the solves here or on workers."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from linquery.replaying.baseline import Baseline
from linquery.replaying.result import Replay
from linquery.replaying.scenario import Scenario
from linquery.replaying.ways import Attempt
from linquery.running.limits import SharedLimits
from linquery.support.floats import Precision
from linquery.support.parallel import Pipeline
from linquery.trees.arguments import Costs
from linquery.trees.structure import ROUNDED
from linquery.trees.with_solver import TreeWithSolver

_TASKS = 256  # that are handed out before the first result is used: enough for a cluster
_WAITING = 10_000  # replays that may wait for an earlier one


class Replayer:
    """Replays on one tree. `given` is the precision of the scenarios that are read so far."""

    def __init__(
        self, tree: TreeWithSolver, grow: bool, limits: SharedLimits, given: Precision
    ) -> None:
        self.baseline = Baseline.of(tree)
        self._grow, self._limits, self._given = grow, limits, given

    def one(self, scenario: Scenario) -> Replay:
        """A replay in this process. The caller watches the memory."""
        attempt = Attempt(self.baseline, scenario, self._grow, self._checked)
        if (found := attempt.look_up()) is not None:
            return found
        return attempt.finish(attempt.task(replace(self._limits, memory=None))())

    def each(
        self,
        vectors: Iterable[Costs | Scenario],
        deliver: Callable[[Replay], None],
        tasks: Pipeline[Any],
    ) -> None:
        """Deliver a replay for each in turn, until a limit is reached."""
        monitor, scenarios = self._limits.monitor(), map(self.baseline.scenario, vectors)

        def here() -> None:
            for scenario in scenarios:
                monitor.check()
                deliver(self.one(scenario))

        def elsewhere() -> None:
            waiting: deque[tuple[Attempt, Replay | None]] = deque()
            for scenario in scenarios:
                monitor.check()
                attempt = Attempt(self.baseline, scenario, self._grow, self._checked)
                if (found := attempt.look_up()) is None:
                    tasks.put(attempt.task(self._limits))
                waiting.append((attempt, found))
                while waiting and (waiting[0][1] or len(tasks) > _TASKS or len(waiting) > _WAITING):
                    finish(*waiting.popleft())
            while waiting:
                finish(*waiting.popleft())

        def finish(attempt: Attempt, found: Replay | None) -> None:
            if found is None:
                done = tasks.get(self._limits.remaining())
                # An answer that has come in meanwhile serves, as it would without workers.
                found = attempt.look_up() or attempt.finish(done)
            deliver(found)

        monitor.enforce(elsewhere if tasks.is_parallel else here)

    def _checked(self, replay: Replay) -> Replay:
        """The replay, unless its answer hinges on numbers that may have been rounded."""
        tree = self.baseline.tree
        is_rounded = tree.settings.get(ROUNDED) or (
            self._given.digits and ROUNDED not in tree.settings and tree.program and replay.ray
        )
        if is_rounded and (rounding := tree._rounding_check()):
            answer = replay._answer
            # An optimal leaf with a basis or corners was checked for good.
            is_listed = answer.needs_integrality and answer.corners is None
            if not replay.followed or answer.ray or is_listed:
                rounding.run(replay._scenario.costs, answer, replay.duals, self._limits.monitor())
        return replay
