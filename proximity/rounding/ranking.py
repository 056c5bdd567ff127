"""Sorting only as far as anyone looks: quicksort that leaves the larger parts for later."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from linquery.algebra.forms import Form, add_multiple
from linquery.running.algorithms import Algorithm, Batch, Step


class Ranking:
    """The positions of forms in increasing order. The first k cost O(n + k log k) queries."""

    def __init__(self, forms: Sequence[Form]) -> None:
        self._forms = forms
        self._sorted: list[int] = []
        self._pending = [list(range(len(forms)))]  # a stack of unsorted runs, the least on top

    def at(self, rank: int) -> Algorithm[int | None]:
        """The position of the form with this rank, counted from 0, or None if there are fewer.

        Several searches may be inside this at once, so it changes nothing while it waits.
        """
        forms = self._forms
        while len(self._sorted) <= rank < len(forms):
            run = self._pending[-1]
            if len(run) <= 1:
                self._sorted += self._pending.pop()
                continue
            pivot = forms[Random(len(run)).choice(run)]
            signs = yield Batch([add_multiple(forms[i], -1, pivot) for i in run], Step("rank"))
            if self._pending and self._pending[-1] is run:
                less, equal, more = ([i for i, s in zip(run, signs) if s == k] for k in (-1, 0, 1))
                self._pending[-1:] = [more, *([i] for i in reversed(equal)), less]
        return self._sorted[rank] if rank < len(forms) else None
