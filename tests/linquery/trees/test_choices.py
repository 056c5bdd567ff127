"""`argmin` and `argmax` against Python's own `min` and `max`, in all that reads a tree."""

import json
from fractions import Fraction
from itertools import product
from math import inf
from random import Random

import pytest
from small_trees import text_of, z3_verdict

import blockopt
import parametric
from linquery import InputError, argmax, argmin, explore, load, trace, verify
from linquery.plots import plot_cells

GRID = list(product(range(-1, 3), repeat=3))


def first_least(values):
    return min(range(len(values)), key=values.__getitem__)


def first_greatest(values):
    return max(range(len(values)), key=values.__getitem__)


def random_function(seed, least=argmin, greatest=argmax):
    """Choices among small forms, constants and infinities, each of which depends on the last."""

    def fn(c):
        taken = []
        for _ in range(3):
            rng = Random(f"{seed} {taken}")
            values = [
                rng.choice([inf, -inf, 0, 1, Fraction(1, 2), 0.5])
                if rng.random() < 0.2
                else sum(rng.randint(-1, 1) * x for x in c) + rng.randint(0, 1)
                for _ in range(rng.randint(1, 4))
            ]
            taken.append(rng.choice([least, greatest])(values))
            taken += [c[rng.randrange(3)] > 0] * (rng.random() < 0.3)
        return taken

    return fn


@pytest.mark.parametrize("seed", range(12))
def test_choices_agree_with_min_and_max_ties_included(seed, tmp_path):
    fn, plain = random_function(seed), random_function(seed, first_least, first_greatest)
    fixed = {2: 1} if seed % 4 == 0 else {}
    explore(fn, 3, fixed=fixed, max_leaves=2).save(file := tmp_path / "tree.json")
    resumed, tree, module = load(file, fn).explore(), explore(fn, 3, fixed=fixed), {}
    exec(tree.export("python"), module)
    assert len(resumed.leaves) == len(tree.leaves) <= len(explore(plain, 3, fixed=fixed).leaves)
    for one in (resumed, tree):
        assert verify(one, lambda c, taken: taken == plain(c)).verdict == "proved"
    assert z3_verdict(tree, complete=True, claim=lambda c, taken: taken == fn(c)) == "unsat"
    grown = trace(fn, [0, 1, 1]).tree
    for c in (c for c in GRID if not fixed or c[2] == 1):
        replay = tree.replay(c)
        assert replay.followed and replay.result == module["decide"](c) == plain(c)
        assert [c in tree.cell(leaf) for leaf in tree.leaves[:9] if leaf.result != plain(c)].count(
            True
        ) == 0
        assert c in tree.cell(c)
        changes = {j: a for j, a in enumerate(c) if a != grown.costs[j]}
        replay = grown.replay(changes, grow=True)
        assert replay.result == plain(c) and grown.replay(c).followed
        assert (replay.changed is None) == (c in grown.cell())
        if replay.changed is not None:
            held = [
                eval(replay.changed.condition, {f"c{j}": a for j, a in enumerate(at)})
                for at in (c, grown.costs)
            ]
            assert held == [False, True]
    assert verify(grown.explore(), lambda c, taken: taken == fn(c)).verdict == "proved"


def test_a_choice_is_one_node_that_forgets_the_losers():
    tree = explore(argmax, 7)
    assert len(tree.query) == 1 and sorted(leaf.result for leaf in tree.leaves) == list(range(7))
    run = trace(argmin, [5, 3, 9, 3, 7])
    assert (run.result, run.stats.queries, run.stats.rounds) == (1, 4, 3)
    assert repr(run.cell.inequalities) == "(c1 < c0, c1 <= c2, c1 <= c3, c1 <= c4)"
    assert "least of c0, c1, c2, c3, c4? #1  (4 others: open)" in str(run.tree)
    assert "greatest of c0, c1" in tree.export("dot") and "#6" in tree._repr_svg_()
    assert plot_cells(explore(argmin, 3), [1, 2, 2], axes=[0, 1], window=[(0, 3), (0, 3)]).axes


