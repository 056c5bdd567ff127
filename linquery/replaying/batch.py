"""Replays within limits, one after the other, with the solves here or on workers."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from linquery.driver import Solver
from linquery.replaying.baseline import Baseline
from linquery.replaying.result import Replay
from linquery.replaying.scenario import Scenario
from linquery.replaying.ways import Attempt
from linquery.running.limits import SharedLimits
from linquery.support.parallel import Pipeline
from linquery.trees.arguments import Costs

_TASKS = 256  # that are handed out before the first result is used: enough for a cluster
_WAITING = 10_000  # replays that may wait for an earlier one


@dataclass(slots=True)
class Replayer:
    """`solver` gives the tree's, or raises. For `author` and `check`, see `Attempt`."""

    baseline: Baseline
    grow: bool
    limits: SharedLimits
    solver: Callable[[], Solver[Any]]
    author: Callable[[], bool]
    check: Callable[[Replay], None]

    def one(self, scenario: Scenario) -> Replay:
        """A replay in this process. The caller watches the memory."""
        attempt = Attempt(self.baseline, scenario, self.grow, self.check)
        if (found := attempt.look_up()) is not None:
            return found
        done = attempt.task(self.solver(), replace(self.limits, memory=None))()
        return attempt.finish(self.solver(), done, self.author)

    def each(
        self,
        vectors: Iterable[Costs | Scenario],
        deliver: Callable[[Replay], None],
        tasks: Pipeline[Any],
    ) -> None:
        """Deliver a replay for each in turn, until a limit is reached."""
        monitor, scenarios = self.limits.monitor(), map(self.baseline.scenario, vectors)

        def here() -> None:
            for scenario in scenarios:
                monitor.check()
                deliver(self.one(scenario))

        def elsewhere() -> None:
            waiting: deque[tuple[Attempt, Replay | None]] = deque()
            for scenario in scenarios:
                monitor.check()
                attempt = Attempt(self.baseline, scenario, self.grow, self.check)
                if (found := attempt.look_up()) is None:
                    tasks.put(attempt.task(self.solver(), self.limits))
                waiting.append((attempt, found))
                while waiting and (waiting[0][1] or len(tasks) > _TASKS or len(waiting) > _WAITING):
                    finish(*waiting.popleft())
            while waiting:
                finish(*waiting.popleft())

        def finish(attempt: Attempt, found: Replay | None) -> None:
            if found is None:
                done = tasks.get(self.limits.remaining())
                # An answer that has come in meanwhile serves, as it would without workers.
                found = attempt.look_up() or attempt.finish(self.solver(), done, self.author)
            deliver(found)

        monitor.enforce(elsewhere if tasks.is_parallel else here)
