import re
import warnings
from dataclasses import replace

import pytest
from gmpy2 import mpq
from hypothesis import example, given, settings
from hypothesis import strategies as st

from blockopt.build import build_model
from blockopt.files import read, write
from blockopt.files.portable import Rewriting
from linquery.errors import InputError
from linquery.program import Hull

pytestmark = pytest.mark.filterwarnings("ignore:.*(other solvers may|is multiplied by)")

WORDS = ["x", "é", "e1", "obj", "End", "end", "General", "Bounds", "st", "max", "free", "bin"]
WORDS += ["subject", "to", "y(1,2)", "MASTERCONSS", "BLOCK", "nan", "w" * 120]
WORDS += ["RHS", "BND", "NAME", "ROWS", "ENDATA", "MARKER", "MAX", "x[1]", "x_1"]
numbers = st.one_of(
    st.sampled_from([0, 0, 1, -1, 10**30, -(10**25), mpq(1, 2**500), 10**5000]),
    st.fractions(max_denominator=40),
)
bounds = st.none() | numbers


@st.composite
def models(draw):
    def several(values, size):
        return draw(st.lists(values, min_size=size, max_size=size))

    names = draw(st.lists(st.sampled_from(WORDS), unique=True, max_size=5))
    labels = draw(st.lists(st.sampled_from([*WORDS, "1", "max-1", "*"]), unique=True, max_size=4))
    n, m = len(names), len(labels)
    return build_model(
        several(numbers, n),
        [several(numbers, n) for _ in labels],
        several(st.tuples(bounds, bounds), m),
        lower=several(bounds, n),
        upper=several(bounds, n),
        maximize=draw(st.booleans()),
        integer=several(st.booleans(), n),
        names=names,
        row_names=labels,
        blocks=[range(draw(st.integers(0, m)))],
        offset=draw(numbers),
        name=draw(st.sampled_from(["", "a plan"])),
    )


@pytest.mark.filterwarnings("error::blockopt.files.ReadWarning")
@pytest.mark.parametrize("name", ["out.lp.gz", "out.MPS.gz"])
@settings(max_examples=100)
@given(model=models())
@example(model=build_model([], [[]], [(0, mpq(1, 2**500))], blocks=[]))
def test_round_trip(save, name, model):
    paths = save("", name), save("", "out.dec")
    assert write(model, *paths) is None
    assert read(*paths) == model


@pytest.mark.filterwarnings("error::blockopt.files.ReadWarning")
@pytest.mark.parametrize("name", ["out.lp", "out.mps"])
@settings(max_examples=30)
@given(model=models())
def test_a_portable_file_needs_no_further_change(save, name, model):
    paths = save("", name), save("", "out.dec")
    write(model, *paths, portable=True)
    copy = read(*paths)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*for infinite")
        write(copy, *paths)
        assert write(copy, *paths, portable=True) == Rewriting({}, {}, {}, 1)


def test_portable_names_are_told_and_never_collide(tmp_path):
    names = ["x[1]", "x_1", "x 1", "é", "e", "1", "鋼", "End", "y(1,2)"]
    model = build_model(
        [1] * 9, [{"x[1]": 1}, {"x_1": "1/3"}], [1, 1], names=names, row_names=["1", "r_1"]
    )
    paths = tmp_path / "a.lp", tmp_path / "a.dec"
    told = write(replace(model, blocks=((0,), (1,))), *paths, portable=True)
    copy = read(*paths)
    expected = ("x_1_2", "x_1", "x_1_3", "x_e", "x_e_2", "x_1_4", "x_6", "x_End", "y(1,2)")
    assert copy.program.names == expected == tuple(told.variables.get(n, n) for n in names)
    assert (told.rows, told.row_factors) == ({"1": "r_1_2"}, {"r_1": 3})
    assert copy.blocks == ((0,), (1,))


def test_new_rows_join_their_blocks(tmp_path):
    model = build_model([1, 1, 1], [{0: 1}], [(1, 2)], upper=["4/3", "1/7", 1], blocks=[[0]])
    write(model, *(paths := (tmp_path / "a.lp", tmp_path / "a.dec")), portable=True)
    assert read(*paths).blocks == ((0, 1, 2), (3,))


