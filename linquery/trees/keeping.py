"""A run whose path can be looked at afterwards, though a long one is not held in memory."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from linquery.algebra.definitions import NO_COST, Definition, unsettled
from linquery.algebra.forms import from_terms
from linquery.algebra.packed import Packed, pack, unpack
from linquery.driver import Solver, drive, run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Vector
from linquery.running.path import DeferredPath, Path, Round
from linquery.support.garbage import paused_gc

T = TypeVar("T")

_SHORT_PATH = 20_000
"""A path is kept up to so many queries, a few megabytes, so that no small run is made twice."""
_CHUNK = 4096  # queries that are compressed together; fewer compress badly


def recorded_run(
    solver: Solver[T],
    c: Vector,
    monitor: Monitor,
    has_users_code: bool,
    keep_path: bool = False,
    on_round: Callable[[Round], None] | None = None,
    denominator: int = 1,
) -> tuple[T, Path]:
    """The result at c, within the monitor's limits, and the path.

    A long path is found by running again. But a user's code may have changed by then, so its path
    is compressed instead. `denominator` is for the `ExactOracle`.
    """
    kept: Path | Archive | None = Path()

    def keep(asked: Round) -> None:
        nonlocal kept
        if on_round is not None:
            on_round(asked)
        if kept is not None:
            kept.append(asked)
        if not keep_path and isinstance(kept, Path) and len(kept) > _SHORT_PATH:
            kept = Archive(kept) if has_users_code else None

    with paused_gc():
        oracle = ExactOracle(c, denominator)
        result = monitor.enforce(lambda: run(solver(monitor), oracle, monitor, keep))
    if isinstance(kept, Path):
        return result, kept
    if kept is None:
        return result, DeferredPath(monitor.queries, partial(_repeat, solver, c))
    kept.close()
    return result, DeferredPath(monitor.queries, partial(_restore, kept, result))


def _repeat(solver: Solver[T], costs: Vector) -> tuple[T, Path]:
    return drive(solver(Monitor()), ExactOracle(costs))


def _restore(archive: Archive, result: T) -> tuple[T, Path]:
    return result, archive.path()


class Archive:
    """A path in compressed form, at some bytes a query. It begins with `start`.

    Definitions are stored as forms, and stand for numbers from NO_COST on. It keeps none alive.
    """

    def __init__(self, start: Path) -> None:
        self._pending, self._chunks = start, list[bytes]()
        self._numbers: Any = WeakKeyDictionary()
        self._count = 0

    def append(self, asked: Round) -> None:
        """Take one more round."""
        self._pending.append(asked)
        if len(self._pending) >= _CHUNK:
            self._compress()

    def close(self) -> None:
        """Take no more rounds. The definitions that are still in use will be those of the path."""
        self._compress()
        self._numbers = dict(self._numbers)

    def path(self) -> Path:
        """The path of a closed archive."""
        import pickle  # here, so that a plain solve does not load it

        path, made = Path(), {number: symbol for symbol, number in self._numbers.items()}

        def restored(form: Packed) -> Packed:
            entries = list(form)
            entries[::2] = [made.get(j, j) for j in form[::2]]
            return tuple(entries)

        for chunk in self._chunks:
            definitions, forms, origins, ends = pickle.loads(zlib.decompress(chunk))
            for number, form in definitions:
                if number not in made:
                    made[number] = Definition(unpack(restored(form))._terms)
            path.ends.extend([len(path) + end for end in ends])
            for column, entries in zip(path.chain, (map(restored, forms), *origins)):
                column.extend(entries)  # type: ignore[attr-defined]
        return path

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_numbers": {}}

    def _compress(self) -> None:
        import pickle

        pending, self._pending, numbers = self._pending, Path(), self._numbers
        definitions: list[tuple[int, Packed]] = []

        def number(wanted: Definition) -> int:
            for new in () if wanted in numbers else unsettled(wanted, numbers.__contains__):
                numbers[new] = NO_COST + self._count
                definitions.append((numbers[new], numbered(pack(from_terms(new.terms)))))
                self._count += 1
            return numbers[wanted]  # type: ignore[no-any-return]

        def numbered(form: Packed) -> Packed:
            return tuple([number(a) if type(a) is Definition else a for a in form])

        forms, *origins = pending.chain
        parts = definitions, list(map(numbered, forms)), origins, pending.ends
        self._chunks.append(zlib.compress(pickle.dumps(parts), 1))
