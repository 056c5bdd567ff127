"""`over=` against the plain way of writing the same claim or ratio, and against z3."""

import json
import tracemalloc
from fractions import Fraction
from itertools import combinations, permutations, product
from math import inf
from random import Random

import numpy
import pytest
import z3

from linquery import (
    CrossCheckError,
    Form,
    Inequality,
    InputError,
    LimitError,
    NonLinearError,
    NotRepeatableError,
    argmin,
    explore,
    verify,
    worst_ratio,
)
from linquery.trees.prover import Prover


def not_negative(c):
    return [x >= 0 for x in c]


def at(row, c):
    return sum(a * x for a, x in zip(row, [*c, 1]))


def drawn(rng, count, low=-1):
    return [tuple(rng.randint(low, 2) for _ in range(4)) for _ in range(count)]


def z3_max(a, b):
    return z3.If(a >= b, a, b)


def exists(*facts):
    solver = z3.Solver()
    solver.add(*facts)
    return solver.check() == z3.sat


@pytest.mark.parametrize("seed", range(30))
def test_a_claim_over_alternatives_is_the_claim_about_all_of_them(seed):
    rng = Random(seed)
    a, b, d = drawn(rng, 3)
    items = [(*rng.sample([a, b, d, *drawn(rng, 1)], 2), rng.random() < 0.1) for _ in range(4)]

    def fn(c, greater=max):
        return greater(greater(at(a, c), at(b, c)), at(d, c))

    def claim(c, best, item, greater=max):
        least = -greater(-at(item[0], c), -at(item[1], c))
        return least < best if item[2] else least <= best

    tree, c = explore(fn, 3, where=not_negative), z3.Reals("x y z")
    report = verify(tree, claim, over=iter(items))
    plain = verify(tree, lambda c, best: [claim(c, best, item) for item in items])
    false = z3.Or([z3.Not(claim(c, fn(c, z3_max), item, z3_max)) for item in items])
    assert (
        report.verdict
        == plain.verdict
        == ("invalid" if exists(false, *not_negative(c)) else "proved")
    )
    if (failure := report.failure) is not None:
        c = list(failure.counterexample)
        assert not claim(c, fn(c), failure.item) and items[failure.position] == failure.item
        assert repr(failure.item) in report.statement


@pytest.mark.parametrize("seed", range(30))
def test_a_ratio_over_alternatives_is_the_ratio_of_the_worst(seed):
    rng = Random(seed)
    tops, items = drawn(rng, 3), [drawn(rng, 2, low=seed % 3 > 0) for _ in range(3)]

    def quotient(c, best, item):
        return best, max(at(row, c) for row in item)

    def plain(c, best):
        bottoms = [quotient(c, best, item)[1] for item in items]
        return best, min(bottoms) if best > 0 or not any(bottoms) else max(bottoms)

    tree = explore(lambda c: min(at(row, c) for row in tops), 3, where=not_negative)
    worst, expected = worst_ratio(tree, quotient, over=items), worst_ratio(tree, plain)
    assert (worst.ratio, worst.attained) == (expected.ratio, expected.attained)
    top, bottom = quotient(worst.witness, tree.replay(worst.witness).result, worst.item)
    if worst.ratio != inf:
        assert 0 <= worst.ratio - top / bottom < Fraction(1, 1000)
        assert (top == worst.ratio * bottom) == worst.attained and worst.multipliers
    for proof in worst.multipliers:
        total = sum((one.form * factor for one, factor in proof), Form())
        assert total.is_constant and all(factor > 0 for _, factor in proof)
        assert not Inequality(total, any(one.strict for one, _ in proof)).holds_at(())


def schedule(c, pick=argmin):
    loads = [0, 0]
    for job in c:
        loads[pick(loads)] += job
    return max(loads)


def against(c, makespan, machines):
    return makespan, max(sum(job for job, m in zip(c, machines) if m == k) for k in (0, 1))


def falling(c):
    return [a >= b for a, b in zip(c, [*c[1:], 0])]