@pytest.mark.parametrize(
    ("model", "name", "doubt"),
    [
        (build_model([1], names=["x[1]"]), "a.lp", r'variable name "x\[1\]".*portable=True'),
        (build_model([1], [[1]], [1], row_names=["1"]), "a.lp", 'row name "1"'),
        (build_model([1], names=["e1"]), "a.lp", 'variable name "e1"'),
        (build_model([1]), "a.mps", "maximises"),
        (build_model([1], upper=10**20), "a.lp", "for infinite"),
        (build_model([1], names=["OBJSENSE"]), "a.mps", "variable name"),
        (build_model(["1/3"]), "a.lp", "costs that have no decimal"),
    ],
)
def test_what_others_may_not_read_is_warned_of(tmp_path, model, name, doubt):
    with pytest.warns(UserWarning, match=doubt):
        write(model, tmp_path / name)


@pytest.mark.parametrize("row", ["a-b", "a+b", "a:b", "1st", "Block"])
def test_row_names_that_gcg_refuses(tmp_path, row):
    model = build_model([1], [[1]], [1], row_names=[row], blocks=[[row]], maximize=False)
    paths = tmp_path / "a.mps", tmp_path / "a.dec"
    with pytest.warns(UserWarning, match="row name.*portable=True"):
        write(model, *paths)
    new = write(model, *paths, portable=True).rows[row]
    assert re.fullmatch(r"[ar]_\w+", new) and f"BLOCK 1\n{new}\n" in paths[1].read_text()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1 <= constant <= 1", "2 <= constant <= 2"),
        ("r0: + 3 x0", "r0: + 1 constant + 3 x0"),
        ("<= 6", "<= 9"),
        ("End", "General\n constant\nEnd"),
        ("row 0 3", "row 0 0"),
        ("row 0 3", "row 7 3"),
        ("model 2 1 5", "model 2 1 6"),
        ("model 2 1 5", "model 1 1 5"),
        ("model 2 1 5", "model many"),
    ],
)
def test_notes_that_no_longer_fit_are_mere_comments(tmp_path, old, new):
    write(build_model([1, 1], [[1, "1/3"]], [(1, 2)], offset=5), path := tmp_path / "a.lp")
    text = path.read_text()
    assert old in text
    path.write_text(text := text.replace(old, new))
    (bare := tmp_path / "b.lp").write_text(text.partition("\\ linquery")[0])
    assert read(path) == read(bare)
    assert "constant" in read(path).program.names


def test_a_changed_objective_is_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="multiplied by -3"):
        assert write(build_model(["1/3"]), tmp_path / "a.mps", portable=True).objective_factor == -3


def test_the_text(tmp_path):
    model = build_model([1, 0], [[-0.25, "1/3"]], [2], ">=", upper=[4, None], integer=[1])
    write(model, tmp_path / "a.lp")
    assert (tmp_path / "a.lp").read_text() == (
        "Maximize\n obj: + 1 x0 + 0 x1\nSubject To\n r0: - 0.75 x0 + 1 x1 >= 6\n"
        "Bounds\n 0 <= x0 <= 4\nGeneral\n x1\nEnd\n"
        "\\ linquery: model 2 1 0\n\\ linquery: row 0 3 2 none\n"
    )


ONE = build_model([1], blocks=[])


@pytest.mark.parametrize(
    ("model", "name", "cause"),
    [
        (build_model([1], names=["a b"]), "a.lp", 'variable "a b"'),
        (build_model([1], names=["2x"]), "a.lp", 'variable "2x"'),
        (build_model([1], names=["e\u0301"]), "a.lp", "NFC"),
        (build_model([1], [[1]], [1], row_names=["a:b"]), "a.lp", 'row "a:b"'),
        (build_model(["1e100000"]), "a.lp", "digits"),
        (build_model([1]), "a.lp", "no blocks"),
        (replace(ONE, program=replace(ONE.program, hulls=(Hull((0,), None),))), "a.lp", "points"),
        (build_model([1], names=["a b"]), "a.MPS", 'name "a b".*portable=True'),
        (ONE, "a.dec", "two different files"),
    ],
)
def test_refusals_leave_files_alone(tmp_path, model, name, cause):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=cause):
        write(model, tmp_path / name, tmp_path / "a.dec")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
