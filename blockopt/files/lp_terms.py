"""Sums of terms in an LP file, read in two ways that agree.

`read` takes every form, one term at a time, and knows where it is. `read_plain` takes only the form
that programs write, a whole sum at a time, and gives up on anything else.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from itertools import count

from blockopt.files.lp_words import NUMBER, QUADRATIC, SPACED, WORD, are_simple_names, name_fault
from blockopt.files.numerals import number
from blockopt.files.source import Source, pieces
from linquery.errors import InputError
from linquery.rationals import Rational, simplify
from linquery.support.names import quote

_LONG = 200  # words in a sum, from which it pays to check them all at once
_INTEGERS = re.compile(r"(?:[+-][0-9]{1,17} )+")  # short enough for `int` to read them quickly
_TERM = re.compile(rf"([\s+-]*)({NUMBER})?\s*({WORD})?")
_SPACED_TERM = re.compile(rf"([\s+-]*)({NUMBER}(?!\S))?\s*({SPACED})?")
_SPACED_NAME = re.compile(rf"(?!{NUMBER}$){SPACED}")
_SIGNED = re.compile(rf"[+-]{NUMBER}")
_LOOSE_PLUS = re.compile(r"\+ (?=[0-9.])(?<=\s..)")
_LOOSE_MINUS = re.compile(r"- (?=[0-9.])(?<=\s..)")


def attach_signs(text: str) -> str:
    """Turn "+ 3 x - y" into "+3 x - y", in which every term is two words. Lines stay put."""
    parts, before = [], ""
    for piece in pieces(text):
        attached = _LOOSE_MINUS.sub("-", _LOOSE_PLUS.sub("+", before + piece))
        parts.append(attached[len(before) :])
        before = "\n"
    return "".join(parts)


class Variables(dict[str, int]):
    """The index of each variable. Looking up a new name adds it.

    In a `spaced` file only white space ends a name. `odd` lists those, like a-b, that need this.
    """

    def __init__(self, spaced: bool) -> None:
        self.spaced = spaced
        self.odd: list[str] = []

    def __missing__(self, name: str) -> int:
        if fault := name_fault(name):
            if not (self.spaced and _SPACED_NAME.fullmatch(name) and name.isprintable()):
                cause = f"{quote(name)} cannot be a variable: {fault}; write terms like 2.5 x"
                raise InputError(QUADRATIC if name[0] == "[" else cause)
            self.odd.append(name)
        index = self[name] = len(self)
        return index

    def indices(self, names: list[str]) -> Iterable[int]:
        """Look up many names. Often they are all new."""
        if names and names[0] not in self and are_simple_names(names):
            new = dict(zip(names, count(len(self))))
            if len(new) == len(names) and self.keys().isdisjoint(new):
                self.update(new)
                return new.values()
        return map(self.__getitem__, names)


class TermReader:
    """Reads sums from one source, and numbers their variables in order of appearance."""

    def __init__(self, source: Source, spaced: bool) -> None:
        self.variables = Variables(spaced)
        self._term = _SPACED_TERM if spaced else _TERM
        self.constants: list[str] = []
        """The spelling of each constant term."""
        self._source = source
        self._variable = self.variables.__getitem__
        self._coefficient = cache(_coefficient)

    def read_plain(self, text: str) -> dict[int, Rational] | None:
        """The terms of a text like "3 x -2 y + z" in which no variable is repeated, or None."""
        terms: dict[int, Rational] = {}
        words: list[str] = []
        size = 0
        try:
            for piece in pieces(text, after=" ") if len(text) > _LONG else (text,):
                words += piece.split()
                if not size and words:
                    if words[0][0] in "0123456789.":
                        words[0] = "+" + words[0]
                    elif words[0][0] not in "+-":
                        words.insert(0, "+")
                rest = [words.pop()] if len(words) % 2 else []
                if len(words) < _LONG:
                    coefficients = list(map(self._coefficient, words[::2]))
                    terms.update(zip(map(self._variable, words[1::2]), coefficients))
                else:
                    coefficients = self._coefficients(words[::2])
                    terms.update(zip(self.variables.indices(words[1::2]), coefficients))
                size, words = size + len(coefficients), rest
        except InputError:
            return None
        if words or not size or len(terms) != size:
            return None
        return terms if all(terms.values()) else {j: a for j, a in terms.items() if a}

    def _coefficients(self, words: list[str]) -> list[Rational]:
        """Many different integers are converted at once. Other coefficients are looked up."""
        if len(words) <= 4 * len(set(words)) and _INTEGERS.fullmatch(" ".join(words) + " "):
            return list(map(int, words))
        return list(map(self._coefficient, words))

    def read(self, start: int, end: int) -> tuple[dict[int, Rational], Rational, int]:
        """The terms and the constant of the sum at `start`, and the offset of what follows it."""
        source = self._source
        terms: dict[int, Rational] = {}
        constant: Rational = 0
        for term in self._term.finditer(source.text, start, end):
            signs, digits, name = term.groups("")
            if not digits and not name:
                break
            if term.start() > start and not signs.strip():
                cause = f'expected "+", "-" or a relation before {quote(digits or name)}'
                raise source.error_at(term.end(1), QUADRATIC if name[:1] == "[" else cause)
            try:
                value = self._coefficient("+-"[signs.count("-") % 2] + digits)
                if name:
                    if (j := self._variable(name)) in terms and self.variables.spaced:
                        raise InputError(f"{quote(name)} may be one variable or two; write it once")
                    terms[j] = simplify(terms[j] + value) if j in terms else value
                else:
                    constant += value
                    self.constants.append(digits)
            except InputError as error:
                raise source.error_at(term.start(3) if name else term.end(1), error) from None
        if signs.strip():
            raise source.error_at(term.start() + len(signs.rstrip()), "a sign has no term after it")
        return {j: a for j, a in terms.items() if a}, simplify(constant), term.end()


def _coefficient(word: str) -> Rational:
    if word in ("+", "-"):
        return int(word + "1")
    if not _SIGNED.fullmatch(word):
        raise InputError(f"{quote(word)} is not a coefficient")
    return number(word)
