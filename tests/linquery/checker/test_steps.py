"""Integer certificates: false ones by hand for each rule, and mutants of true ones at random."""

import json
import pickle
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from operator import mul
from random import Random

import pytest
from block_models import along_a_free_ray, assignment, packing
from hypothesis import given
from hypothesis import strategies as st
from mixed_models import EAGER, cut_at_once
from random_models import random_model
from searches import by_branching, by_tables, kinds, rules_without, searched

import blockopt
import linquery
from linquery import InputError, LimitError
from linquery.algebra.forms import ZERO, constant_form
from linquery.certificates.coding import Certificate
from linquery.certificates.steps import (
    BlockBound,
    Combination,
    Derived,
    DualBound,
    Implied,
    Layer,
    Listing,
    LossTable,
    Merge,
    Multiplier,
    Propagation,
    Shift,
    Split,
)
from linquery.checker.integer_points import IntegerPoints
from linquery.checker.rejection import Rejected
from linquery.checker.steps import StepChecker, without_sums
from linquery.trees.files.writing import tree_text
from proximity.auto import exhaustive
from proximity.auto.plugins import DEFAULT
from proximity.auto.searches import branching
from proximity.branching.rules.coordinates import Coordinates
from proximity.structure import enumeration


def holds(root, program, c, x):
    """Whether the steps pass at c. A forger could ask any condition that is true there."""
    sense = 1 if program.maximize else -1
    objective = [constant_form(sense * a) for a in c]
    try:
        return all(f.evaluate(c) <= 0 for f in StepChecker(program).conditions(root, objective, x))
    except (Rejected, LimitError):
        return False


def program_of(A, b, senses="<=", **options):
    options = {"upper": 1, "integer": True} | options
    return blockopt.build_model([0] * len(A[0]), A, b, senses, **options).program


N = constant_form
BOTH = DualBound({0: 1, 1: 1})
PAIR = program_of([[2, 3]], [4])  # its points are (0, 0), (1, 0) and (0, 1)
ROW = [Multiplier(0, ZERO, 4)]
HALVES = program_of([[2, 2]], [3], integer=[0])
ODD = program_of([[2, 3]], [3], "=")  # its one point is (0, 1)
SHORT = program_of([[1, 1]], [5], upper=[1, 0.5], integer=[0])
BY_ROW = DualBound({0: 1}, [Multiplier(1, N(2), 0)])  # with the new row x1 ≤ 0
PIECES = [[0, -1], [1, -1]]


def table(budget, states=({(1,): ZERO}, {(1,): ZERO}), margins=(0, 0), **parts):
    layers = [Layer(k, own, N(m)) for k, (own, m) in enumerate(zip(states, margins))]
    rest = {"pieces": PIECES, "layers": layers} | parts
    return DualBound({0: 1, 1: 1}, ROW, budget=N(budget), table=LossTable(**rest))


def test_the_steps_that_the_false_ones_are_made_from_hold():
    both = ({(1,): ZERO}, {(1,): ZERO, (-1,): N(1)})
    assert holds(table(1, both), PAIR, [1, 2], (0, 1))
    assert holds(table(1, ordered=1), PAIR, [1, 2], (0, 1))
    assert holds(Split({0: 1}, 0, DualBound({1: 1}), Listing()), PAIR, [1, 2], (0, 1))
    fixing = Propagation([Implied(0, 1, [1])], DualBound({0: 1}))
    assert holds(Split({0: 1}, 0, DualBound({1: 1}), fixing), PAIR, [1, 2], (0, 1))


