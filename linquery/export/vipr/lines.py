"""The constraints of a VIPR file. A derived one gets its line and its index when first used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from linquery.rationals import Rational, format_rational

Weights: TypeAlias = Iterable[tuple["Fact | None", Rational]]
"""A combination of constraints. None stands for 0 = 0."""


@dataclass(eq=False, slots=True)
class Fact:
    """A constraint, as its sense, side and terms. Until it has an index it has a reason to come."""

    index: int | None = None
    text: Callable[[], str] = str
    rule: str = "lin"
    weights: Callable[[], Weights] = tuple


class Lines:
    """The lines of the sections CON and DER, in one list."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    def given(self, label: str, text: str) -> Fact:
        """Write a constraint of the program."""
        self.lines.append(f"{label} {text}\n")
        return Fact(len(self.lines) - 1)

    def derived(self, text: str, reason: str) -> Fact:
        """Write a constraint with its reason."""
        return self.given(f"D{len(self.lines)}", f"{text} {{ {reason} }} -1")

    def combined(self, text: str, weights: Weights, rule: str = "lin") -> Fact:
        """Write a constraint that a combination dominates, after all that it rests on."""
        stack = [(wanted := Fact(None, lambda: text, rule), [w for w in weights if w[0] and w[1]])]
        while stack:
            fact, parts = stack[-1]
            if fact.index is not None:
                stack.pop()
            elif waiting := [part for part, _ in parts if part and part.index is None]:
                stack += [(one, [w for w in one.weights() if w[0] and w[1]]) for one in waiting]
            else:
                sums = {part.index: a for part, a in parts if part and part.index is not None}
                fact.index = self.derived(fact.text(), f"{fact.rule} {vector(sums)}").index
        return wanted


def vector(terms: Mapping[int, Rational]) -> str:
    """A sparse vector, after the number of its entries."""
    return " ".join([str(len(terms)), *[f"{j} {format_rational(a)}" for j, a in terms.items()]])


def constraint(sense: str, side: Rational, terms: str) -> str:
    """A constraint without its label. The sense is L, G or E."""
    return f"{sense} {format_rational(side)} {terms}"
