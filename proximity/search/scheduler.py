"""Searches that take turns.

Turns go by counted work, never by the clock, so a run depends only on the oracle's answers. Queries
and rounds count, and a search adds the entries of its tables and matrices to `monitor.work`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from linquery.monitor import Monitor
from linquery.running.algorithms import Algorithm
from proximity.search.incumbent import Incumbent

T = TypeVar("T")

_QUERY = 12  # entries that take as long to handle as a query
_ROUND = 120  # and as a round, besides its queries
_TURN_PER_VARIABLE = 400  # work; tables that suit the program end in their first turn as a rule
_LEAST_SIZE = 150  # variables; most small programs then end within the first turn


@dataclass
class Search:
    """An algorithm, which may end by returning more searches.

    Its work counts `weight` times, so a search of weight 6 gets a sixth of the time of one of 1.
    """

    algorithm: Algorithm[Iterable[Search] | None]
    weight: int = 1
    spent: int = 0
    reply: Sequence[int] | None = None


def take_turns(
    searches: Iterable[Search], size: int, incumbent: Incumbent, monitor: Monitor
) -> Algorithm[None]:
    """Run searches until there is a proof, or all have ended. The program has `size` variables.

    The turn goes to the search that has had the fewest, and of those to the first of least weight.
    """
    running, turn = list(searches), _TURN_PER_VARIABLE * max(size, _LEAST_SIZE)
    while running and incumbent.proof is None:
        search = min(running, key=lambda search: (search.spent // turn, search.weight))
        before = monitor.work
        try:
            batch = search.algorithm.send(search.reply)  # type: ignore[arg-type]
        except StopIteration as ended:
            place = running.index(search)
            running[place : place + 1] = successors = list(ended.value or ())
            for successor in successors:
                successor.spent = search.spent
        else:
            work = monitor.work - before + _QUERY * len(batch.forms) + _ROUND
            search.spent += search.weight * work
            search.reply = yield batch


class Resumable(Generic[T]):
    """An algorithm that is given a limited number of rounds now and then."""

    def __init__(self, algorithm: Algorithm[T]) -> None:
        self._algorithm = algorithm
        self._reply: Sequence[int] | None = None
        self.has_ended = False
        self.result: T | None = None

    def advance(self, rounds: int) -> Algorithm[bool]:
        """Go on for at most so many rounds, and say whether the algorithm has ended."""
        while rounds and not self.has_ended:
            try:
                batch = self._algorithm.send(self._reply)  # type: ignore[arg-type]
            except StopIteration as ended:
                self.has_ended, self.result = True, ended.value
            else:
                self._reply, rounds = (yield batch), rounds - 1
        return self.has_ended