FALSE = {  # each says that x is optimal, or that there is no point, and it is not so
    "no step": (None, PAIR, [1, 2], (1, 0)),
    "listing": (Listing(), PAIR, [1, 2], (1, 0)),
    "listing, infeasible": (Listing(), PAIR, [0, 0], None),
    "listing, continuous": (Listing(), HALVES, [1, 2], (1, 0)),
    "split, one half": (Split({1: 1}, 0, Listing()), PAIR, [1, 2], (1, 0)),
    "split, continuous": (
        Split({1: 1}, 0, DualBound({0: 1}), Propagation([Implied(0, 1, [0])], DualBound({1: 1}))),
        HALVES,
        [2, 2],
        (1, 0),
    ),
    "split, twins of other weight": (
        Split({0: 1}, 0, DualBound(), Listing(), [[0], [1]]),
        program_of([[5, 3]], [4]),
        [1, 1],
        (0, 0),
    ),
    "split, twins of other cost": (
        Split({0: 1}, 0, DualBound(), Listing(), [[0], [1]]),
        program_of([[1, 1]], [1]),
        [1, 2],
        (1, 0),
    ),
    "propagation, open side": (Propagation([Implied(0, -1, [1])]), PAIR, [1, 2], None),
    "propagation, no crossing": (Propagation([Implied(0, 1, [0, 1])]), PAIR, [1, 2], None),
    "shift that gains": (Shift({1: 1}, [Listing()]), PAIR, [1, 2], (1, 0)),
    "shift without cases": (Shift({0: -1}, []), PAIR, [1, 2], (1, 0)),
    "shift along a line": (
        Shift({0: 1}, []),
        program_of([[0, 1]], [1], lower=None, upper=None),
        [0, 1],
        (0, 0),
    ),
    "bound too high": (BOTH, PAIR, [1, 2], (1, 0)),
    "bound, wrong point": (DualBound({0: 1}), PAIR, [1, 2], (1, 0)),
    "bound, wrong sign": (DualBound({}, [Multiplier(0, N(1), 0)]), PAIR, [1, 2], (0, 0)),
    "bound, negative row": (DualBound({}, [Multiplier(-1, N(1), 0)]), PAIR, [1, 2], (0, 0)),
    "Farkas at zero": (DualBound(farkas=0), PAIR, [1, 2], (1, 0)),
    "budget for nothing": (replace(BOTH, budget=N(2)), PAIR, [1, 2], (1, 0)),
    "fixing": (replace(BOTH, budget=N(2), fixed=[0], then=Listing()), PAIR, [1, 2], (1, 0)),
    "block with a gain below its best": (
        DualBound({0: 1}, blocks=[BlockBound([0, 1], [0], Listing())]),
        PAIR,
        [1, 2],
        (1, 0),
    ),
    "block with half a row": (
        DualBound(blocks=[BlockBound([0], [0], None, N(-1))], farkas=1),
        ODD,
        [0, 0],
        None,
    ),
    "block twice": (
        DualBound({0: 1, 1: 1}, blocks=[BlockBound([0, 1], [0], Listing(), N(-1))] * 2),
        PAIR,
        [1, 2],
        (1, 0),
    ),
    "block with a false twin": (
        DualBound(blocks=[BlockBound([0], [0], Listing(), twins=[[1]])]),
        program_of([[1, 0]], [0]),
        [1, 1],
        (0, 0),
    ),
    "derived, no proof": (Derived({1: 1}, 0, None, BY_ROW), PAIR, [1, 2], (1, 0)),
    "derived, false": (Derived({1: 1}, 0, Combination(scale=1), BY_ROW), PAIR, [1, 2], (1, 0)),
    "derived, a continuous sum rounded": (
        Derived({1: 1}, Fraction(1, 2), Combination(scale=1), BY_ROW),
        SHORT,
        [1, 2],
        (1, 0),
    ),
    "derived, with a zero": (
        Derived({0: 0}, 0, Combination(scale=1), Propagation([Implied(1, 1, [0])])),
        PAIR,
        [1, 2],
        None,
    ),
    "derived, a row that is not there": (Derived({1: 1}, 0, uses=[-1]), PAIR, [1, 2], (1, 0)),
    "combination outside a derived row": (Combination(scale=1), PAIR, [1, 2], (1, 0)),
    "combination at zero": (Combination(), PAIR, [1, 2], None),
    "combination, open side": (Combination([0], [-1]), PAIR, [1, 2], None),
    "combination fixes a continuous variable": (
        Derived({1: 1}, 0, Combination([], [], 1, [1], Combination([0], [1])), BY_ROW),
        program_of([[0, 4]], [1], integer=[0]),
        [1, 2],
        (1, 0),
    ),
    "table": (table(2), PAIR, [1, 2], (1, 0)),
    "table, state dropped": (table(2, ({}, {})), PAIR, [1, 2], (1, 0)),
    "table, state too dear": (table(2, ({(1,): N(9)}, {(1,): N(9)})), PAIR, [1, 2], (1, 0)),
    "table, margin too wide": (table(2, ({}, {}), (2, 2)), PAIR, [1, 2], (1, 0)),
    "table, margins fall": (table(2, ({}, {}), (2, 0)), PAIR, [2, 1], (0, 1)),
    "table, piece left out": (table(2, layers=[], pieces=[]), PAIR, [1, 2], (1, 0)),
    "table, piece not used": (table(2, layers=[]), PAIR, [1, 2], (1, 0)),
    "table, gap": (table(2, pieces=[[0, -2], [1, -1]]), PAIR, [1, 2], (1, 0)),
    "table, merge drops a sum": (
        table(2, merges=[Merge(0, 1, {(0,): ZERO})], layers=[Layer(2, {(1,): ZERO})]),
        PAIR,
        [1, 2],
        (1, 0),
    ),
    "table, merge of itself": (
        table(2, merges=[Merge(0, 3, {}), Merge(1, 2, {})], layers=[]),
        PAIR,
        [1, 2],
        (1, 0),
    ),
    "table, periods hide the slack": (table(2, periods=[(7,)]), PAIR, [1, 2], (1, 0)),
    "table, ordered the wrong way": (table(2, ordered=-1), PAIR, [1, 2], (1, 0)),
    "table, block without moves": (
        DualBound({0: 1, 1: 1}, ROW, [BlockBound([0, 1], [], BOTH)], None, N(2), LossTable()),
        PAIR,
        [1, 2],
        (1, 0),
    ),
    "table, block hides a move": (
        DualBound(
            {0: 1, 1: 1},
            ROW,
            [BlockBound([0, 1], [], Listing(), moves={(0,): ZERO})],
            budget=N(2),
            table=LossTable(),
        ),
        PAIR,
        [1, 2],
        (1, 0),
    ),
}


