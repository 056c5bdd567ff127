"""A path in compressed form, for a run that cannot be trusted to go the same way a second time."""

from __future__ import annotations

import pickle
import zlib
from typing import Any
from weakref import WeakKeyDictionary

from linquery.algebra.definitions import NO_COST, Definition, unsettled
from linquery.algebra.forms import from_terms
from linquery.algebra.packed import Packed, pack, unpack
from linquery.running.path import Path, Round

_CHUNK = 4096  # queries that are compressed together; fewer compress badly


class Archive:
    """Takes the `start` of a path and more rounds, at some bytes a query, and gives them back.

    Definitions are stored as forms, and stand for numbers from NO_COST on. It keeps none alive.
    """

    def __init__(self, start: Path) -> None:
        self._pending, self._chunks = start, list[bytes]()
        self._numbers: Any = WeakKeyDictionary()
        self._count = 0

    def add(self, asked: Round) -> None:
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
