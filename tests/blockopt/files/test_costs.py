import pytest
from gmpy2 import mpq

from blockopt import build_model, solve
from blockopt.files import (
    CostTable,
    read_cost_table,
    read_costs,
)
from blockopt.files.names import find_variable
from linquery.errors import InputError

NAMES = ("steel", "x(1,2)", "cost")
DEFAULTS = (7, 8, 9)


@pytest.fixture
def table(save):
    return lambda content: read_cost_table(save(content, "costs"), NAMES, DEFAULTS)


@pytest.mark.parametrize(
    "content",
    [
        "steel,0.1\nx(1,2),-3",
        'name,value\r\n\r\n"steel","0.1"\r\n,\r\n "x(1,2)" , -3.0,,\r\n',
        "Prices, March 2024\n\nvariable;cost\nsteel;0,1\nx(1,2);−3",
        "name,cost\nsteel,1/10\n# note, 5\nx(1,2),-0.3E+1",
        'steel,"0,1"\nx(1,2),-3',
        "sep=;\n;steel;1e-1\n;x(1,2);-3",
        "steel\t0,1\nx(1,2)\t-3".encode("utf-16"),
        "steel   .1\nx(1,2) -3",
        "steel = .1\nx(1,2) = -3",
        ",0\nsteel,0.1\nx(1,2),-3",
        '{"steel": 0.1, "x(1,2)": "-6/2"}',
    ],
)
def test_one_vector(table, content):
    assert table(content) == CostTable([(mpq(1, 10), -3, 9)], ["1"], False)


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("steel,1.234", mpq(1234, 1000)),
        ("steel;1,234\ncost;0,5", mpq(1234, 1000)),
        ("steel;1.234\ncost;0.5", mpq(1234, 1000)),
        ("steel;0,234", mpq(234, 1000)),
        ("steel;1.234,5", mpq(2469, 2)),
        ("steel;1 234,5", mpq(2469, 2)),
        ('steel,"1,234.5"', mpq(2469, 2)),
        ('steel,"1,234,567"', 1234567),
        ('{"steel": 0.10000000000000000001}', mpq(10**19 + 1, 10**20)),
        pytest.param("steel," + "9" * 10_000, 10**10_000 - 1, id="long"),
        pytest.param('{"steel": ' + "9" * 10_000 + "}", 10**10_000 - 1, id="long json"),
    ],
)
def test_numbers(save, content, value):
    assert read_costs(save(content), NAMES, DEFAULTS)[0] == value


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("cost,steel\n1,2\n3,0.5", ["1", "2"]),
        ("Title\nweek;cost;steel\nlow;1;2\nhigh;3;0,5", ["low", "high"]),
        (",cost,steel\n0,1,2\n1,3,0.5", ["0", "1"]),
        ('[{"cost": 1, "steel": 2}, {"steel": 0.5, "cost": 3}]', ["1", "2"]),
    ],
)
def test_tables(table, content, labels):
    assert table(content) == CostTable([(2, 8, 1), (mpq(1, 2), 8, 3)], labels, True)


def test_tables_of_one_variable(table):
    assert table("steel\n1\n2").vectors == [(1, 8, 9), (2, 8, 9)]
    assert table("case,cost\nlow,1") == CostTable([(7, 8, 1)], ["low"], True)


def test_one_vector_is_needed(save):
    with pytest.raises(InputError, match="holds 2 cost vectors"):
        read_costs(save("steel\n1\n2"), NAMES, DEFAULTS)


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", 1, "no variable"),
        ("stel,1\ncost,2", 1, 'did you mean "steel"'),
        ("stel,$1\ncost,2", 1, 'did you mean "steel"'),
        ("cost,2\nSTEEL,1", 2, 'did you mean "steel"'),
        ("steel;1\ncost,2\nx(1,2),3", 1, "another delimiter"),
        ("steel,abc\ncost,2", 1, "not a finite number"),
        ("steel,1\n\nsteel,1", 3, "already named on line 1"),
        ("steel,1\ncost,", 2, "no value"),
        ("steel,1,234", 1, '"1,234" is ambiguous'),
        ('cost,1\nsteel,"1,234"', 2, '"1,234" is ambiguous'),
        ("steel;1,234", 1, "ambiguous"),
        ("steel;1.234", 1, "ambiguous"),
        ("cost\t0,5\nsteel\t1.234\nx(1,2)\t0.5", 2, "ambiguous"),
        ("steel,1e999999999", 1, "exponent"),
        ("stel,cost\n1,2", 1, 'did you mean "steel"'),
        ("case,STEEL\nlow,2", 1, 'did you mean "steel"'),
        ("steel,steel\n1,2", 1, "named twice"),
        ("steel,cost\n1,2\n1,5,2", 3, "one value for each"),
        ("steel,cost\n1,2\n,2", 3, '"steel" has no value'),
        ('{"steel": 1,\n"steel": 2}', 2, "named twice"),
        ('[{"steel": "1"},\n\n{"stel": 2}]', 3, 'did you mean "steel"'),
        ('{"steel": true}', 1, "not a number"),
        ('{"steel": NaN}', 1, "not a finite number"),
        ('{\n"steel": }', 2, "not JSON"),
        ("[1, 2, 3]", 1, "expected an object"),
        pytest.param("[" * 100_000, 1, "nested too deeply", id="deep"),
    ],
)
def test_refusals(table, refused, content, line, cause):
    refused(lambda: table(content), line, cause)


def test_a_bad_cost_is_named():
    with pytest.raises(InputError, match='"steel" in costs: "nan"'):
        solve(build_model(DEFAULTS, names=NAMES), costs={"steel": float("nan")})


def test_the_nearest_of_many_names():
    index = {f"flow_{j}": j for j in range(100_000)}
    assert find_variable("flow_7", index) == 7
    with pytest.raises(InputError, match='did you mean "flow_54321"'):
        find_variable("flw_54321", index)
    with pytest.raises(InputError, match=r'no variable "zzz"$'):
        find_variable("zzz", {"flow": 0})


@pytest.mark.parametrize("delimiter", ["\t", ",", ";"])
def test_labels_may_mention_variables(table, delimiter):
    text = "case|steel\nif steel or cost rise|2\ndear steel|3\nslump|1".replace("|", delimiter)
    read = table(text)
    assert (read.labels[1], [c[0] for c in read.vectors]) == ("dear steel", [2, 3, 1])
