"""The bounds of the guided search are exact, whatever its floats are."""

from dataclasses import replace
from fractions import Fraction
from operator import mul
from random import Random

import numpy as np
import pytest
from gmpy2 import mpq
from mixed_models import lot_sizing

import blockopt
import linquery
from linquery import monitor
from linquery.certificates.steps import Derived
from linquery.program import Row
from linquery.replaying import guide
from parametric import Stopped
from proximity.branching.nodes import Node
from proximity.guided import kept, searches
from proximity.guided.bounds import LiveRows, floats


def random_range(rng, size, missing):
    ends = sorted(mpq(rng.randint(-size, size), rng.choice([1, 1, 3, 10**400])) for _ in "lu")
    return [None if rng.random() < missing else end for end in ends]


def most_by_fractions(step, node, costs):
    rates = [step.scale * a for a in costs]
    for i, y in zip(step.rows, step.factors):
        for j, a in node.rows[i].terms.items():
            rates[j] -= y * a
    ranges = [*zip(node.lower, node.upper), *(node.rows[i][2:] for i in step.rows)]
    terms = [(a, ends[a > 0]) for a, ends in zip([*rates, *step.factors], ranges) if a]
    if any(end is None for _, end in terms):
        return rates, None
    return rates, sum(a * Fraction(int(end.numerator), int(end.denominator)) for a, end in terms)


@pytest.mark.parametrize("refutes", [False, True])
def test_a_bound_is_the_exact_sum_for_its_step(refutes):
    finite = 0
    for rng in map(Random, range(300)):
        n, m, missing = rng.randint(1, 9), rng.randint(0, 9), rng.choice([0, 0.1])
        entry, cost, end = (10 ** rng.choice([0, 3, 9, 18, 39]) for _ in range(3))
        terms = [{j: rng.randint(-entry, entry) for j in range(n) if j != i} for i in range(m)]
        rows = [Row("", own, *random_range(rng, end, 0.3)) for own in terms]
        node = Node(rows, *zip(*(random_range(rng, end, missing) for _ in range(n))))
        costs = [rng.randint(-cost, cost) for _ in range(n)]
        live = LiveRows(node, costs, cost / 2)
        y = np.array([rng.gauss(0, 1) * rng.choice([0, 1, 1, 1e30, np.nan]) for _ in live.live])
        proved = live.bounded(y, node, floats(node.lower, node.upper), refutes)
        rates, most = most_by_fractions(live.step(proved), node, costs)
        assert (live.joined(proved.digits)[:n].tolist(), proved.most) == (rates, most)
        finite += most is not None
    assert 150 < finite < 300


def knapsack(rng):
    rows = [[rng.randint(10, 99) for _ in range(12)] for _ in range(3)]
    costs, sides = [rng.randint(50, 99) for _ in range(12)], [sum(row) // 3 for row in rows]
    points = ([k >> j & 1 for j in range(12)] for k in range(1 << 12))
    fit = (x for x in points if all(sum(map(mul, row, x)) <= b for row, b in zip(rows, sides)))
    best = max(sum(map(mul, costs, x)) for x in fit)
    return blockopt.build_model(costs, rows, sides, upper=1, integer=True), best


def shown(events, costs, better):
    """The bounds on the optimum that the events give."""
    for event in events:
        if isinstance(event, linquery.Interim) and event.bound is not None:
            values = [] if event.x is None else [sum(map(mul, costs, event.x))]
            yield better([event.bound.evaluate(costs), *values])


@pytest.fixture
def wrong_floats(monkeypatch):
    """The guide's duals are off, and numpy's sums of floats by column are too high."""
    rng, duals, bincount = np.random.default_rng(0), guide.NodeGuide.duals, np.bincount

    def too_high(places, weights=None, *rest):
        return bincount(places, None if weights is None else 1.5 * weights, *rest)

    monkeypatch.setattr(guide.NodeGuide, "duals", lambda one: duals(one) * rng.uniform(0.9, 1.1))
    monkeypatch.setattr(np, "bincount", too_high)
    monkeypatch.setattr(searches, "_HEAD_START", 10**12)
    monkeypatch.setattr(monitor, "_INTERIM_INTERVAL", 0)


@pytest.mark.parametrize("seed", range(3))
def test_wrong_floats_give_no_wrong_bound(seed, wrong_floats):
    (model, best), events = knapsack(Random(seed)), []
    assert blockopt.solve(model, "guided", listener=events.append).objective == best
    assert min(shown(events, model.costs, max)) >= best


@pytest.mark.parametrize("seed", range(3))
def test_nor_do_they_at_a_limit(seed, wrong_floats):
    model, best = knapsack(Random(seed))

    def stop(event):
        if any(shown([event], model.costs, max)):
            raise linquery.LimitError("enough")

    with pytest.raises(Stopped) as stopped:
        blockopt.solve(model, "guided", listener=stop)
    assert stopped.value.bound >= best


@pytest.mark.parametrize("is_true", [True, False])
def test_a_replay_shows_no_bound_that_rests_on_a_false_cut(is_true, monkeypatch):
    model, events = lot_sizing(Random(0), 4, 8), []
    monkeypatch.setattr(searches, "_HEAD_START", 10**12)
    tree = blockopt.solve(model, "guided").tree
    costs = [a * (10 + j % 4) for j, a in enumerate(model.costs)]
    best = blockopt.solve(model, "guided", costs=costs).objective
    steps = kept.root_steps(next(iter(tree.leaves)).result.certificate)
    assert isinstance(steps[-1], Derived)
    steps[-1] = replace(steps[-1], upper=steps[-1].upper - (not is_true))
    monkeypatch.setattr(kept, "root_steps", lambda proof: steps if proof else [])
    monkeypatch.setattr(monitor, "_INTERIM_INTERVAL", 0)

    def hear(event):
        events.append(event)
        if sum(isinstance(one, linquery.Interim) for one in events) == 8:
            raise linquery.LimitError("enough")

    with pytest.raises(linquery.LimitError, match="enough"):
        tree.replay(costs, listener=hear)
    bounds = list(shown(events, costs, min))
    assert bool(bounds) == is_true and all(bound <= best for bound in bounds)