@pytest.mark.parametrize("jobs", [None, 2])
def test_grahams_bound_with_its_progress_here_and_on_workers(jobs):
    tree, events = explore(schedule, 5, where=falling), []
    options = {"over": list(product((0, 1), repeat=5)), "jobs": jobs}
    worst = worst_ratio(tree, against, listener=events.append, **options)
    assert (
        worst.ratio
        == Fraction(7, 6)
        == Fraction(*map(int, against(worst.witness, schedule(worst.witness), worst.item)))
    )
    ratios = [event.ratio for event in events if event.ratio]
    assert ratios == sorted(ratios) and events[-1].done == events[-1].total == 32 * len(tree.leaves)
    assert str(events[-1]).endswith("the ratio is at least 7/6") and worst.to_dict()[
        "item"
    ] == list(worst.item)
    for bound, verdict in ((Fraction(7, 6), "proved"), (Fraction(8, 7), "invalid")):
        report = verify(tree, lambda c, r, m, k=bound: r <= k * against(c, r, m)[1], **options)
        assert report.verdict == verdict


def test_a_limit_leaves_the_worst_ratio_so_far():
    def stop(event):
        if event.ratio:
            raise LimitError("enough")

    with pytest.raises(LimitError) as stopped:
        worst_ratio(
            explore(schedule, 5, where=falling), against, over=[(0, 1, 0, 1, 0)], listener=stop
        )
    found = stopped.value.found
    top, bottom = against(found.witness, schedule(found.witness), found.item)
    assert found.done < found.total and 0 <= found.ratio - top / bottom < Fraction(1, 1000)


def test_each_leaf_meets_each_alternative(monkeypatch):
    monkeypatch.setattr("linquery.trees.sharing._LEAVES", 4)
    tree, orders = (
        explore(lambda c: sorted(range(3), key=c.__getitem__), 3),
        list(permutations(range(3))),
    )
    for order, wrong in product(orders, range(0, 20, 3)):
        report = verify(
            tree, lambda c, r, k, bad=(list(order), wrong): (r, k) != bad, over=range(20)
        )
        assert report.failure.item == wrong
        assert tuple(tree.replay(report.failure.counterexample).result) == order


def test_forms_that_cancel_in_a_result_may_still_be_used_as_numbers():
    tree = explore(lambda c: (k := argmin(c), c[k] + 2)[1:], 2)

    def claim(c, result, k):
        gaps = [result[0] - x for x in c]
        return any(gap == 2 for gap in gaps) and float(min(c) - result[0]) == -k

    assert verify(tree, claim, over=[2]) and verify(tree, claim, over=[2, 3]).failure.item == 3
    with pytest.raises(NonLinearError, match=r"\(c[01] \+ 2\) \* \(c0\)"):
        verify(tree, lambda c, result, k: result[0] * c[0] > k, over=[1])


def test_a_claim_that_looks_into_a_form_sees_the_real_one():
    tree = explore(lambda c: sum(c) if c[0] > 0 else c[0], 2)
    report = verify(tree, lambda c, r, most: len(r.coefficients) <= most, over=[1])
    assert report.verdict == "invalid"


def test_a_claim_over_alternatives_is_checked_like_any_other():
    tree, calls = explore(max, 2), iter(range(999))
    with pytest.raises(CrossCheckError):
        verify(tree, lambda c, r, k: k < 5 or not isinstance(r, int), over=range(9))
    with pytest.raises((NotRepeatableError, CrossCheckError)):
        verify(tree, lambda c, r, k: c[0] > next(calls) or True, over=[0])
    with pytest.raises(InputError, match="StopIteration"):
        verify(tree, lambda c, r, k: all(map(lambda _: next(iter(k)), c)), over=[[True], []])  # noqa: C417


def test_a_claim_that_states_nothing_proves_nothing():
    tree = explore(max, 2)
    assert verify(tree, lambda c, r, k: True, over=[]).verdict == "unproved"
    assert verify(tree, lambda c, r, k: [True] * (r < c[k]), over=[0, 1]).verdict == "unproved"
    report = verify(tree, lambda c, r, k: [True] * (r > c[k]), over=[0])
    assert (
        report and "states nothing (1 leaf)" in str(report) and "1 alternative" in report.statement
    )
    for options, cause in (
        ({"over": [1]}, "no claim"),
        ({"claim": min, "over": 3}, "must be a list"),
    ):
        with pytest.raises(InputError, match=cause):
            verify(tree, **options)
    with pytest.raises(InputError, match="`over` is empty"):
        worst_ratio(tree, against, over=[])


