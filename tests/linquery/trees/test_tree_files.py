import json
import math
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_trees import PLAN, explored, text_of, z3_verdict

import blockopt
from linquery import Form, InputError, Tree, load, trace, verify
from linquery.program import Answer, Hull, Program
from linquery.running.algorithms import Step
from linquery.running.path import Path as QueryPath
from linquery.running.path import Round
from linquery.trees.files.reading import read_tree

FOLDER = Path(__file__).parent
PROGRAM, FUNCTION = FOLDER / "version1_program.json", FOLDER / "version1_function.json"
DEFINED = FOLDER / "version2_program.json"


def test_version_1_is_read():
    tree = load(PROGRAM)
    assert verify(tree).complete and z3_verdict(tree) == "unsat"
    assert (tree.replay().x, tree.replay([1, 3]).objective) == ((1, 0), 3)
    assert (tree.step[1], tree.block) == (Step("pricing"), [None, 0])
    assert load(FUNCTION).replay([1, 3.5]).result == {
        "best": Fraction(7, 2),
        (1, None): [True, Fraction(-1, 3), -math.inf],
        frozenset({2}): {"text"},
    }


def test_version_2_with_parameters_corners_and_differences_is_read_and_written_back():
    file = FOLDER / "version2_regions.json"
    as_today = file.read_text().replace('"version":2', '"version":3')
    tree = load(file)
    assert verify(tree).verdict == "proved" and z3_verdict(tree, complete=True) == "unsat"
    assert [region.interval for region in tree.regions] == [(0, 1), (1, 2), (2, None)]
    assert tree.replay({"t": 3}).objective == 38 and text_of(tree) == as_today


@pytest.mark.parametrize("file", [PROGRAM, FUNCTION])
def test_version_1_is_written_back_whole_as_version_3(file):
    upgraded = json.loads(file.read_text()) | {"version": 3, "definitions": []}
    assert json.loads(text_of(load(file))) == upgraded


def test_derived_rows_are_only_in_version_3(tmp_path):
    model = blockopt.build_model(range(3, 13), [range(5, 15)], [31], upper=1, integer=True)
    text = text_of(blockopt.solve(model, "guided").tree)
    (file := tmp_path / "tree.json").write_text(text)
    assert text_of(load(file)) == text and verify(load(file), budget=0).verdict == "proved"
    file.write_text(text.replace('"version":3', '"version":2'))
    with pytest.raises(InputError, match="is unknown in version 2"):
        load(file)


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_tree_verifies_replays_grows_and_exports(version, tmp_path):
    file = FOLDER / f"version{version}_workshops.json"
    assert json.loads(file.read_text())["version"] == version
    tree = blockopt.load(file)
    assert tree.replay().objective == 235 and tree.replay().followed
    assert tree.replay({"tables": "25/2", "desks": 10}).objective == Fraction(1903, 8)
    assert not tree.replay({"chairs": 100}, grow=True).followed
    tree.explore(max_leaves=5).save(tmp_path / "grown.json")
    grown, module = blockopt.load(tmp_path / "grown.json"), {}
    assert grown.replay({"chairs": 100}).followed and len(grown.leaves) == 5
    assert verify(grown) and z3_verdict(grown) == "unsat"
    exec(grown.export("python"), module)
    for leaf in grown.leaves:
        assert module["decide"](leaf.witness)["duals"] == grown.replay(leaf.witness).duals


@pytest.mark.parametrize("name", ["tree.json", "tree.json.gz"])
def test_a_tree_survives_saving(tmp_path, name):
    tree = explored(PLAN, "npt", costs=[1, "1/3", 2], vary=["a"], settings={"k": [1]})
    tree.save(tmp_path / name)
    loaded = load(tmp_path / name)
    for part in ("program", "costs", "settings", "domain", "forms", "step", "block", "ends"):
        assert getattr(loaded, part) == getattr(tree, part)
    assert text_of(loaded) == text_of(tree)
    assert loaded.solver is None and verify(loaded).complete


