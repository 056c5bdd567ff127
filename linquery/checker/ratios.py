"""Whether a number is the supremum of N/D over some cases, where N and D are forms and D > 0.

Upper bound: in each case, multipliers refute both D < 0 and N − ratio·D > 0.

Lower bound: a *limit* (z, t), with t ≥ 0, at which each premise, made homogeneous and not strict,
holds. For a point w of the case, (z + ε·w)/(t + ε) lies in the case too, and as ε falls to 0 its
ratio tends to N(z, t)/D(z, t).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from linquery.algebra.forms import Form, add_multiple, constant_form, scale, written_terms
from linquery.algebra.inequalities import Inequality
from linquery.checker.cases import Share, Splitter
from linquery.checker.parts import Contradiction, Part, Point, check_contradiction
from linquery.checker.rejection import require
from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import Rational, divide, format_rational, magnitude
from linquery.trees.domain import Domain

_NEAR = 1000  # a witness is within 1/1000 of a ratio that is not attained, or above 1000 for inf

Proposer: TypeAlias = Callable[[Form, Form, Sequence[Form], Domain, int], Vector]
"""Proposes the limit at which N/D is greatest, where no form of a list is positive."""


class Worst(NamedTuple):
    """A lower bound on the supremum. The greater of two is the better."""

    ratio: Any = -inf
    """A rational or inf, or −inf while no c is known to count."""
    attained: bool = False
    witness: Vector = ()
    item: int = 0


class Bounded(NamedTuple):
    """A contradiction that may have N > ratio·D in it, for a ratio that may have risen since."""

    proof: Contradiction
    numerator: Form
    denominator: Form
    ratio: Rational

    def at(self, ratio: Rational) -> Contradiction:
        """The same for the final ratio. It also uses that D ≥ 0, or D ≤ 0 where no c counts."""
        if ratio == self.ratio:
            return self.proof
        old, new = (_exceeds(self.numerator, self.denominator, r) for r in (self.ratio, ratio))
        if not (factor := sum(a for one, a in self.proof if one.form == old.form)):
            return self.proof
        side = Inequality(scale(self.denominator, 1 if ratio < self.ratio else -1))
        factor *= int(self.ratio.denominator)
        added = [
            (new, divide(factor, int(ratio.denominator))),
            (side, factor * magnitude(ratio - self.ratio)),
        ]
        return check_contradiction(
            [*(term for term in self.proof if term[0].form != old.form), *added]
        )


class _Quotient(NamedTuple):
    """A value of the function, and the facts about it that many cases need."""

    value: Any
    top: Form
    bottom: Form
    negative: list[int]
    above: dict[Rational, list[int]]
    """For a ratio, that it is exceeded."""


class Supremum:
    """The search in one share, from a known lower bound. It tells `report` of each better one."""

    def __init__(
        self, propose: Proposer, worst: Worst, report: Callable[[Worst], None] | None = None
    ) -> None:
        self._propose, self._worst, self._report = propose, worst, report
        self._proofs: dict[int, Bounded] = {}
        self._item = 0

    def over(self, fn: Callable[..., Any], share: Share) -> tuple[Worst, list[Bounded], str | None]:
        """The lower bound, which no case exceeds, the proofs of that, and any `obstacle`."""
        cells, known = share.cells(), dict[int, _Quotient]()
        splitter = Splitter(fn, share.alternatives, cells)
        for value, part, item, _ in splitter.cases():
            if id(value) not in known:
                top, bottom = _pair(value)
                known[id(value)] = _Quotient(
                    value, top, bottom, [cells.number(Inequality(bottom, True))], {}
                )
            if (
                found := part.narrowed((quotient := known[id(value)]).negative).point()
            ) is not None:
                c = ", ".join(map(format_rational, found.c))
                raise InputError(
                    f"the denominator is negative at c = ({c})"
                    ": give the tree a domain that rules that out, with `where`"
                )
            self._item = share.first + item
            self._bound(part, quotient)
        return self._worst, list(self._proofs.values()), splitter.obstacle

    def _bound(self, part: Part, quotient: _Quotient) -> None:
        """Raise the ratio until the case does not exceed it, and see if the case attains it."""
        _, top, bottom, _, facts = quotient
        while (ratio := self._worst.ratio) != inf:
            found = None
            if ratio == -inf:
                found, ratio = _within(part, Inequality(-bottom, True)).point(), 0
            if ratio not in facts:
                facts[ratio] = [part.cells.number(_exceeds(top, bottom, ratio))]
            above = part.narrowed(facts[ratio])
            if (found := found or above.point()) is None:
                for proof in above.proofs:
                    self._proofs.setdefault(id(proof), Bounded(proof, top, bottom, ratio))
                break
            self._rise(part, top, bottom, found)
        if self._worst.attained or (ratio := self._worst.ratio) == -inf:
            return
        if ratio == inf:
            reaches = _within(part, Inequality(bottom), _exceeds(top, bottom, 0))
        else:
            level = Inequality(_exceeds(top, bottom, ratio).form)
            reaches = _within(part, Inequality(-bottom, True), level)
        if (found := reaches.point()) is not None:
            self._found(Worst(ratio, True, found.c, self._item))

    def _rise(self, part: Part, top: Form, bottom: Form, found: Point) -> None:
        """Take the supremum over the case in the leaf of a point that exceeds the ratio."""
        cells, (c, leaf) = part.cells, found
        sides = [*cells.leaves[leaf].premises, *(cells.facts[k] for k in part.way())]
        forms = [one.form for one in sides]
        limit = self._propose(top, bottom, forms, cells.domain, len(c))

        def value(form: Form) -> Rational:
            return sum([a * limit[j] for j, a in written_terms(form).items()])

        inside, high, low = (
            limit[-1] >= 0 and all(value(f) <= 0 for f in forms),
            value(top),
            value(bottom),
        )
        require(inside and (low > 0 or (low == 0 and high > 0)), "a limit is not of its case")
        if low:
            ratio = mpq(divide(high, low))
            beyond = _exceeds(top, bottom, ratio)
            require(not beyond.holds_at(c), f"the prover does not refute {beyond}")
            near = [Inequality(-bottom, True), _exceeds(top, bottom, ratio - mpq(1, _NEAR))]
        else:
            near = [_exceeds(top, bottom, _NEAR)]
        witness = _within(part, *near).point(1 << leaf)
        assert witness is not None, "the case has points as near to its limit as one likes"
        self._found(Worst(ratio if low else inf, False, witness.c, self._item))

    def _found(self, worst: Worst) -> None:
        self._worst = worst
        if self._report is not None:
            self._report(worst)


def _exceeds(top: Form, bottom: Form, ratio: Rational) -> Inequality:
    """N > ratio·D, in ints if the forms are."""
    return Inequality(
        add_multiple(scale(bottom, int(ratio.numerator)), -int(ratio.denominator), top), True
    )


def _within(part: Part, *more: Inequality) -> Part:
    return part.narrowed(list(map(part.cells.number, more)))


def _pair(value: Any) -> list[Form]:
    parts = value if isinstance(value, (list, tuple)) else ()
    if len(parts) != 2 or not all(type(part) in (Form, int, mpq) for part in parts):
        raise InputError("fn must return a numerator and a denominator, both finite numbers")
    return [part if isinstance(part, Form) else constant_form(part) for part in parts]
