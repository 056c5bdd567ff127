"""Cuts the work on a tree's leaves and alternatives into shares, which may run anywhere.

Each pair of a leaf and an alternative is in exactly one share. Proofs rest on that.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, TypeVar

from gmpy2 import mpq

from linquery.checker.cases import Share, result_key
from linquery.checker.parts import Cells, LeafCell, leaf_cells
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.running.limits import SharedLimits
from linquery.running.results import fresh
from linquery.support.parallel import Pipeline
from linquery.trees.domain import Domain
from linquery.trees.prover import Prover
from linquery.trees.structure import Structure

T = TypeVar("T")

_LEAVES = 256  # of a share; they have a bit each, and share their contradictions
_PAIRS = 20_000  # of a share, so that progress shows every second or so
_SHARES = 16  # at least, if there is so much to do
_AHEAD = 256  # shares that workers have before the first is finished


@dataclass(frozen=True)
class Checked:
    """The event that `verify` and `worst_ratio` send. It counts each alternative on each leaf."""

    done: int
    total: int
    ratio: mpq | float | None = None
    """For `worst_ratio` the greatest so far, which is a proved lower bound."""
    witness: tuple[mpq, ...] | None = None
    """A c that has that ratio, or nearly."""
    item: Any = None
    """The alternative for which it does."""

    def __str__(self) -> str:
        worst = "" if self.ratio is None else f", and the ratio is at least {self.ratio}"
        return f"{self.done:,} of {self.total:,} checked{worst}"


class Sharing:
    """The work on one tree, `over` any alternatives. The monitor has its limits and listener."""

    def __init__(self, tree: Structure, over: Iterable[Any] | None, monitor: Monitor) -> None:
        if over is not None and (isinstance(over, str) or not isinstance(over, Iterable)):
            raise InputError(f"`over` must be a list of alternatives, not {type(over).__name__}")
        self._tree, self._monitor = tree, monitor
        self.items = items = (
            None if over is None else monitor.enforce(lambda: list(map(fresh, over)))
        )
        self.checked = Checked(0, len(tree.leaves) * (1 if items is None else len(items)))

    def report(self, done: int = 0, **worst: Any) -> None:
        """Tell the listener of more work that is done, or of a worse ratio."""
        self.checked = replace(self.checked, done=self.checked.done + done, **worst)
        self._monitor.emit(self.checked)

    def results(self, tasks: Pipeline[T], task: Callable[[Share], Callable[[], T]]) -> Iterator[T]:
        """The result of each share's task, in order. A task is made as late as can be."""
        limits = SharedLimits.after(self._monitor.remaining(), self._monitor.memory_limit)
        waiting: deque[int] = deque()

        def collect(left: int) -> Iterator[T]:
            while len(waiting) > left:
                yield tasks.get(limits.remaining())
                self.report(waiting.popleft())

        for share in self._shares(is_local=not tasks.is_parallel):
            tasks.put(partial(_within, limits, task(share)) if tasks.is_parallel else task(share))
            waiting.append(len(share.leaves) * len(share.alternatives or [None]))
            yield from collect(_AHEAD * tasks.is_parallel)
        yield from collect(0)

    def _shares(self, is_local: bool) -> Iterator[Share]:
        """Local shares with the same leaves go on with what the earlier ones have learnt."""
        items, leaves, most = self.items, list(leaf_cells(self._tree)), _LEAVES
        if items is None:
            most = min(most, len(leaves) // _SHARES + 1)
        else:  # leaves with the same result go together
            groups: dict[Hashable, list[LeafCell]] = {}
            for leaf in leaves:
                groups.setdefault(result_key(leaf.result), []).append(leaf)
            leaves = [leaf for group in groups.values() for leaf in group]
        for start in range(0, len(leaves), most):
            some = leaves[start : start + most]
            cells = partial(cells_of, some, self._tree.domain)
            kept = cache(cells) if is_local else cells
            step = min(_PAIRS, self.checked.total // _SHARES) // len(some) + 1
            for first in range(0, 1 if items is None else len(items), step):
                yield Share(some, items and items[first : first + step], first, kept)


def cells_of(leaves: Sequence[LeafCell], domain: Domain) -> Cells:
    """Some leaves, with the search that proposes their points and multipliers."""
    return Cells(leaves, domain, Prover.start(domain, len(leaves[0].witness)))


def _within(limits: SharedLimits, task: Callable[[], T]) -> T:
    return limits.monitor().enforce(task)
