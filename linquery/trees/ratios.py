"""`worst_ratio`: the exact worst case of an algorithm, from its complete tree.

Each cell is split into cases in which the numerator N and the denominator D are affine. The
supremum of N/D over a case is a linear program, by Charnes and Cooper's substitution c = z/t. It is
solved only for a case that beats the best so far, and `checker.ratios` confirms the outcome.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import inf
from typing import Any

from gmpy2 import mpq

from linquery.algebra.feasibility import FeasibleSet
from linquery.algebra.forms import Form, combine, terms_of
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import CONSTANT
from linquery.checker.claims import cases
from linquery.checker.premises import Premises
from linquery.checker.ratios import Contradiction, Quotient
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.outputs.plain import Exportable
from linquery.program import Vector
from linquery.rationals import Rational, format_rational, rational
from linquery.trees.prover import Prover
from linquery.trees.structure import Leaf, Structure
from linquery.trees.verification import verify

_NEAR = 1000  # a witness is within 1/1000 of a ratio that is not attained, or above 1000 for inf


@dataclass(frozen=True)
class WorstRatio(Exportable):
    """The supremum of a quotient over a tree's domain, and its proof."""

    _exported = ("ratio", "attained", "witness")

    ratio: mpq | float
    """A rational, or `math.inf`."""
    attained: bool
    """Whether some c has this very ratio. For inf: a positive numerator over a zero denominator."""
    witness: tuple[mpq, ...]
    """Such a c, or else one whose ratio is within 1/1000, or above 1000 if there is no bound."""
    multipliers: tuple[Contradiction, ...] = field(repr=False)
    """For each case, inequalities with multipliers whose sum is false. One of them may say that
    the ratio is exceeded, and the others hold in the case. There are none for inf."""