def test_outcomes_that_change_places_are_refuted():
    tree = explore(argmin, 3)
    targets = tree.choices[0].targets
    targets[0], targets[2] = targets[2], targets[0]
    assert "node 0, outcome 0: the witness is outside" in str(verify(tree).failure)
    assert z3_verdict(tree) == "sat"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "unknown before version 3"),
        ({"choices": []}, "needs a query or a choice"),
        ({"query": [0]}, "needs a query or a choice"),
        ({"yes": [-2]}, "cannot have a query, a yes or a no"),
        ({"choices": [[1, [0, 1, 2], [-2, -3, -4]]]}, "out of range"),
        ({"choices": [[0, [0, 1, 3], [-2, -3, -4]]]}, "out of range"),
        ({"choices": [[0, [0, 1], [-2, -3, -4]]]}, "two or more values"),
        ({"choices": [[0, [0, 1, 2], [-2, -2, -4]]]}, "exactly once"),
        ({"choices": [[0, [0, 1, 2], [-2, 0, -4]]]}, "leads back"),
        ({"choices": [[0, [0, 1, 2], [-2, -3, -4]]] * 2}, "two choices"),
    ],
)
def test_a_malformed_choice_is_refused(change, cause, tmp_path):
    document = json.loads(text_of(explore(argmin, 3))) | change
    (file := tmp_path / "tree.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=cause):
        load(file)


def test_a_choice_within_another_algorithm_is_made_by_its_queries():
    def halves(c):
        return parametric.parallel_map(argmin, [c[:2], c[1:]])

    tree = explore(halves, 3)
    assert all(tree.replay(c).result == [first_least(c[:2]), first_least(c[1:])] for c in GRID)

    def envelope(lam, c):
        lines = [c[0] - lam[0], c[1], c[2] + lam[0]]
        return lines[argmax(lines)]

    tree = explore(lambda c: parametric.minimize(envelope, 1, costs=c).value, 3)
    assert verify(tree, lambda c, least: least == max(c[1], (c[0] + c[2]) / 2))


def test_other_values_are_compared_as_min_does_and_bad_ones_are_refused():
    assert (
        explore(lambda c: argmin([(x, -j) for j, x in enumerate(c)]), 2).replay([1, 1]).result == 1
    )
    assert argmax(iter("abca")) == 2
    for values, cause in (
        ([], "at least one"),
        ({0: 5, 1: 3}, "dict or set"),
        ({1, 2}, "dict or set"),
    ):
        with pytest.raises(InputError, match=cause):
            argmin(values)


@pytest.mark.parametrize("maximize", [False, True])
def test_a_tiny_program_has_one_leaf_for_each_answer(maximize):
    model = blockopt.build_model(
        [1, 1, 1], [[2, 3, 4]], [6], upper=2, integer=True, maximize=maximize
    )
    points = [x for x in product(range(3), repeat=3) if 2 * x[0] + 3 * x[1] + 4 * x[2] <= 6]
    tree = blockopt.explore(model)
    assert verify(tree, model=model) and len(tree.leaves) == len(tree.solutions())
    for c in GRID:
        best = (max if maximize else min)(points, key=lambda x: (sum(map(int.__mul__, c, x)), x))
        assert tree.replay(c).x == blockopt.solve(model, costs=c).x == best


@pytest.mark.parametrize(
    ("fn", "other"),
    [
        (lambda c: c[0] <= c[1] + 1, lambda c: c[0] < c[1] + 1),
        (lambda c: argmin([c[0], c[1] + 1]), lambda c: 1 - argmin([c[1] + 1, c[0]])),
    ],
)
def test_a_function_that_differs_only_on_ties_is_not_the_author(fn, other, tmp_path):
    explore(fn, 2).save(file := tmp_path / "tree.json")
    assert verify(load(file, fn), lambda c, result: result == fn(c))
    with pytest.raises(InputError, match="not this function's"):
        verify(load(file, other), lambda c, result: result == fn(c))
