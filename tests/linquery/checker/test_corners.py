"""Trees of regions with one fault each. z3 says which of them are false."""

import json
from copy import deepcopy
from random import Random

import pytest
from small_trees import text_of, z3_verdict

import linquery
from blockopt import build_model, regions
from linquery import InputError, Tree, verify
from linquery.trees.files.reading import read_tree

MODEL = build_model([3, 1, 2, 1], [[2, 1, 3, 1], [1, -1, 0, 2]], [4, 2], upper=[1, 2, 1, None])
COLUMNS = {"s": [1, -2, 0, 1], "t": [-1, 0, 2, 1]}


@pytest.fixture(scope="module")
def document():
    return json.loads(text_of(regions(MODEL, COLUMNS, where=["-2 <= s <= 2", "t >= -1"])))


def opened(document):
    return read_tree(json.dumps(document).encode(), Tree)


def numbers(data, path=()):
    if isinstance(data, (list, dict)):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from numbers(data[key], (*path, key))
    elif type(data) is int:
        yield path


def test_no_mutant_that_z3_refutes_is_valid(document):
    rng, keys = Random(0), ("corners", "ends", "forms", "parameters", "program", "domain")
    places, outcomes = list(numbers({key: document[key] for key in keys})), []
    for *path, last in rng.sample(places, 150):
        owner = mutant = deepcopy(document)
        for key in path:
            owner = owner[key]
        owner[last] += rng.choice([-1, 1])
        try:
            tree = opened(mutant)
        except InputError:
            continue
        outcomes.append(verify(tree).valid)
        assert not outcomes[-1] or z3_verdict(tree) == "unsat", (path, last)
    assert outcomes.count(False) > 60 and True in outcomes


def first(document):
    return document["ends"][0]["result"]


def without_a_corner(document):
    first(document)["corners"].pop()


def with_a_neighbours_answer(document):
    other = next(
        end["result"] for end in document["ends"] if end["result"]["x"] != first(document)["x"]
    )
    first(document).update(x=other["x"], objective=other["objective"])


def with_a_wider_domain(document):
    document["domain"]["inequalities"].pop()


def without_duals(document):
    document["corners"][0][1] = None


def with_a_dual_of_the_wrong_sign(document):
    document["corners"][0][1][0] = -1


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (without_a_corner, "reaches beyond"),
        (lambda document: first(document).update(corners=[]), "reaches beyond"),
        (with_a_neighbours_answer, "do not show that x is optimal"),
        (with_a_wider_domain, "reaches beyond"),
        (without_duals, "has no certificate"),
        (with_a_dual_of_the_wrong_sign, 'need a bound that row "r0" does not have'),
    ],
)
def test_each_kind_of_fault_is_named_and_z3_sees_it_too(document, fault, reason):
    fault(mutant := deepcopy(document))
    assert reason in str(verify(opened(mutant)).failure)
    assert z3_verdict(opened(mutant)) == "sat"


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda d: first(d).update(corners=[99]), "no such corner"),
        (lambda d: first(d).update(x={"like": 0, "but": []}), "an earlier leaf"),
        (lambda d: d["ends"][1]["result"].update(x={"like": 0, "but": [4, 1]}), "out of range"),
        (lambda d: first(d).update(duals=[[], []]), 'both "duals" and "corners"'),
        (lambda d: d["corners"][0][0].pop(), "a corner has 2 entries instead of 3"),
        (lambda d: d["parameters"]["columns"].pop(), '"columns" has 1 entries'),
        (lambda d: d["parameters"].update(variables=["a"] * 4), "the same name"),
        (lambda d: d.update(program=None, ends=[], root=-1), "only the tree of a program"),
        (lambda d: d.update(version=1), '"corners" is unknown'),
    ],
)
def test_malformed_files_are_refused(document, fault, message):
    fault(mutant := deepcopy(document))
    with pytest.raises(InputError, match=message):
        opened(mutant)


def test_a_false_integer_region_is_refuted_in_the_parameters():
    model = build_model([3, 1, 2], [[2, 1, 3]], [3], upper=1, integer=True)
    document = json.loads(text_of(regions(model, {"t": [0, 0, 1]})))
    assert verify(opened(document)).verdict == "proved" and z3_verdict(opened(document)) == "unsat"
    wide = deepcopy(document)
    first(wide)["corners"] = list(range(len(wide["corners"])))
    assert "not optimal at a corner" in str(verify(opened(wide)).failure)
    with_a_neighbours_answer(document)
    (t,) = verify(opened(document)).failure.counterexample
    assert t < 2 and z3_verdict(opened(document)) == "sat"


def test_corners_must_be_those_of_the_region_and_not_only_enclose_the_cell(document):
    narrow = deepcopy(document)
    narrow["domain"]["inequalities"][-1]["form"] = [-1, "-999/1000", 1, -1]
    assert "outside the domain" in str(verify(opened(narrow)).failure)
    doubled, seen = deepcopy(document), []
    for result in (end["result"] for end in doubled["ends"]):
        result["corners"] *= 1 + (result["x"] in seen)
        seen.append(result["x"])
    assert "different corners" in str(verify(opened(doubled)).failure)


def test_claims_and_stated_parameters(document):
    tree, names = opened(document), MODEL.program.names
    stated = {t: dict(zip(names, column)) for t, column in COLUMNS.items()}
    assert verify(tree, lambda t, answer: answer.objective >= 3 + t[0] - t[1], parameters=stated)
    assert not verify(tree, lambda t, answer: answer.objective >= 6)
    assert "another way" in str(verify(tree, parameters=stated | {"t": {"x0": 1}}))
    assert '"t" is only in the tree' in str(verify(tree, parameters={"s": stated["s"]}))
    assert verify(tree, parameters=COLUMNS).verdict == "proved"
    with pytest.raises(InputError, match="read_parameters"):
        verify(tree, parameters="file.csv")
    assert "no parameters" in str(verify(linquery.explore(max, 2), parameters=stated))
