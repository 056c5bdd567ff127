"""Whatever the page says about some costs, `replay` agrees: on trees of every kind."""

import re
from collections import Counter
from copy import copy
from functools import partial
from operator import mul
from pathlib import Path
from random import Random

import pytest
from gmpy2 import mpq

import blockopt
import linquery
from linquery.rationals import format_rational
from parametric import BlockLP, Custom, Interval, Vertices, minimize

WORKSHOPS = Path(__file__).parents[3] / "examples" / "workshops.lp"

TYPE_AND_READ = """(scenarios) => scenarios.map((texts) => {
  texts.forEach((text, j) => {
    const field = document.getElementById(`cost${j}`);
    if (field.value === text) return;
    field.value = text;
    field.dispatchEvent(new Event("input"));
  });
  const text = (found) => found.textContent.replaceAll("−", "-");
  const all = (selector) => [...document.querySelectorAll(selector)].map(text);
  return {
    outcome: all("#outcome")[0],
    value: all("#outcome .exact")[0] ?? all("#outcome .result")[0],
    heading: all("#details h2")[0] ?? "",
    x: all("#details > div td:nth-child(2) .exact"),
    marks: all("[aria-selected=true], .on-path, .here").length,
    areas: all("#plane .area, #plane .objective").length,
  };
})"""


def model(**own):
    rows = [[2, 3, 4], [3, 1, 2]]
    return blockopt.build_model([5, 6, 4], rows, [9, 7], "<=", **{"upper": 3, "offset": 2} | own)


def with_block(block):
    return BlockLP([block, Interval(0, 2)], [[1, 3, 2]], [4], "<=")


def pick_one(profit):
    return [profit[0] >= profit[1], profit[0] < profit[1]]


MODELS = {
    "lp": model,
    "minimising": partial(model, maximize=False, lower=-1),
    "integer": partial(model, integer=True),
    "mixed": partial(model, integer=[0, 1]),
    "unbounded": partial(model, lower=[None, 0, 0], upper=None),
    "infeasible": partial(model, lower=2),
    "hull": lambda: with_block(Vertices([[1, 0], [0, 1], [2, 2]])),
    "custom": lambda: with_block(Custom(pick_one, 2)),
}
PARAMETERS = {"s": [1, -1, 0], "t": [0, 2, -1]}
OWN = {"costs": [5, 6, 4]}
TREES = {
    "solve": lambda model: blockopt.solve(model, **OWN).tree,
    "relaxed": lambda model: blockopt.solve(model, relax=True, **OWN).tree,
    "parameters": lambda model: blockopt.solve(model, parameters=PARAMETERS, at=[1, 2], **OWN).tree,
    "explored": partial(blockopt.explore, vary=[0, 2], where="x0 >= -5", **OWN),
    "mapped": partial(blockopt.regions, parameters=PARAMETERS, where="t <= 7", **OWN),
}
TREES["partly explored"] = partial(TREES["explored"], max_leaves=2)
TREES["partly mapped"] = partial(TREES["mapped"], max_regions=2)


def scenarios(tree, count=6):
    """Small numbers, so that there are ties. One in four moves a fixed cost too."""
    rng, fixed = Random(0), tree.domain.fixed
    if tree.costs:  # near its own costs, a certificate may hold where the path does not
        yield list(tree.costs)
        for _ in range(3):
            yield [fixed.get(j, a + rng.randint(-3, 3)) for j, a in enumerate(tree.costs)]
    for k in range(count):
        drawn = [mpq(rng.randint(-9, 12), rng.choice([1, 1, 2])) for _ in range(tree.dimension)]
        yield drawn if k % 4 == 3 else [fixed.get(j, a) for j, a in enumerate(drawn)]


