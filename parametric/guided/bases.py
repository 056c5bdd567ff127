"""Factorised bases of one matrix, kept for the next use."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from linquery.monitor import Monitor
from parametric.simplex.basis import Basis
from parametric.simplex.matrix import ConstraintMatrix

_KEPT_ENTRIES = 300_000  # of all the factors, about 60 MB
_EXCHANGES = 30  # an elimination takes as long as one exchange for so many rows


class BasisPool:
    """A basis that is in use is not in the pool, so threads and interrupts cannot spoil one."""

    def __init__(self, matrix: ConstraintMatrix) -> None:
        self._matrix = matrix
        self._idle: OrderedDict[bytes, Basis] = OrderedDict()

    @contextmanager
    def borrowed(self, basic: Any, monitor: Monitor) -> Iterator[Basis]:
        """The basis of the variables that an array marks, mended if need be. It may be pivoted."""
        basis = self._idle.pop(basic.tobytes(), None) or self._exchanged(basic, monitor)
        basis = basis or Basis(self._matrix, np.flatnonzero(basic).tolist(), monitor)
        basis.monitor = monitor
        yield basis
        self._idle[self._marks(basis).tobytes()] = basis
        with suppress(KeyError):
            while len(self._idle) > 1 + _KEPT_ENTRIES // (basis.factors.size + len(basic) // 8 + 1):
                self._idle.popitem(last=False)

    def _marks(self, basis: Basis) -> Any:
        """For each variable, whether it is basic."""
        basic = np.zeros(len(self._matrix.columns), dtype=bool)
        basic[basis.heading] = True
        return basic

    def _exchanged(self, basic: Any, monitor: Monitor) -> Basis | None:
        """The latest basis with a few variables exchanged, if that gives the one that is wanted."""
        try:
            key, basis = self._idle.popitem()
        except KeyError:
            return None
        old = np.frombuffer(key, dtype=bool)
        entering, leaving = np.flatnonzero(basic & ~old), set(np.flatnonzero(old & ~basic).tolist())
        if len(entering) != len(leaving) or _EXCHANGES * len(entering) > self._matrix.m:
            self._idle[key] = basis
            return None
        basis.monitor = monitor
        for j in entering.tolist():
            spike = basis.spike(j)
            moved = (basis.heading[place] for place in basis.factors.finish(spike))
            if (other := next((k for k in moved if k in leaving), None)) is None:
                return None
            basis.replace(j, spike, other)
        return basis
