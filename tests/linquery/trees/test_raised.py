"""An exception as a result."""

import json
from itertools import product

import pytest
from networkx import NetworkXUnbounded
from plain_algorithms import distances_round_a_triangle as distances
from small_trees import text_of, z3_verdict

import linquery
from linquery import InputError, NonLinearError, Raised, explore, trace, verify

CYCLE = Raised("NetworkXUnbounded")


def exactly_for_negative_cycles(c, result):
    return isinstance(result, Raised) == (sum(c) < 0)


def test_without_the_option_it_ends_the_exploration():
    with pytest.raises(NetworkXUnbounded):
        explore(distances, 3)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_negative_cycle_is_a_leaf(jobs):
    tree = explore(distances, 3, catch=NetworkXUnbounded, jobs=jobs)
    report = verify(tree, exactly_for_negative_cycles)
    assert (report.verdict, report.complete, tree.cross_checked) == ("proved", True, True)
    assert z3_verdict(tree, claim=exactly_for_negative_cycles) == "unsat"
    assert [group.result for group in tree.solutions()].count(CYCLE) == 1
    assert "raises NetworkXUnbounded" in str(tree) and "raises" in tree.export("dot")


def test_it_is_saved_replayed_grown_and_exported(tmp_path):
    run = trace(distances, [1, 1, -3], catch=(KeyError, NetworkXUnbounded))
    assert run.result == CYCLE and "egative" in run.result.message
    run.tree.save(tmp_path / "tree.json")
    tree = linquery.load(tmp_path / "tree.json", distances, catch=NetworkXUnbounded).explore()
    assert tree.replay().result.message == run.result.message
    module = {}
    exec(tree.export("python"), module)
    for c in product((-2, 0, 1), repeat=3):
        assert (tree.replay(c).result == CYCLE) == (sum(c) < 0)
        assert (getattr(module["decide"](c), "type", None) == CYCLE.type) == (sum(c) < 0)


def test_a_generator_that_raises_late_and_a_message_that_spells_out_costs():
    def positive(c):
        for x in c:
            if x <= 0:
                raise ValueError(f"{x} is not positive")
            yield x

    tree = explore(positive, 2, catch=ValueError)
    assert [len(group.leaves) for group in tree.solutions()] in ([2, 1], [1, 2])


@pytest.mark.parametrize("fn", [lambda c: c[0] * c[1], lambda c: c[0] << 1])
def test_what_only_forms_cause_is_never_a_result(fn):
    with pytest.raises(NonLinearError):
        trace(fn, [1, 2], catch=Exception)


@pytest.mark.parametrize("catch", [True, "ValueError", [ValueError], KeyboardInterrupt])
def test_catch_takes_classes_of_exceptions(catch):
    with pytest.raises(InputError, match="catch must be"):
        trace(max, [1], catch=catch)


@pytest.mark.parametrize(
    ("version", "result"), [(2, ["only"]), (2, [1, 2]), (2, "text"), (1, ["KeyError", ""])]
)
def test_a_malformed_one_is_refused(version, result, tmp_path):
    data = json.loads(text_of(trace(len, [1]).tree)) | {"version": version}
    data["ends"][0]["result"] = {"raised": result}
    if version == 1:
        del data["definitions"]
    (tmp_path / "tree.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match='"result"'):
        linquery.load(tmp_path / "tree.json")