def assert_agrees_with_replay(show, tree, points):
    """Returns how often the page gave each kind of verdict.

    Like the page, a copy of the tree knows nothing of earlier replays.
    """
    texts, verdicts = [list(map(format_rational, c)) for c in points], Counter()
    for c, seen in zip(points, show(tree).evaluate(TYPE_AND_READ, texts), strict=True):
        if tree.domain.admits(c):
            verdicts[verdict_within_the_domain(tree, copy(tree).replay(c), seen)] += 1
            continue
        verdicts["outside"] += 1
        assert "outside the domain" in seen["outcome"]
        assert not any(seen[key] for key in ("value", "heading", "x", "marks"))
        assert not (seen["areas"] and any(c[j] != a for j, a in tree.domain.fixed.items()))
    return verdicts


def verdict_within_the_domain(tree, replay, seen):
    outcome = seen["outcome"]
    assert ("relaxation" in outcome) == (replay.relaxation and seen["value"] is not None)
    assert ("reaches leaf" in outcome) == replay.followed == seen["heading"].startswith("Leaf")
    if replay.followed:
        assert all(sentence in outcome for sentence in replay.assumptions)
        if tree.program is None:
            numbers = re.findall(r"-?[0-9/]+", seen["value"])
            assert numbers == re.findall(r"-?[0-9/]+", str(replay.to_dict()["result"]))
            return "result"
        assert replay.status in outcome.lower() and replay.status in seen["heading"]
        assert list(map(mpq, seen["x"])) == list(replay.x or ())
        assert replay.objective is None or mpq(seen["value"]) == replay.objective
        return replay.status
    said = re.search(
        r"The x of leaf (\d+) (is still|is no longer|may no longer be|is) opt", outcome
    )
    if said is None:
        assert "optimal" not in outcome.lower() and seen["value"] is None
        assert replay.how != "certificate" or replay.status != "optimal"
        return "open"
    worth = sum(map(mul, replay.costs, tree.leaves[int(said[1])].result.x), tree.program.offset)
    if "no longer" in said[2]:
        assert worth != replay.objective or "may" in said[2]
        assert replay.how != "certificate" or replay.status != "optimal"
        return "beaten"
    assert mpq(seen["value"]) == worth == replay.objective
    return "certificate"


@pytest.mark.parametrize(
    ("kind", "way", "expected"),
    [
        ("lp", "partly explored", {"optimal", "beaten", "outside"}),
        ("minimising", "mapped", {"optimal", "outside"}),
        ("integer", "relaxed", {"optimal", "beaten"}),
        ("integer", "partly mapped", {"optimal", "open", "outside"}),
        ("mixed", "solve", {"beaten"}),
        ("unbounded", "explored", {"optimal", "unbounded", "outside"}),
        ("infeasible", "solve", {"open"}),
        ("hull", "parameters", {"certificate", "beaten"}),
        ("custom", "partly explored", {"optimal", "open"}),
    ],
)
def test_programs(show, kind, way, expected):
    tree = TREES[way](MODELS[kind]())
    assert set(assert_agrees_with_replay(show, tree, list(scenarios(tree)))) >= expected


def test_functions(show):
    median = minimize(lambda lam, c: sum(abs(lam[0] - a) for a in c), 1, costs=[7, 1, 4])
    part = linquery.explore(sorted, 3, where=lambda c: [c[0] > -3], max_leaves=2)
    trees = median.tree.explore(), part
    verdicts = [assert_agrees_with_replay(show, tree, list(scenarios(tree))) for tree in trees]
    assert set(sum(verdicts, Counter())) == {"result", "open", "outside"}


def test_a_finished_region_says_nothing_about_the_rest_of_the_map(show):
    tree = blockopt.regions(blockopt.read(WORKSHOPS), vary=["tables", "desks"], max_regions=5)
    assert assert_agrees_with_replay(show, tree, [[40, 40]]) == {"open": 1}


@pytest.mark.parametrize("way", ["solve", "parameters", "explored", "partly explored"])
def test_a_small_integer_program_is_a_choice_among_its_points(show, way):
    tree = TREES[way](MODELS["integer"]())
    ties = [[tree.domain.fixed.get(j, a) for j in range(tree.dimension)] for a in (0, 6)]
    verdicts = assert_agrees_with_replay(show, tree, [*scenarios(tree), *ties])
    assert tree.root in tree.choices and "optimal" in verdicts