def worst_ratio(
    tree: Structure,
    fn: Callable[[list[Any], Any], Any],
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> WorstRatio:
    """The supremum of a quotient, such as an algorithm's value over the optimum, for all c.

    It is about the results that the tree holds. Whether those are right is for `verify` to say.

    Parameters:
        tree: a complete tree. Its domain must keep the denominator from being negative.
        fn: `fn(c, result)` returns a numerator and a denominator. Like a claim it is plain Python
            that may compare forms, so it can find an optimum by trying everything. Costs at which
            it gives 0 over 0, or less than 0 over 0, do not count.
        time_limit, memory_limit: in seconds, and in bytes of the whole process.
    Returns: a `WorstRatio`, whose upper and lower bounds the checker has confirmed.
    Raises: InputError if the tree is invalid or incomplete, or the denominator is negative
        somewhere or positive nowhere; LimitError at a limit; and what `fn` raises.
    Cost: a few small LPs for each case into which `fn` splits a leaf. A search through all
        solutions makes very many, such as 7,009 for five jobs on two machines.

    >>> import linquery
    >>> first = linquery.explore(lambda c: c[0], 2, where=lambda c: [c[0] >= 1, c[1] <= 3])
    >>> worst_ratio(first, lambda c, chosen: (max(c), chosen))
    WorstRatio(ratio=mpq(3,1), attained=True, witness=(mpq(1,1), mpq(3,1)))
    """
    if not isinstance(tree, Structure) or not callable(fn):
        raise InputError("worst_ratio needs a tree, and a function of the costs and a result")
    return Monitor(None, time_limit, memory_limit).enforce(lambda: _supremum(tree, fn))


def _supremum(tree: Structure, fn: Callable[[list[Any], Any], Any]) -> WorstRatio:
    report = verify(tree)
    if report.failure is not None:
        raise InputError(f"the tree is invalid: {report.failure}")
    if not report.complete:
        raise InputError("the tree has open branches, which may hold the worst case: explore it")
    quotients = list(_quotients(tree, fn))
    for quotient in quotients:
        if (c := quotient.point(Inequality(quotient.denominator), quotient.exceeds(0))) is not None:
            return _outcome(inf, True, c, ())
    ratio: Rational | None = None
    worst = None
    for quotient in quotients:
        if quotient.point(_counts(quotient) if ratio is None else quotient.exceeds(ratio)) is None:
            continue
        worst, ratio = quotient, quotient.ratio_at_limit(_best_limit(quotient, tree.dimension))
        if ratio is None:
            return _outcome(inf, False, quotient.point(quotient.exceeds(_NEAR)), ())
    if worst is None or ratio is None:
        raise InputError("there is no ratio: no c of the domain has a positive denominator")
    proofs = tuple(quotient.refutation(quotient.exceeds(ratio)) for quotient in quotients)
    for quotient in quotients:
        reaches = Inequality(quotient.exceeds(ratio).form)
        if (c := quotient.point(_counts(quotient), reaches)) is not None:
            return _outcome(mpq(ratio), True, c, proofs)
    near = worst.point(_counts(worst), worst.exceeds(ratio - mpq(1, _NEAR)))
    return _outcome(mpq(ratio), False, near, proofs)


def _outcome(
    ratio: mpq | float, attained: bool, c: Vector | None, proofs: tuple[Contradiction, ...]
) -> WorstRatio:
    assert c is not None, "the case has points as near to its limit as one likes"
    return WorstRatio(ratio, attained, tuple(map(mpq, c)), proofs)


def _counts(quotient: Quotient) -> Inequality:
    return Inequality(-quotient.denominator, strict=True)


def _quotients(tree: Structure, fn: Callable[[list[Any], Any], Any]) -> Iterator[Quotient]:
    """The cases of all leaves, each with a denominator that is shown not to be negative."""
    for _, end, trail in tree.walk():
        if isinstance(end, Leaf):
            premises = Premises(tree, trail.copy())
            for case in cases(fn, end, premises, Prover.of_cell(premises, None)):
                top, bottom = map(tree.domain.substitute, _pair(case.value))
                quotient = Quotient(top, bottom, premises, case.assumed, case.search)
                negative = Inequality(bottom, strict=True)
                if (c := quotient.point(negative)) is not None:
                    raise InputError(
                        f"the denominator is negative at c = ({', '.join(map(format_rational, c))})"
                        ": give the tree a domain that rules that out, with `where`"
                    )
                quotient.refutation(negative)
                yield quotient


def _pair(value: Any) -> list[Form]:
    parts = value if isinstance(value, (list, tuple)) else ()
    if len(parts) != 2 or not all(type(part) in (Form, int, mpq) for part in parts):
        raise InputError("fn must return a numerator and a denominator, both finite numbers")
    return [part if isinstance(part, Form) else Form(constant=rational(part)) for part in parts]


def _best_limit(quotient: Quotient, n: int) -> Vector:
    """The (z, t) of the case's closed cone at which N/D is greatest. D is positive somewhere.

    Unless a ray makes it infinite, that is the optimum of: maximise N subject to D = 1. A feasible
    point of the primal and the dual together, with no gap between them, is such an optimum.
    """
    symbols = [*quotient.premises.tree.domain.free(n), CONSTANT]
    rows = [*(one.form for one in quotient.inequalities), Form(constant=-1)]
    primal = Form.costs(len(symbols))
    ratio, *duals = Form.costs(len(symbols) + 1 + len(rows))[len(symbols) :]

    def column(form: Form) -> list[Rational]:
        terms = terms_of(form)
        return [terms.get(j, 0) for j in symbols]

    top, bottom = (combine(column(f), primal) for f in (quotient.numerator, quotient.denominator))
    cone = [combine(column(row), primal) for row in rows]
    # The dual: N = ratio·D + Σ y·row with y ≥ 0, coefficient by coefficient.
    by_symbol = zip(*map(column, (quotient.numerator, quotient.denominator, *rows)))
    balances = [combine(entries, [ratio, *duals]) - wanted for wanted, *entries in by_symbol]
    equations = [side * form for form in (bottom - 1, *balances) for side in (1, -1)]
    optimal = [*cone, *equations, *(-y for y in duals), ratio - top]
    for count, system in (
        (len(symbols), [*cone, bottom, 1 - top]),
        (len(symbols) + 1 + len(rows), optimal),
    ):
        region = FeasibleSet.whole(range(count)).meet(dict(enumerate(map(Inequality, system))))
        if isinstance(region, FeasibleSet):
            found = dict(zip(symbols, region.witness().values()))
            return tuple(found.get(j, 0) for j in (*range(n), CONSTANT))
    raise AssertionError("a feasible linear program has an optimum or a ray")