@pytest.mark.parametrize("name", FALSE)
def test_false_steps_are_refused(name):
    assert not holds(*FALSE[name])


def solved(kind, seed):
    rng = Random(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(enumeration, "MOST_POINTS", 1 if seed % 2 else 256)
        if kind in ("auto", "megiddo"):
            shape = rng.choice([[(1, 5)], [(2, 5)], [(1, 2), (1, 3)]])
            model = random_model(rng, shape, integer=True, reach=3, wild=0.05, entries=5)
            return by_tables(model, kind)
        if kind in ("cuts", "guided"):
            if seed % 2 or kind == "cuts":
                cut_at_once(patch)
            patch.setattr(exhaustive, "TINY", 0)
            model = random_model(rng, [(2, 6)], integer=True, wild=0, entries=9)
            return (
                blockopt.solve(model, kind)
                if kind == "guided"
                else searched(model, searches=[branching], **EAGER)
            )
        models = {
            "bins": lambda: packing(rng, 4, 3),
            "assignment": lambda: assignment(rng),
            "plain": lambda: random_model(rng, [(3, 6)], integer=True, wild=0, entries=6),
            "ray": lambda: along_a_free_ray(rng),
        }
        # A reduced basis would make the shifts needless.
        rules = rules_without(Coordinates) if kind == "ray" else DEFAULT.rules
        return by_branching(models[kind](), heuristics=(), rules=rules)


def points_of(program):
    if len(program.integer) == len(program.names):
        return IntegerPoints(program, 10**8).points()
    (row,), span = program.rows, range(0, 25)  # `along_a_free_ray`: these have every value of w
    points = [(p, q, row.lower - row.activity((p, q, 0))) for p, q in product(span, span)]
    return [point for point in points if 0 <= point[2] <= program.upper[2]]


@cache
def corpus(kind):
    solutions = (solved(kind, seed) for seed in range(40))
    return [one for one in solutions if one.answer.certificate is not None]


KINDS = ["auto", "megiddo", "bins", "assignment", "plain", "ray", "cuts", "guided"]


def test_the_mutants_cover_every_kind_of_step():
    found = set().union(*(kinds(s.answer.certificate) for kind in KINDS for s in corpus(kind)))
    assert found >= {"split", "propagation", "shift", "listing", "bound", "split.twins"}
    assert found >= {f"bound.{part}" for part in ("farkas", "fixed", "table", "blocks")}
    assert found >= {f"table.{part}" for part in ("merges", "layers", "periods", "ordered")}
    assert found >= {"derived.uses", "derived.keeps", "combination.scale", "combination.fixed"}
    assert found >= {f"block.{part}" for part in ("gain", "twins", "moves")}


def places(data):
    """Each container in plain data, with each of its keys."""
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], (list, dict)):
            yield from places(data[key])


