"""A search for forged certificates.

Steps are drawn at random, with an unknown in place of each form. The checker lists its conditions,
and an LP looks for values of the unknowns and of c that meet them all, although x is beaten.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import count
from operator import sub
from random import Random

import pytest
from mixed_models import corners

import blockopt
from linquery import Form, LimitError
from linquery.algebra.inequalities import Inequality
from linquery.certificates.steps import (
    Combination,
    Derived,
    DualBound,
    Implied,
    Layer,
    Listing,
    LossTable,
    Multiplier,
    Propagation,
    Shift,
    Split,
)
from linquery.checker import derived_rows, dual_bounds, steps
from linquery.checker.rejection import Rejected
from linquery.checker.steps import StepChecker
from linquery.checker.subproblems import Goal, Subproblem
from linquery.trees.domain import Domain
from linquery.trees.prover import Prover

PROGRAMS = [
    blockopt.build_model([0, 0], rows, sides, upper=upper, integer=integer).program
    for rows, sides, upper, integer in [
        ([[2, 3]], [4], 1, True),
        ([[2, 2]], [3], 1, [0]),
        ([[1, -1], [1, 2]], [(0, 1), (None, 4)], 2, True),
        ([[-3, 2]], [0], [1, 2], [0]),
        ([[1, 1]], [5], [0, 0.5], [0]),
        ([[1, 1]], [5], [1, 0.5], [0]),
    ]
]
POINTS = [corners(program) for program in PROGRAMS]


class Forger:
    """Draws steps for two variables. `rows` has the terms of the rows that a step may name."""

    def __init__(self, rng, points):
        self.rng, self.points, self.symbols = rng, points, count(2)

    def unknown(self):
        return Form.cost(next(self.symbols))

    def terms(self):
        return self.rng.choice([{0: 1}, {1: 1}, {0: 1, 1: 1}, {0: -1, 1: 1}, {1: -1}, {0: 1, 1: 2}])

    def some(self, items):
        return [item for item in items if self.rng.random() < 0.6]

    def step(self, rows, depth, in_row=False):
        rng, later = self.rng, lambda more=(): self.step([*rows, *more], depth - 1, in_row)
        kinds = ["bound"] * 3 + ["listing"] + ["combination"] * (1 + 3 * in_row)
        kind = rng.choice(
            ["derived"] * 3 + ["split", "shift", "propagation", "fixing", "table"]
            if depth
            else kinds
        )
        if kind == "split":
            new = [terms] if list((terms := self.terms()).values()) != [1] else []
            return Split(terms, rng.randint(-1, 1), later(new), later(new))
        if kind == "derived":
            terms, (uses, keeps) = self.terms(), (self.some(range(len(rows))) for _ in range(2))
            upper = max(sum(a * z[j] for j, a in terms.items()) for z in self.points)
            upper += rng.choice([0, 0, 0, Fraction(1, 2), Fraction(-1, 2), -1])
            proof = self.step([rows[i] for i in uses], rng.randrange(depth), True)
            then = self.step([*(rows[i] for i in keeps), terms], depth - 1, in_row)
            return Derived(terms, upper, proof, then, uses, keeps)
        if kind == "shift":
            return Shift(self.terms(), [later() for _ in range(rng.randint(1, 2))])
        if kind == "propagation":
            return Propagation(
                [Implied(rng.randint(0, 1), rng.choice([1, -1]), self.some([0, 1]))], later()
            )
        used = self.some(range(len(rows)))
        if kind == "combination":
            factors, fixed = [rng.randint(-2, 2) for _ in used], self.some(self.some([0, 1]))
            then = rng.choice([Listing(), Combination(scale=int(in_row))])
            return Combination(used, factors, rng.choice([0, 1, 1, 2, 3, -1]), fixed, then)
        point = dict(enumerate(rng.choice([*self.points, (0, 0), (1, 1)])))
        sums = {i: sum(a * point[j] for j, a in rows[i].items()) for i in used}
        y = [Multiplier(i, self.unknown(), a + rng.choice([0, 0, 0, 1])) for i, a in sums.items()]
        bound = DualBound(point, y, farkas=rng.choice([None] * 5 + [1]))
        if kind == "fixing":
            return replace(bound, budget=self.unknown(), fixed=self.some([0, 1]), then=later())
        if kind == "table":
            keys = [(a,) * len(used) for a in range(-3, 4)]
            layers = [
                Layer(k, {key: self.unknown() for key in self.some(keys)}, self.unknown())
                for k in self.some([0, 1])
            ]
            table = LossTable([[0, -1, 1], [1, -1, 1]], layers=layers)
            return replace(bound, budget=self.unknown(), table=table)
        return bound if kind == "bound" else Listing()


def forgeries(tries):
    """For each certificate whose conditions can be met, whether they can although x is beaten."""
    checkers = list(map(StepChecker, PROGRAMS))
    for seed in range(tries):
        rng, k = Random(seed), seed % len(PROGRAMS)
        forger, x = Forger(rng, POINTS[k]), rng.choice(POINTS[k])
        root = forger.step([row.terms for row in PROGRAMS[k].rows], rng.choice([0, 1, 1, 1, 2]))
        try:
            forms = list(checkers[k].conditions(root, Form.costs(2), x))
        except (Rejected, LimitError):
            continue
        cell = Prover.start(Domain(), next(forger.symbols)).assume_all(
            dict(enumerate(map(Inequality, forms)))
        )
        if not isinstance(cell, tuple):
            beaten = (Inequality(Form(map(sub, x, z)), strict=True) for z in POINTS[k] if z != x)
            yield any(not isinstance(cell.assume(len(forms), one), tuple) for one in beaten)


def test_no_certificate_can_be_forged():
    found = list(forgeries(6000))
    assert len(found) > 1000 and not any(found)


def whole_rows(true):
    def with_row(self, terms):
        problem = true(self, terms)
        problem.is_integer[-1] = True
        return problem

    return with_row


def without(reason):
    return lambda true: lambda condition, said: reason in said or true(condition, said)


def unproved(true):
    return lambda step, problem, goal, tasks: (true(step, problem, goal, tasks), tasks.pop())


FAULTS = {
    "a row with a continuous variable is whole": (Subproblem, "with_row", whole_rows),
    "a derived row needs no proof": (steps, "derive", unproved),
    "its proof may miss by one": (Goal, "of_row", lambda true: lambda g, b, n: true(g, b + 1, n)),
    "a combination may be too high": (derived_rows, "require", without("too high")),
    "its scale may be anything": (derived_rows, "require", without("scale")),
    "a split may be fractional": (steps, "require", without("may be fractional")),
    "a bound fixes any variable": (dual_bounds, "require", without("fixes a variable")),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_search_finds_a_planted_fault(fault, monkeypatch):
    owner, name, planted = FAULTS[fault]
    monkeypatch.setattr(owner, name, planted(getattr(owner, name)))
    assert any(forgeries(6000))
