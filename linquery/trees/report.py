"""What `verify` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from gmpy2 import mpq

from linquery.outputs.plain import Exportable
from linquery.program import Status
from linquery.rationals import format_rational
from linquery.support.names import printable
from linquery.support.printing import render
from linquery.support.text import clipped
from linquery.trees.structure import Branch

_SHOWN = 20  # costs of a counterexample that fit a line of text
_ITEM = 200  # characters


@dataclass(frozen=True)
class Failure:
    """The first fault that the checker found."""

    reason: str
    node: int | None = None
    """The node whose branch ends in the fault; None for the root or the tree as a whole."""
    answer: int | None = None
    """Which of that node's branches it is: a bool, or the position that a choice takes."""
    counterexample: tuple[mpq, ...] | None = None
    """A cost vector at which the claim or the answer is false, if one is known."""
    point: tuple[mpq, ...] | None = None
    """A feasible x that refutes the answer there, if that is how it fails."""
    item: Any = None
    """The alternative for which the claim is false there, if it was checked `over` some."""
    position: int | None = None
    """The position of that alternative."""

    def __str__(self) -> str:
        text = printable(self.reason)
        if self.node is not None:
            text = f"{Branch(self.node, False if self.answer is None else self.answer)}: {text}"
        if (c := self.counterexample) is not None:
            shown = [*map(format_rational, c[:_SHOWN]), *(["…"] if len(c) > _SHOWN else [])]
            text += f", for c = ({', '.join(shown)})"
        if self.position is not None:
            text += f" and the alternative {printable(clipped(repr(self.item), _ITEM))}"
        return text


@dataclass(frozen=True, repr=False)
class Report(Exportable):
    """The outcome of `verify`. It is true only if the verdict is "proved"."""

    _exported = (
        *("verdict", "statement", "status", "objective", "valid", "complete", "relaxation"),
        *("proved", "unchecked", "failure"),
    )

    complete: bool = False
    """Whether it is proved that every c of the domain reaches a leaf."""
    proved: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    """What a valid tree may still be wrong or silent about."""
    failure: Failure | None = None
    relaxation: bool = False
    """Whether the tree is about the given model only with integrality dropped."""
    established: bool = False
    """Whether all that was asked is shown: each leaf's result, the claim and the model's answer."""
    statement: str = ""
    """In one sentence what is proved, or else why it is not."""
    status: Status | None = None
    """The status of a program at the model's costs, or else the tree's, if it is proved."""
    objective: mpq | None = None
    """The optimum there."""
    scope: str = "incomplete"
    """What stands beside the verdict of a valid tree."""

    @property
    def verdict(self) -> Literal["proved", "unproved", "invalid"]:
        """The one word to go by. The `statement` says for which costs."""
        return (
            "invalid" if self.failure is not None else "proved" if self.established else "unproved"
        )

    @property
    def valid(self) -> bool:
        """Whether every check passed."""
        return self.failure is None

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def __repr__(self) -> str:
        if self.failure is not None:
            return f"<Report: invalid: {self.failure}>"
        rest = f", {len(self.unchecked)} not checked" if self.unchecked else ""
        return f"<Report: {self.verdict}, {self.scope}{rest}>"

    def __str__(self) -> str:
        if self.failure is not None:
            return f"invalid: {self.failure}"
        return "\n".join(
            [
                f"{self.verdict} ({self.scope}): {self.statement}",
                *(f"checked: {line}" for line in self.proved),
                *(f"not checked: {line}" for line in self.unchecked),
            ]
        )

    def _repr_markdown_(self) -> str:
        return render(self, "markdown")