def mutant(rng, data):
    data = deepcopy(data)
    for _ in range(rng.choice([0, 1, 1, 2])):
        container, key = rng.choice([*places(data)] or [([0], 0)])
        value = container[key]
        if isinstance(value, (list, dict, str)) or value is None or rng.random() < 0.2:
            del container[slice(key, key + rng.randint(1, 2)) if isinstance(key, int) else key]
        else:
            container[key] = rng.choice([value + 1, value - 1, -value, 2 * value, 0 * value])
    return data


@pytest.mark.parametrize("kind", KINDS)
def test_no_mutant_proves_anything_false(kind, tries=60):
    """Change the steps, the costs, the answer or the program. Whatever still holds must be true."""
    rng, refused = Random(0), 0
    for solution in corpus(kind):
        program, c = solution.program, solution.costs
        certificate = solution.answer.certificate
        assert holds(certificate.converted(lambda f: N(f.evaluate(c))).root, program, c, solution.x)  # noqa: B023
        variants = [program]
        if kind != "ray":
            variants += [_looser(rng, program) for _ in range(2)]
        variants = [(one, points_of(one)) for one in variants]
        for _ in range(tries):
            other, points = rng.choice(variants)
            costs = [a + rng.choice([0, 0, 0, 1, -1, 5, -5]) * (kind != "ray") for a in c]
            costs = rng.choice([costs, c])
            x = rng.choice([solution.x, solution.x, None, *rng.sample(points, min(2, len(points)))])
            data = mutant(rng, certificate.encode(lambda f: f.evaluate(costs), lambda a: a))  # noqa: B023
            sense = 1 if program.maximize else -1
            values = [sense * sum(map(mul, costs, point)) for point in points]
            if not values or (x is not None and max(values) <= sense * sum(map(mul, costs, x))):
                continue
            try:
                root = Certificate.decode(data, _constant, _number).root
            except InputError:
                continue
            assert not holds(root, other, costs, x), data
            refused += 1
    assert refused > 100


def _looser(rng, program):
    rows = list(program.rows)
    _, _, low, high = row = rows[i := rng.randrange(len(rows))]
    wider = rng.randint(1, 3)
    rows[i] = row._replace(lower=low and low - wider, upper=high and high + wider)
    upper = tuple(high + (rng.random() < 0.15) for high in program.upper)
    return replace(program, rows=tuple(rows), upper=upper)


def _number(value):
    if not hasattr(value, "denominator"):
        raise InputError("no number")
    return value


def _constant(value):
    return N(_number(value))


@pytest.fixture
def document():
    return json.loads("".join(tree_text(corpus("assignment")[0].tree)))


def verdict_of(document, tmp_path):
    (tmp_path / "tree.json").write_text(json.dumps(document))
    return linquery.verify(blockopt.load(tmp_path / "tree.json"), budget=0)


def test_a_condition_that_was_not_asked_is_missed(document, tmp_path):
    assert verdict_of(document, tmp_path).verdict == "proved"
    document["forms"] = [[] for _ in document["forms"]]
    document["yes"] = [
        max(a, b, key=lambda to: to != -1) for a, b in zip(document["yes"], document["no"])
    ]
    document["no"] = [-1] * len(document["no"])
    assert "no query or lemma" in verdict_of(document, tmp_path).failure.reason


def test_a_false_optimum_with_true_steps_gets_its_counterexample(tmp_path):
    model = blockopt.build_model(range(1, 25), [[1] * 24], [12], upper=1, integer=True)
    document = json.loads("".join(tree_text(blockopt.solve(model).tree)))
    document["ends"][0]["result"] |= {"x": [0] * 24, "objective": []}
    assert sum(verdict_of(document, tmp_path).failure.point) == 12


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ({}, "expected an array"),
        ([{"kind": "guess"}], '"kind"'),
        ([{"kind": "split", "value": 0}], "terms"),
        ([{"kind": "listing", "more": 1}], "expected an object with the keys"),
        ([{"kind": "split", "terms": [0, "1/2"], "value": 0}], "expected an integer$"),
        ([{"kind": "split", "terms": [0, 1, 0, 1], "value": 0}], "distinct keys"),
        ([{"kind": "propagation", "bounds": [], "then": 0}], "a later one"),
        ([{"kind": "shift", "ray": [], "cases": [1, 1]}, {"kind": "listing"}], "no other step"),
        ([{"kind": "listing"}, {"kind": "listing"}], "no step names step 1"),
        ([{"kind": "bound", "budget": [10**6, 1]}], "not affine in c"),
        ([{"kind": "bound", "budget": [-99, 1]}], "not affine in c"),
        ([{"kind": "bound", "budget": [0, 0]}], "zero coefficient"),
    ],
)
def test_malformed_steps_are_refused(document, tmp_path, steps, message):
    document["ends"][0]["result"]["certificate"] = steps
    with pytest.raises(InputError, match=message):
        verdict_of(document, tmp_path)