def test_hulls_and_weights_survive_saving():
    hulls = (Hull((1,), ((0,), (2,))), Hull((0,), None), Hull((), ()))
    program = Program(("p", "q"), (None,) * 2, (None,) * 2, (), integer=frozenset({1}), hulls=hulls)
    answer = Answer("unbounded", (0, 1), ray=(1, 0), weights={0: (1, 0)}, proof="why")
    tree = Tree.from_path(QueryPath(), answer, costs=[1, 2], program=program)
    loaded = read_tree(text_of(tree).encode(), Tree)
    assert (loaded.program, loaded.ends) == (program, tree.ends)


def test_very_long_numbers_survive(tmp_path):
    huge = 10**120_000 + 1
    tree = trace(lambda c: [huge, c[0] / huge, c[0] * huge < 2**60], [huge]).tree
    tree.save(tmp_path / "t.json")
    loaded = load(tmp_path / "t.json")
    assert loaded.replay().result == [huge, 1, False] and verify(loaded).valid
    assert f'"{2**60}"' in text_of(loaded)
    namespace = {}
    exec(loaded.export("python"), namespace)
    assert namespace["decide"]([huge]) == [huge, 1, False]


def test_a_path_a_million_queries_deep(tmp_path):
    c = Form.cost(0)
    path = QueryPath()
    for _ in range(1000):
        path.append(Round([c - k for k in range(1, 11)] * 100, bytes([1]) * 1000, Step(), None))
    path.append(Round([c], bytes([1]), Step(), None))
    program, answer = Program(("x",), (0,), (1,), ()), Answer("optimal", (0,), Form(), ())
    Tree.from_path(path, answer, costs=[-1], program=program).save(tmp_path / "deep.json")
    tree = load(tmp_path / "deep.json")
    assert len(tree.forms) == 11
    assert tree.replay([-5]).stats.queries == 1_000_001
    assert verify(tree)


def changed(document, path, value):
    document = json.loads(json.dumps(document))
    parent = document
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return json.dumps(document).encode()


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["version"], 4, "version 4.*upgrade"),
        (["version"], 2, '"definitions" is missing'),
        (["definitions"], [], '"definitions" is unknown'),
        (["format"], "other", "not a tree file"),
        (["surprise"], 1, '"surprise" is unknown'),
        (["yes", 1], 0, "leads back"),
        (["no", 0], 1, "do not form a tree"),
        (["no", 0], -9, "out of range"),
        (["query", 0], 2, "out of range"),
        (["query", 0], True, "must be an integer"),
        (["forms", 0], [-2, 1], "not affine"),
        (["forms", 0], [2, 1], "not affine"),
        (["forms", 0], [0, 1, 0, -1], "do not increase"),
        (["forms", 0], [0, 0], "zero coefficient"),
        (["forms", 0], [0], "no number"),
        (["forms", 0], ["1/2", 1], "not an integer"),
        (["forms", 0, 1], 0.5, '"forms": entry 0: expected an integer'),
        (["costs", 0], "1e999999999", "expected an integer"),
        (["costs", 0], "__import__('os')", "expected an integer"),
        (["costs", 0], "1/0", "divides by zero"),
        (["names", 1], "p", "same name"),
        (["names"], None, "names"),
        (["ends", 0, "witness"], [1], "1 entries instead of 2"),
        (["ends", 0, "result", "duals"], [], "0 entries instead of 1"),
        (["ends", 0, "result", "duals", 0], [-3, 1], "not affine"),
        (["ends", 0, "result", "x"], None, 'needs "x"'),
        (["ends", 0, "result", "ray"], [1, 1], 'cannot have "ray"'),
        (["program", "hulls"], [[[0], None]], "bounds of its own"),
        (["program", "rows", 0, 1], [-1, 1], "out of range"),
    ],
)
def test_a_malformed_tree_is_refused(tmp_path, path, value, message):
    (file := tmp_path / "bad.json").write_bytes(
        changed(json.loads(PROGRAM.read_text()), path, value)
    )
    with pytest.raises(InputError, match=f"bad.json: .*{message}"):
        load(file)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["definitions", 0], [2, 1], "neither a cost nor an earlier definition"),
        (["definitions", 0], [3, 1], "neither a cost nor an earlier definition"),
        (["definitions", 0], [-1, 1, 0, 1], "only have costs and earlier definitions"),
        (["definitions", 0], [-2, 1], "only have costs and earlier definitions"),
        (["definitions", 0], [0, 0], "zero coefficient"),
        (["definitions", 0], [0, 1, 0, 1], "distinct indices"),
        (["definitions", 0], [0], "pairs"),
        (["definitions"], [], "neither a cost nor an earlier definition"),
        (["forms", 0], [2, 1, 2, 1], "same index twice"),
        (["forms", 0], [9, 1], "not affine"),
        (["ends", 0, "result", "duals", 0], [9, 1], "not affine"),
        (["ends", 0, "result", "weights"], [[0, [1]]], "out of range"),
    ],
)
def test_malformed_definitions_are_refused(path, value, message):
    assert verify(load(DEFINED)).complete
    with pytest.raises(InputError, match=message):
        read_tree(changed(json.loads(DEFINED.read_text()), path, value), Tree)


