"""Forms as flat tuples, which is how questions are asked and kept: small, hashable, quick to write.

A packed form is (symbol, coefficient, symbol, coefficient, …), with distinct symbols in any order.

>>> pack(Form([0, 2, -1], constant=5))
(1, 2, 2, -1, -1, 5)
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, TypeAlias, overload

from linquery.algebra.definitions import Definition, ancestors
from linquery.algebra.forms import Form, from_terms
from linquery.rationals import Rational

Packed: TypeAlias = tuple[Any, ...]


def pack(form: Form) -> Packed:
    """The form as a flat tuple."""
    entries: list[Any] = []
    for term in form._terms.items():
        entries += term
    return tuple(entries)


def pack_sorted(form: Form) -> Packed:
    """A form without definitions as a flat tuple that every equal form shares."""
    return tuple(chain.from_iterable(sorted(form._terms.items())))


def unpack(packed: Packed) -> Form:
    """The inverse of `pack`."""
    entries = iter(packed)
    return from_terms(dict(zip(entries, entries)))


def scale_packed(packed: Packed, factor: Rational) -> Packed:
    """A non-zero multiple of a packed form."""
    match packed:  # the lengths of most queries, written out because it is twice as quick
        case (i, a):
            return i, a * factor
        case (i, a, j, b):
            return i, a * factor, j, b * factor
        case (i, a, j, b, k, c):
            return i, a * factor, j, b * factor, k, c * factor
    entries = list(packed)
    for k in range(1, len(entries), 2):
        entries[k] *= factor
    return tuple(entries)


class PackedForms(Sequence[Form]):
    """Forms that stay packed unless they are looked at. The driver, oracle and path never look."""

    __slots__ = ("packed",)

    def __init__(self, packed: list[Packed]) -> None:
        self.packed = packed

    def __len__(self) -> int:
        return len(self.packed)

    @overload
    def __getitem__(self, index: int) -> Form: ...
    @overload
    def __getitem__(self, index: slice) -> list[Form]: ...
    def __getitem__(self, index: int | slice) -> Form | list[Form]:
        if isinstance(index, slice):
            return list(map(unpack, self.packed[index]))
        return unpack(self.packed[index])

    def __iter__(self) -> Iterator[Form]:
        return map(unpack, self.packed)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (definitions_in(self.packed), self.packed)


def _unpickled(definitions: object, packed: list[Packed]) -> PackedForms:
    return PackedForms(packed)


def pack_all(forms: Iterable[Form]) -> list[Packed]:
    """Each form as a flat tuple, in a list that nobody may change."""
    if type(forms) is PackedForms:
        return forms.packed
    packed, last = [], None
    for form in forms:
        if form is not last:  # a long form that is asked many times in a row is stored once
            last, entries = form, pack(form)
        packed.append(entries)
    return packed


def definitions_in(forms: Iterable[Packed]) -> list[Definition]:
    """The definitions that the forms rest on, each after its parts."""
    return ancestors(chain.from_iterable(forms))