def test_tables_may_be_nested_deeply_and_have_empty_blocks():
    step = Listing()
    for _ in range(2000):
        step = DualBound(blocks=[BlockBound([0], [], step, moves={(): ZERO})], table=LossTable())
    assert holds(step, program_of([[1]], [1]), [-1], (0,))
    for inner in (Listing(), DualBound(table=LossTable())):
        empty = BlockBound([], [], inner, moves={(0,): ZERO})
        step = DualBound({}, ROW, [empty], budget=ZERO, table=LossTable(periods=[(2,)]))
        assert holds(step, PAIR, [-1, -1], (0, 0))


def test_a_listing_of_very_many_points_proves_nothing():
    program = program_of([[1, 1]], [5000], "=", upper=5000)
    with pytest.raises(LimitError, match="more than 1,000 points"):
        list(StepChecker(program).conditions(Listing(), [ZERO] * 2, (5000, 0)))


def test_a_trusted_step_hides_no_fault(tmp_path):
    tree = blockopt.solve(blockopt.build_model([1, 2], [[2, 3]], [4], upper=1, integer=True)).tree
    document = json.loads("".join(tree_text(tree)))
    steps = [{"kind": "propagation", "bounds": [], "then": 1}, {"kind": "proximity"}]
    document["ends"][0]["result"] |= {"x": [0, 0], "objective": [], "certificate": steps}
    (tmp_path / "tree.json").write_text(json.dumps(document))
    assert linquery.verify(linquery.load(tmp_path / "tree.json")).verdict == "invalid"


def test_a_deep_proof_is_written_read_pickled_and_checked(tmp_path):
    depth, step = 5000, None
    for value in reversed(range(depth + 1)):
        step = Split({0: 1}, value, DualBound({0: value}), step)
    tree = blockopt.solve(blockopt.build_model([1], upper=depth, integer=True)).tree
    (leaf,) = tree.ends
    certificate = pickle.loads(pickle.dumps(Certificate(step)))
    tree.ends = [replace(leaf, result=replace(leaf.result, certificate=certificate))]
    tree.save(tmp_path / "deep.json")
    assert linquery.verify(linquery.load(tmp_path / "deep.json"), budget=0).verdict == "proved"


@pytest.mark.parametrize("method", ["auto", "megiddo"])
def test_explored_and_parametric_trees_keep_their_proofs(method):
    idle = [0] * 5  # with so many variables the points are not simply compared
    c, A, upper = [5, 6, 9, 4, *idle], [[2, 3, 4, 3, *idle]], [2, 2, 2, 2, *idle]
    model = blockopt.build_model(c, A, [8], upper=upper, integer=True)
    trees = [
        blockopt.explore(model, vary=["x0", "x2"], method=method),
        blockopt.solve(model, method, parameters={"t": [1, 0, -1, 2, *idle]}, at=[1]).tree,
        blockopt.regions(model, {"t": [1, 0, -1, 2, *idle], "s": {"x1": 1}}),
    ]
    for tree in trees:
        assert linquery.verify(pickle.loads(pickle.dumps(tree)), budget=0).verdict == "proved"
    assert trees[0].complete and trees[2].complete


@given(st.lists(st.tuples(*[st.fractions(-2, 2, max_denominator=2)] * 3), max_size=40, unique=True))
def test_a_step_is_left_out_only_if_it_is_the_sum_of_two_others(steps):
    kept = without_sums(steps)
    for step in set(steps) - set(kept):
        assert any(tuple(a - b for a, b in zip(step, part)) in steps for part in kept)
    assert without_sums([(1, 1), (0, 1), (1, 0), (2, -1)]) == [(0, 1), (1, 0), (2, -1)]
