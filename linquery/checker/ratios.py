"""Whether a number is the supremum of N/D over some cases, where N and D are forms and D > 0.

Upper bound: in each case, multipliers refute both D < 0 and N − ratio·D > 0.

Lower bound: a *limit* (z, t), with t ≥ 0, at which each premise, made homogeneous and not strict,
holds. For a point w of the case, (z + ε·w)/(t + ε) lies in the case too, and as ε falls to 0 its
ratio tends to N(z, t)/D(z, t).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from linquery.algebra.forms import Form, terms_of
from linquery.algebra.inequalities import Inequality
from linquery.checker.premises import Premises, Search
from linquery.checker.rejection import require
from linquery.program import Vector
from linquery.rationals import Rational, divide

Contradiction: TypeAlias = tuple[tuple[Inequality, Rational], ...]
"""Inequalities with positive multipliers, whose sum has no cost left in it and is false."""


@dataclass(frozen=True)
class Quotient:
    """N/D on the part of a cell where `assumed` holds. Fixed costs are put in everywhere."""

    numerator: Form
    denominator: Form
    premises: Premises
    assumed: Sequence[Inequality]
    search: Search

    @property
    def inequalities(self) -> list[Inequality]:
        """The inequalities that cut out the case."""
        restrict = self.premises.tree.domain.restrict
        return [
            *(self.premises[k] for k in self.premises.positions()),
            *map(restrict, self.assumed),
        ]

    def exceeds(self, ratio: Rational) -> Inequality:
        """The statement N > ratio·D."""
        return Inequality(self.denominator * ratio - self.numerator, strict=True)

    def point(self, *extra: Inequality) -> Vector | None:
        """A c of the case that satisfies these too, confirmed by substitution, if one is found."""
        search = self.search
        for k, inequality in enumerate(extra, len(self.premises) + len(self.assumed)):
            if isinstance(narrowed := search.assume(k, inequality), tuple):
                return None
            search = narrowed
        c = search.witness()
        self.premises.check_point(c, "a point from the prover")
        require(
            all(one.holds_at(c) for one in (*self.assumed, *extra)), "a point is not in its case"
        )
        return c

    def refutation(self, statement: Inequality) -> Contradiction:
        """Checked multipliers that show the statement to be false in the whole case."""
        count, added = len(self.premises), [*self.assumed, statement]
        found = self.search.assume(count + len(self.assumed), statement)
        require(isinstance(found, tuple), f"the prover does not refute {statement}")
        assert isinstance(found, tuple)
        self.premises.check_contradiction(found, added)
        restrict = self.premises.tree.domain.restrict
        return tuple(
            (self.premises[k] if k < count else restrict(added[k - count]), a) for k, a in found
        )

    def ratio_at_limit(self, limit: Vector) -> Rational | None:
        """The ratio that the case approaches at a limit, whose t comes last. None is infinite."""

        def value(form: Form) -> Rational:
            return sum([a * limit[j] for j, a in terms_of(form).items()])

        inside = limit[-1] >= 0 and all(value(one.form) <= 0 for one in self.inequalities)
        top, bottom = value(self.numerator), value(self.denominator)
        require(inside and (bottom > 0 or (bottom == 0 and top > 0)), "a limit is not of its case")
        return divide(top, bottom) if bottom else None
