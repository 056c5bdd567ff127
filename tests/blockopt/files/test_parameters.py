from fractions import Fraction

import pytest

from blockopt import ReadWarning, read_parameters
from blockopt.files.conditions import read_condition
from linquery import InputError
from linquery.algebra.symbols import ParameterNames

NAMES = ["x", "y(1,2)", "t", "name"]
WANTED = {"t": {"x": 2, "y(1,2)": Fraction(-1, 2)}, "oil price": {"y(1,2)": 3}}


def read(tmp_path, text):
    (path := tmp_path / "p.csv").write_bytes(text.encode())
    columns = read_parameters(path, NAMES)
    return {t: {x: a for x, a in column.items() if a} for t, column in columns.items()}


@pytest.mark.parametrize(
    "text",
    [
        "name,t,oil price\nx,2,0\ny(1,2),-0.5,3\n",
        'name,t,oil price\nx,2\n"y(1,2)",-1/2,3',
        "\ufeffvariable;t;oil price\r\nx;2;\r\ny(1,2);−0,5;3\r\n\r\n",
        "Markets, spring\n# made by a script\n\nproduct\tt\toil price\nx\t2\t\ny(1,2)\t-5e-1\t3\n",
        ',t,oil price\nx,2.0,\n"y(1,2)",-0.5,3.0\n',
        ',name,t,oil price\n0,x,2.0,0\n1,"y(1,2)",-0.5,3\n',
        't,,oil price,name\n2,,,x\n-0.5,,3,"y(1,2)"\n',
        '{"t": {"x": 2, "y(1,2)": "-1/2"}, "oil price": {"y(1,2)": 3}}',
    ],
)
def test_ordinary_forms(tmp_path, text):
    assert read(tmp_path, text) == WANTED


def test_a_column_of_notes_is_left_out_with_a_warning(tmp_path):
    with pytest.warns(ReadWarning, match='"state" has no numbers'):
        assert read(tmp_path, "name,state,s\nx,checked,2\n") == {"s": {"x": 2}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,2\nt,1\n", ":1: there is no header"),
        ("name,s\nxx,2\nt,1\n", ':2: the model has no variable "xx"; did you mean "x"'),
        ("item,s\nxx,2\nt,1\n", ':2: the model has no variable "xx"'),
        ("item,s\nxx,USD 2\nt,1\n", ':2: the model has no variable "xx"'),
        ("item,s\nx,about 2\nt,1\n", ':2: "about 2" is not a finite number'),
        ("name,s\nx,2\nx,1\n", ':3: "x" is already named on line 2'),
        ("name,s\nx,2,5\n", ":2: this line has 3 cells, and the header 2"),
        ("name,s,s\nx,1,2\n", "named twice"),
        ("name,,s\nx,1,2\n", "column 2 has numbers, but no heading"),
        ("name,s\n", "there are no lines"),
        ("", "no variable of the model is named"),
        ('{"s": 2}', "expected an object like"),
        ('{"s": {"x": 1},\n"u": {"x": 1,\n"z": 2}}', ':3: the model has no variable "z"'),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("s + 2 t <= 5", ["s + 2*t <= 5"]),
        ("0 <= 2 t <= 5", ["0 <= 2*t", "2*t <= 5"]),
        ("t/2 + s*3 <= 1", ["3*s + 1/2*t <= 1"]),
        ("s <= 2*t <= 5", ["s <= 2*t", "2*t <= 5"]),
        ("-1/2*s ≥ t − 3", ["1/2*s + t <= 3"]),
        ("s + t = 1", ["1 <= s + t", "s + t <= 1"]),
        ("oil price > 2s", ["2*s <= oil price"]),
        ("-inf <= t <= 1e2", ["t <= 100"]),
    ],
)
def test_conditions(text, meaning):
    names = ParameterNames(["s", "t", "oil price"])
    assert [one.format(names) for one in read_condition(text, names)] == meaning


@pytest.mark.parametrize(
    "text",
    [
        "s",
        "s <=",
        "s * t <= 1",
        "s t <= 1",
        "2 * <= s",
        "",
        "s <= 2 t <= 5",
        "s/0 <= 1",
        "s >= 0 t <= 2",
    ],
)
def test_what_is_no_condition_is_refused(text):
    with pytest.raises(InputError):
        read_condition(text, ["s", "t"])


def test_a_number_that_names_a_parameter_is_ambiguous():
    with pytest.raises(InputError, match='"2025" is a number here'):
        read_condition("2025 <= t", ParameterNames(["2025", "t"]))
