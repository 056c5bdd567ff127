"""Recognising the forms of one run in another, whose definitions are other objects."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from linquery.algebra.definitions import Computed, Definition, Terms, has_definitions, probe
from linquery.algebra.forms import Form, from_terms, written_terms
from linquery.algebra.symbols import CONSTANT


class Matcher(Computed[Definition]):
    """For each definition, the first that it has met which is written in the same way."""

    def __init__(self) -> None:
        self._first: dict[Hashable, Definition] = {}

    def compute(self, definition: Definition) -> Definition:
        terms = self._renamed(definition.terms)
        key = frozenset(terms.items())
        if key not in self._first:
            first = self._first[key] = (
                definition if terms == definition.terms else Definition(terms)
            )
            self[first] = first
        return self._first[key]

    def restate(self, form: Form) -> Form:
        """The same form in the first definitions."""
        return from_terms(self._renamed(form._terms)) if has_definitions(form._terms) else form

    def same(self, first: Form, second: Form) -> bool:
        """Whether the forms are equal. That takes no time if they are written in the same way."""
        return first._terms == second._terms or self.restate(first) == self.restate(second)

    def _renamed(self, terms: Terms) -> Terms:
        renamed: Terms = {}
        for symbol, a in terms.items():
            first = symbol if type(symbol) is int else self[symbol]
            if total := renamed.pop(first, 0) + a:
                renamed[first] = total
        return renamed


class FormSet:
    """A set of forms that, unlike a `set`, seldom has to multiply one out."""

    def __init__(self, forms: Iterable[Form]) -> None:
        self._matcher = Matcher()
        self._by_probe: dict[Hashable, list[Form]] = {}
        for form in forms:
            if not form.is_constant:
                self._by_probe.setdefault(_fingerprint(form), []).append(form)

    def __contains__(self, form: Form) -> bool:
        """Whether the form mentions c and is one of the set's."""
        rivals = self._by_probe.get(_fingerprint(form), ())
        return any(self._matcher.same(rival, form) for rival in rivals)


def _fingerprint(form: Form) -> Hashable:
    terms = written_terms(form)
    return probe(terms), terms.get(CONSTANT, 0)
