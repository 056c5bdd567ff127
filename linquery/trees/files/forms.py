"""Reads the forms of a tree file."""

from __future__ import annotations

from typing import Any

from linquery.algebra.definitions import Definition, Terms
from linquery.algebra.forms import Form, from_terms
from linquery.algebra.packed import Packed
from linquery.algebra.symbols import CONSTANT
from linquery.certificates.coding import Certificate
from linquery.errors import InputError
from linquery.trees.files.fields import array, number


class FormReader:
    """The symbols after the costs are the `definitions` that have been read so far."""

    def __init__(self, dimension: int) -> None:
        self._dimension = dimension
        self.definitions: list[Definition] = []

    def define(self, value: Any) -> None:
        """Read the next definition. It is checked here, since no form may refer to it."""
        terms = self._terms(value)
        if any(type(symbol) is int and symbol < 0 for symbol in terms):
            raise InputError("a definition can only have costs and earlier definitions")
        if not all(terms.values()):
            raise InputError("a definition has a zero coefficient")
        self.definitions.append(Definition(terms))

    def form(self, value: Any) -> Form:
        """Read a form."""
        return from_terms(self._terms(value))

    def packed(self, value: Any) -> Packed:
        """Read a form as a flat tuple."""
        entries = [entry if type(entry) is int else number(entry) for entry in array(value)]
        symbols = value[::2]
        if not set(map(type, symbols)) <= {int}:
            raise InputError("an index is not an integer")
        n, definitions = self._dimension, self.definitions
        try:
            entries[::2] = [j if j < n else definitions[j - n] for j in symbols]
        except IndexError:
            raise InputError(
                "it is not affine in c: a symbol is neither a cost nor an earlier definition"
            ) from None
        return tuple(entries)

    def certificate(self, value: Any) -> Certificate:
        """Read the steps of an integer proof."""
        return Certificate.decode(value, self._checked_form, number)

    def _checked_form(self, value: Any) -> Form:
        """`checker.shape` does not go through the many forms of a certificate again."""
        terms = self._terms(value)
        if min(value[::2], default=0) < CONSTANT or not all(terms.values()):
            raise InputError("a form is not affine in c, or has a zero coefficient")
        return from_terms(terms)

    def _terms(self, value: Any) -> Terms:
        packed = self.packed(value)
        terms = dict(zip(packed[::2], packed[1::2]))
        if 2 * len(terms) != len(packed):
            raise InputError("expected pairs of an index and a number, with distinct indices")
        return terms
