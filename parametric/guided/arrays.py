"""Integer vectors in numpy: of 64 bits where that cannot overflow, and else of Python's ints."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.vectors import ScaledVector

_SAFE = 1 << 62
_FLOAT_BITS = 1000


def exact_type(size: int) -> Any:
    """The type of an array whose entries may be so large."""
    return np.int64 if size < _SAFE else object


class IntegerVector:
    """The `entries`, and the `size` of the largest."""

    def __init__(
        self, entries: Sequence[Any], places: Any = None, length: int = 0, factor: int = 1
    ) -> None:
        """With `places` the entries are at those, among zeros. All are multiplied by ±1."""
        self.size = max(max(entries, default=0), -min(entries, default=0))
        self.entries = np.fromiter(entries, exact_type(self.size), len(entries))
        self.entries = self.entries if factor == 1 else -self.entries
        if places is not None:
            given, self.entries = self.entries, np.zeros(length, dtype=self.entries.dtype)
            self.entries[places] = given

    def floats(self) -> Any:
        """Floats near a positive multiple of it."""
        shift = self.size.bit_length() - _FLOAT_BITS
        return (self.entries >> shift if shift > 0 else self.entries).astype(float)


class ColumnProducts:
    """Finds the reduced costs of all variables of a matrix at once."""

    def __init__(self, matrix: ConstraintMatrix) -> None:
        columns = [column or {0: 0} for column in matrix.columns]  # `reduceat` needs an entry
        self._m = matrix.m
        self._starts = np.array([*accumulate(map(len, columns), initial=0)][:-1], dtype=np.intp)
        self._rows = np.array([i for column in columns for i in column], dtype=np.intp)
        entries = IntegerVector([a for column in columns for a in column.values()])
        self._entries = {entries.entries.dtype.kind: entries.entries}
        self._most = (entries.size or 1) * max(map(len, columns), default=0)

    def reduced_costs(self, costs: IntegerVector, y: ScaledVector) -> Any:
        """costs − y·(A, −I), times the denominator of y."""
        duals = IntegerVector(list(y.entries.values()), list(y.entries), self._m or 1)
        fits = (costs.size + 1) * y.denominator + (duals.size + 1) * self._most < _SAFE
        if not fits and "O" not in self._entries:
            self._entries["O"] = self._entries["i"].astype(object)
        entries = self._entries["i" if fits else "O"]
        products = entries * duals.entries.astype(entries.dtype, copy=False)[self._rows]
        scaled = costs.entries.astype(entries.dtype, copy=False) * y.denominator
        return scaled - np.add.reduceat(products, self._starts) if len(scaled) else scaled
