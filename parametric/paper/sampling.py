"""Multidimensional search on samples, with the search on all hyperplanes as its fall-back.

A *step* bisects or pairs up a small sample, and then locates every hyperplane that misses the
region. As a rule that is a fixed share of them, but costs that are crafted against the samples can
spoil every step. So after O(log m) steps all that still waits is located as in Theorem 2, and no
hyperplane waits for more than O(log m) tests.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Generic, TypeVar

from linquery.algebra.forms import Form, scale
from linquery.running.algorithms import Algorithm, Batch
from parametric.events import Paired
from parametric.paper.multidimensional import MultidimensionalSearch, Pair
from parametric.paper.npt import Subspace
from parametric.paper.region import Region

K = TypeVar("K", bound=Hashable)

FEW = 7
"""Hyperplanes are located one by one until more than this many wait at once. Sorting and pairing
them would save few tests, and their extra comparisons would multiply the leaves of a full tree."""

_PATIENCE = 2  # steps for each unknown and each bit of m; as a rule one is enough


class Backlog(Generic[K]):
    """The hyperplanes that wait for their sides at the optima of a subspace, oldest first."""

    def __init__(self, subspace: Subspace) -> None:
        self._subspace, self._region = subspace, Region(subspace.unknowns, subspace.step("recall"))
        self.waiting: dict[K, Form] = {}
        self._new: set[K] = set()  # not yet held against the region
        self._walls: dict[object, Form] = {}  # the tests that the region knows of
        self._most = self._steps = 0

    def add(self, key: K, hyperplane: Form) -> None:
        """Let one more hyperplane wait."""
        self.waiting[key] = hyperplane
        self._new.add(key)
        self._most = max(self._most, len(self.waiting))

    def locate_some(self) -> Algorithm[dict[K, int]]:
        """The sides of at least one of the hyperplanes, which then wait no longer."""
        if self._most <= FEW:
            key, oldest = next(iter(self.waiting.items()))
            sides = {key: (yield from self._subspace.side(oldest))}
        else:
            sides = (yield from self._outside()) or (yield from self._search())
        for key in sides:
            del self.waiting[key]
        return sides

    def _outside(self) -> Algorithm[dict[K, int]]:
        """The sides of those that miss the region. None is held against a corner twice."""
        region, before = self._region, {corner.walls for corner in self._region.corners}
        for (normal, side), form in self._subspace.tested.items():
            if self._walls.get((normal, side)) is not form:
                self._walls[normal, side] = form
                yield from region.cut(scale(form, side))
        fresh = [corner for corner in region.corners if corner.walls not in before]
        values = {
            (key, side): value
            for key, form in self.waiting.items()
            if (corners := region.corners if key in self._new else fresh)
            for side, value in region.bounds(form, corners)
        }
        self._new.clear()
        signs = yield Batch(list(values.values()), self._subspace.step("recall"))
        return {key: side for (key, side), sign in zip(values, signs) if sign != -side}

    def _search(self) -> Algorithm[dict[K, int]]:
        """One step on O(log m) evenly spaced hyperplanes, or else the whole search on all."""
        subspace, keys, dimension = self._subspace, list(self.waiting), len(self._subspace.unknowns)

        def announce(pairs: Sequence[Pair]) -> None:
            subspace.emit(Paired, tuple(pairs))

        goal = m = len(keys)
        if self._steps < _PATIENCE * dimension * self._most.bit_length():
            # Beyond the plane, a pairing step takes too many tests before anything is pruned.
            size = min(m, dimension * (m.bit_length() | 1)) if dimension <= 2 else 1
            keys, goal = [keys[(2 * k + 1) * m // (2 * size)] for k in range(size)], 1
            self._steps += 1
        else:
            self._steps = 0
        search = MultidimensionalSearch(subspace.side, subspace.step("sort"), announce)
        sides = yield from search.locate([self.waiting[k] for k in keys], subspace.unknowns, goal)
        return {keys[i]: side for i, side in sides.items()}
