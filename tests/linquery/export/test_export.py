import shutil
import subprocess
import sys
from fractions import Fraction
from itertools import product
from xml.etree import ElementTree

import pytest
from plain_algorithms import dijkstra
from small_trees import PLAN, explored, z3_verdict

from linquery import InputError, explore, trace

NASTY = ['a"]; x [label="\\', "b\n(assert false)|", "''')\nraise SystemExit #<é>&amp;"]


def decider(tree):
    namespace = {}
    exec(tree.export("python"), namespace)
    return namespace["decide"]


def test_python_agrees_with_the_function_and_keeps_to_the_domain():
    decide = decider(explore(dijkstra, 5, fixed={0: 1}, where=lambda c: [x > 0 for x in c]))
    for rest in product([Fraction(1, 2), 1, 3], repeat=4):
        assert decide([1, *rest]) == dijkstra([1, *rest])
    for c in ([2, 1, 1, 1, 1], [1, 0, 1, 1, 1]):
        with pytest.raises(LookupError, match="outside the domain"):
            decide(c)


def test_python_agrees_with_replay():
    tree = explored(PLAN)
    decide = decider(tree)
    for c in product([-1, 0.1, 2], repeat=3):
        answer, replay = decide(c), tree.replay(c)
        assert [answer[k] for k in ("x", "objective", "duals")] == [
            replay.x,
            replay.objective,
            replay.duals,
        ]


def test_python_stands_alone_at_any_depth(tmp_path):
    tree = trace(lambda c: sum(c[0] < k for k in range(5000)), [-1]).tree
    (tmp_path / "tree.py").write_text(tree.export("python") + "print(decide([-2]))\ndecide([7])")
    done = subprocess.run(
        [sys.executable, "-I", "-S", tmp_path / "tree.py"], capture_output=True, text=True
    )
    assert done.stdout == "5000\n" and "leave the recorded part" in done.stderr


@pytest.fixture
def named():
    return explore(lambda c: {NASTY[2]: max(c)}, 3, names=NASTY)


def test_names_stay_text_in_python_and_smt(named):
    assert decider(named)([1, 3, 2]) == {NASTY[2]: 3}
    assert z3_verdict(named, claim=lambda c, out: out[NASTY[2]] >= c[0]) == "unsat"
    assert z3_verdict(named, claim=lambda c, out: out[NASTY[2]] > c[0]) == "sat"


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_names_stay_text_in_dot(named):
    svg = subprocess.run(
        ["dot", "-Tsvg"], input=named.export("dot").encode(), capture_output=True, check=True
    )
    groups = ElementTree.fromstring(svg.stdout).findall(".//{*}g[@class='node']")
    assert len(groups) == len(named.query) + len(named.ends)
    labels = " ".join(text for group in groups for text in group.itertext())
    assert NASTY[0] in labels and "<é>&amp;" in labels


def test_dot_shows_every_kind_of_end():
    tree = trace(lambda c: [c[0] > 0, c[0] > 0], [1]).tree.explore(max_leaves=1)
    assert all(label in tree.export("dot") for label in ("impossible", '"?"', "[True, True]"))


def test_smt_says_when_it_claims_nothing_about_results(named):
    assert "NOTHING about the results" in named.export("smt2")
    assert "NOTHING" not in explored(PLAN).export("smt2")


def test_bad_requests_are_refused(named):
    with pytest.raises(InputError, match="choose smt2, vipr, python, dot or html"):
        named.export("latex")
    with pytest.raises(InputError, match="only smt2"):
        named.export("dot", complete=True)