@pytest.mark.parametrize("seed", range(20))
def test_no_lie_of_the_prover_proves_a_false_claim(seed, monkeypatch):
    """It repeats true contradictions where they do not belong, or makes some up."""
    tree, rng, heard = explore(sorted, 3), Random(seed), [((0, 1), (1, 1))]
    honest = Prover.assume_all

    def lying(self, premises):
        found = honest(self, premises)
        if isinstance(found, tuple):
            heard.append(found)
        return rng.choice(heard) if self.facts and not isinstance(found, tuple) else found

    monkeypatch.setattr(Prover, "assume_all", lying)
    pairs = [*combinations(range(3), 2), (2, 0)]
    report = verify(tree, lambda c, r, pair: r[pair[0]] <= r[pair[1]] + 9, over=pairs)
    assert report.verdict == "invalid"


def end_of(c, order):
    first = second = 0
    for job in order:
        first += c[2 * job]
        second = max(first, second) + c[2 * job + 1]
    return second


@pytest.mark.parametrize("late_first", [-1, 1], ids=["right", "planted bug"])
def test_johnsons_rule(late_first):
    def johnson(c):
        early = [j for j in range(3) if c[2 * j] < c[2 * j + 1]]
        late = sorted({0, 1, 2} - {*early}, key=lambda j: late_first * c[2 * j + 1])
        return sorted(early, key=lambda j: c[2 * j]) + late

    tree = explore(johnson, 6, where=not_negative)
    report = verify(
        tree, lambda c, own, other: end_of(c, own) <= end_of(c, other), over=permutations(range(3))
    )
    assert report.verdict == ("proved" if late_first < 0 else "invalid")
    if (failure := report.failure) is not None:
        c = failure.counterexample
        assert end_of(c, johnson(c)) > end_of(c, failure.item)


def test_no_call_uses_up_an_alternative():
    tree = explore(lambda c: 0 if c[0] <= c[1] else 2, 3, where=lambda c: [c[0] <= c[2]])

    def beats(c, best, rivals):
        return all(c[best] <= c[j] for j in rivals)

    def pops(c, best, rivals):
        return beats(c, best, [rivals.pop() for _ in range(len(rivals))])

    assert verify(tree, beats, over=[iter([0, 1]), iter([2])]).failure.item == (0, 1)
    assert verify(tree, lambda c, r, item: beats(c, r, item[1]), over=[(0, iter([0, 1]))]).failure
    for kind in (list, set):
        assert verify(tree, pops, over=[kind([0, 1])]).failure.item == kind([0, 1])


def test_sets_that_a_claim_can_tell_apart_share_no_run():
    tree = explore(lambda c: set([0, 8] if c[0] <= c[1] else [8, 0]), 2)
    assert verify(tree, lambda c, r, _: next(iter(r)) == 0, over=[0]).verdict == "invalid"


def test_many_implied_comparisons_take_little_memory():
    tracemalloc.start()
    try:
        tree = explore(len, 1, where=not_negative)
        assert verify(tree, lambda c, r: [c[0] > -k for k in range(1, 700)])
        assert tracemalloc.get_traced_memory()[1] < 12 << 20
    finally:
        tracemalloc.stop()


def test_a_ratio_names_any_alternative_and_what_it_could_not_check():
    tree = explore(max, 1, where=lambda c: [c[0] >= 1])
    worst = worst_ratio(tree, lambda c, r, k: (int(k[0]) * r, r), over=numpy.array([[1], [2]]))
    assert json.loads(json.dumps(worst.to_dict()))["item"] == [2] and not worst.unchecked
    worst = worst_ratio(tree, lambda c, r: (len(r.coefficients), 1))
    assert "on plain numbers it raises AttributeError" in repr(worst)