@pytest.mark.parametrize(
    "text",
    [b"", b"[]", b"\xff\xfe\x00", b"[" * 10**5, b"9" * 10**4, b"NaN", b'{"a": 1, "a": 2}'],
    ids=range(7),
)
def test_other_files_are_refused(text):
    with pytest.raises(InputError, match="not a tree file"):
        read_tree(text, Tree)


def places(value, path=()):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


words = st.sampled_from(["form", "set", "dict", "tuple", "closed", "1/2", "-3", "infeasible", ""])
json_values = st.recursive(
    st.none() | st.booleans() | st.integers(-5, 5) | st.sampled_from([10**30, 0.5]) | words,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(words, inner, max_size=2),
    max_leaves=6,
)


@settings(max_examples=1000)
@given(st.data(), st.sampled_from([PROGRAM, FUNCTION, DEFINED]))
def test_a_damaged_file_is_refused_or_is_a_usable_tree(data, file):
    document = json.loads(file.read_text())
    place = data.draw(st.sampled_from(list(places(document))))
    try:
        tree = read_tree(changed(document, place, data.draw(json_values)), Tree)
    except InputError:
        return
    assert text_of(read_tree(text_of(tree).encode(), Tree)) == text_of(tree)
    assert tree.export("dot") and tree.export("python")
    assert not verify(tree).valid or z3_verdict(tree) == "unsat"


@settings(max_examples=200)
@given(st.integers(0, len(PROGRAM.read_bytes())), st.integers(0, 9), st.binary(max_size=3))
def test_damaged_bytes_raise_only_input_errors(start, length, patch):
    text = PROGRAM.read_bytes()
    try:
        tree = read_tree(text[:start] + patch + text[start + length :], Tree)
    except InputError:
        return
    assert tree.dimension == 2


def test_a_failed_save_keeps_the_old_file(tmp_path):
    tree = load(PROGRAM)
    tree.save(file := tmp_path / "t.json")
    tree.settings["bad"] = object()
    with pytest.raises(InputError, match="settings"):
        tree.save(file)
    assert load(file).settings == {}


@pytest.mark.parametrize("name", ["p", "é", "\udce9"])
@pytest.mark.parametrize("size", [1, 2**53 - 1, 2**53, 2**64, 10**5000], ids=range(5))
def test_files_are_ascii_and_quote_exactly_the_integers_that_a_double_would_round(name, size):
    tree = trace(lambda c: [c[0] * size <= 1, -size], [size], names=[name]).tree
    text = text_of(tree)
    data = json.loads(text)
    written = [data["costs"][0], data["ends"][0]["result"][1], *data["forms"][0]]
    assert text.isascii() and data["names"] == [name]
    assert sum(type(number) is not int for number in written) == (0 if size < 2**53 else 3)
    loaded = read_tree(text.encode(), Tree)
    assert (loaded.costs, loaded.forms, loaded.ends) == (tree.costs, tree.forms, tree.ends)
