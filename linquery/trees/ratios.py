"""`worst_ratio`: the exact worst case of an algorithm, from its complete tree.

Each cell is split into cases in which the numerator N and the denominator D are affine. The
supremum of N/D over a case is a linear program, by Charnes and Cooper's substitution c = z/t. It is
solved only for a case that beats the best so far, and `checker.ratios` confirms the outcome.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, cast

from gmpy2 import mpq

from linquery.algebra.feasibility import FeasibleSet
from linquery.algebra.forms import Form, combine, terms_of
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import CONSTANT
from linquery.checker.cases import Share
from linquery.checker.parts import Contradiction
from linquery.checker.ratios import Bounded, Supremum, Worst
from linquery.errors import InputError, LimitError
from linquery.monitor import Monitor
from linquery.outputs.plain import Exportable
from linquery.program import Vector
from linquery.rationals import Rational
from linquery.support.parallel import Pipeline, pipeline
from linquery.trees.domain import Domain
from linquery.trees.sharing import Checked, Sharing
from linquery.trees.structure import Structure
from linquery.trees.verification import verify

if TYPE_CHECKING:
    from concurrent.futures import Executor


@dataclass(frozen=True, repr=False)
class WorstRatio(Exportable):
    """The supremum of a quotient over a tree's domain, and its proof."""

    ratio: mpq | float
    """A rational, or `math.inf`."""
    attained: bool
    """Whether some c has this very ratio. For inf: a positive numerator over a zero denominator."""
    witness: tuple[mpq, ...]
    """Such a c, or else one whose ratio is within 1/1000, or above 1000 if there is no bound."""
    multipliers: tuple[Contradiction, ...]
    """Inequalities with multipliers whose sum is false, each of which serves one or more cases. One
    inequality may say that the ratio is exceeded, and the others hold there. inf has none."""
    item: Any = None
    """The alternative that has the ratio at the witness, if it is `over` some."""
    position: int | None = None
    """The position of that alternative."""
    unchecked: tuple[str, ...] = ()
    """What the ratio takes for granted, if `fn` could not be cross-checked."""

    @property
    def _exported(self) -> tuple[str, ...]:  # type: ignore[override]
        named = ("item", "position") * (self.position is not None)
        return "ratio", "attained", "witness", *named, *["unchecked"] * bool(self.unchecked)

    def __repr__(self) -> str:
        return f"WorstRatio({', '.join(f'{key}={getattr(self, key)!r}' for key in self._exported)})"


def worst_ratio(
    tree: Structure,
    fn: Callable[..., Any],
    *,
    over: Iterable[Any] | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    listener: Callable[[Checked], None] | None = None,
) -> WorstRatio:
    """The supremum of a quotient, such as an algorithm's value over the optimum, for all c.

    It is about the results that the tree holds. Whether those are right is for `verify` to say.

    Parameters:
        tree: a complete tree. Its domain must keep the denominator from being negative.
        fn: `fn(c, result)` returns a numerator and a denominator. Like a claim it is plain Python
            that may compare forms. Costs at which it gives 0 over 0, or less than 0 over 0, do not
            count.
        over: alternatives, such as all solutions. It is then `fn(c, result, item)`, and the
            supremum is over the items too. That is far quicker than a search for the best in `fn`.
        time_limit, memory_limit: in seconds, and in bytes of the whole process.
        executor, jobs: where the cases are checked, as for `Tree.explore`.
        listener: is called with a `Checked`, which has the worst ratio so far, as the work goes on.
    Returns: a `WorstRatio`, whose upper and lower bounds the checker has confirmed.
    Raises: InputError if the tree is invalid or incomplete, or the denominator is negative
        somewhere or positive nowhere; what `fn` raises; and at a limit LimitError, whose `found` is
        the last `Checked`.
    Cost: up to a few small LPs for each case into which `fn` splits a leaf, for each alternative.

    >>> import linquery
    >>> first = linquery.explore(lambda c: c[0], 2, where=lambda c: [c[0] >= 1, c[1] <= 3])
    >>> worst_ratio(first, lambda c, chosen: (max(c), chosen))
    WorstRatio(ratio=mpq(3,1), attained=True, witness=(mpq(1,1), mpq(3,1)))
    """
    if not isinstance(tree, Structure) or not callable(fn):
        raise InputError("worst_ratio needs a tree, and a function of the costs and a result")
    monitor = Monitor(cast(Any, listener), time_limit, memory_limit)
    sharing = Sharing(tree, over, monitor)
    try:
        with pipeline(executor, jobs) as tasks:
            return monitor.enforce(lambda: _supremum(tree, fn, sharing, tasks))
    except LimitError as error:
        error.found = sharing.checked
        raise


def _supremum(
    tree: Structure, fn: Callable[..., Any], sharing: Sharing, tasks: Pipeline[Any]
) -> WorstRatio:
    report, items = verify(tree), sharing.items
    if report.failure is not None:
        raise InputError(f"the tree is invalid: {report.failure}")
    if not report.complete:
        raise InputError("the tree has open branches, which may hold the worst case: explore it")
    worst, proofs, unchecked = Worst(), dict[int, Bounded](), list[str]()

    def take(found: Worst) -> None:
        nonlocal worst
        if found[:2] > worst[:2]:
            worst, item = found, None if items is None else items[found.item]
            sharing.report(ratio=found.ratio, witness=tuple(map(mpq, found.witness)), item=item)

    def task(share: Share) -> Callable[[], tuple[Worst, list[Bounded], str | None]]:
        search = Supremum(_best_limit, worst, None if tasks.is_parallel else take)
        return partial(search.over, fn, share)

    for found, bounds, obstacle in sharing.results(tasks, task):
        take(found)
        if obstacle is not None and not unchecked:
            unchecked.append(f"that fn does the same on plain numbers: {obstacle}")
        proofs |= {id(bound.proof): bound for bound in bounds}
    if worst.ratio == -inf:
        cause = (
            "`over` is empty" if items == [] else "no c of the domain has a positive denominator"
        )
        raise InputError(f"there is no ratio: {cause}")
    final = () if worst.ratio == inf else tuple(bound.at(worst.ratio) for bound in proofs.values())
    last, position = sharing.checked, None if items is None else worst.item
    rest = last.witness or (), final, last.item, position, tuple(unchecked)
    return WorstRatio(worst.ratio, worst.attained, *rest)


def _best_limit(
    numerator: Form, denominator: Form, sides: Sequence[Form], domain: Domain, n: int
) -> Vector:
    """The (z, t) of the case's closed cone at which N/D is greatest.

    Unless a ray makes it infinite, that is the optimum of: maximise N subject to D = 1. A feasible
    point of the primal and the dual together, with no gap between them, is such an optimum.
    """
    symbols = [*domain.free(n), CONSTANT]
    rows = [*sides, Form(constant=-1)]
    primal = Form.costs(len(symbols))
    ratio, *duals = Form.costs(len(symbols) + 1 + len(rows))[len(symbols) :]

    def column(form: Form) -> list[Rational]:
        terms = terms_of(form)
        return [terms.get(j, 0) for j in symbols]

    top, bottom = (combine(column(f), primal) for f in (numerator, denominator))
    cone = [combine(column(row), primal) for row in rows]
    # The dual: N = ratio·D + Σ y·row with y ≥ 0, coefficient by coefficient.
    by_symbol = zip(*map(column, (numerator, denominator, *rows)))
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
