import pytest
from gmpy2 import mpq

from blockopt.files import ReadWarning
from linquery.program import Row

pytestmark = pytest.mark.filterwarnings("error")

MARKED = " M 'MARKER' 'INTORG'\n x obj 1 r 2\n M 'MARKER' 'INTEND'"


def mps(rest="", kind="L", columns=" x obj 1 r 2", head="NAME"):
    """With one line of columns, the rest starts on line 7."""
    return f"{head}\nROWS\n N obj\n {kind} r\nCOLUMNS\n{columns}\n{rest}\nENDATA\n"


def card(*fields):
    return " {:2} {:8}  {:8}  {:>12}   {:8}  {:>12}".format(*fields, *[""] * 6).rstrip()


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("L", "3", (7, 10)),
        ("L", "-3", (7, 10)),
        ("G", "3", (10, 13)),
        ("G", "-3", (10, 13)),
        ("E", "3", (10, 13)),
        ("E", "-3", (7, 10)),
        ("e", "0", (10, 10)),
        ("E", "-1e30", (None, 10)),
        ("G", "1e30", (10, None)),
    ],
)
@pytest.mark.parametrize("order", ["RHS\n b r 10\nRANGES\n w r {}", "ranges\n r {}\nrhs\n r 10"])
def test_ranges(parse, order, kind, width, sides):
    assert parse(mps(order.format(width), kind)).program.rows == (Row("r", {0: 2}, *sides),)


@pytest.mark.parametrize(
    ("bounds", "plain", "marked"),
    [
        ("", (0, None, False), (0, 1)),
        (" UP B x 4", (0, 4, False), (0, 4)),
        (" UP x 0", (0, 0, False), (0, 0)),
        (" LO B x 2", (2, None, False), (2, None)),
        (" FX B x 1.5D1", (15, 15, False), (15, 15)),
        (" FR x", (None, None, False), (None, None)),
        (" FR B x\n UP B x 3", (None, 3, False), (None, 3)),
        (" MI x 0", (None, None, False), (None, None)),
        (" PL B x", (0, None, False), (0, None)),
        (" BV B x 1.0", (0, 1, True), (0, 1)),
        (" UP B x -1\n LO B x 0", (0, -1, False), (0, -1)),
        (" LI B x -10E20\n ui B x Inf", (None, None, True), (None, None)),
    ],
)
def test_bounds(parse, bounds, plain, marked):
    for columns, expected in ((" x r 1", plain), (MARKED, (*marked, True))):
        program = parse(mps(f"BOUNDS\n{bounds}", columns=columns)).program
        assert (program.lower[0], program.upper[0], 0 in program.integer) == expected


@pytest.mark.parametrize(
    ("head", "maximize"),
    [
        ("NAME max", False),
        ("NAME\nOBJSENSE\n    MAX", True),
        ("NAME\nOBJSENSE\nMaximize", True),
        ("OBJSENSE MAX\nNAME", True),
        ("*SENSE:Maximize\nNAME", True),
        ("* Sense: maximise profit (costs negated below)\nNAME", False),
        ("*SENSE:Maximize was dropped\nNAME", False),
        ("*SENSE:Minimize\nNAME", False),
        ("* plan\n\n*SENSE:Maximize\nNAME", True),
        ("*SENSE:Maximize\nNAME\nOBJSENSE MIN", False),
    ],
)
def test_sense(parse, head, maximize):
    assert parse(mps(head=head)).program.maximize is maximize


def test_further_n_rows_are_free_rows(parse):
    rest = "RHS\n b obj 4 r 5"
    first = parse(mps(rest, "N"))
    assert (first.costs, first.program.offset) == ((1,), -4)
    assert first.program.rows == (Row("r", {0: 2}, None, None),)
    chosen = parse(mps(rest, "N", head="NAME\nOBJNAME\n r"))
    assert (chosen.costs, chosen.program.offset) == ((2,), -5)
    with pytest.warns(ReadWarning, match="no effect"):
        assert parse(mps(rest + "\nRANGES\n w r 1", "N")) == first


def test_comments_zeros_and_odd_names(parse):
    columns = "* note\n RHS r 0 $ obj 5\n $y obj .5\nNAME r 3\n RHS obj 2"
    model = parse(mps(columns=columns))
    assert model.program.names == ("RHS", "$y", "NAME")
    assert model.costs == (2, mpq(1, 2), 0)
    assert model.program.rows[0].terms == {2: 3}


def test_a_row_named_like_a_heading(parse):
    model = parse("ROWS\n L NAME\nCOLUMNS\n OBJSENSE NAME 1\nRHS\n NAME 5\nENDATA")
    assert (model.program.names, model.costs) == (("OBJSENSE",), (0,))
    assert model.program.rows == (Row("NAME", {0: 1}, None, 5),)


def test_fixed_format_has_spaces_in_names_and_repeats_blank_ones(parse):
    lines = [
        *("NAME          A B", "ROWS", card("N", "COST", "$ note"), card("G", "ROW 1"), "COLUMNS"),
        card("", "M", "'MARKER'", "", "'INTORG'"),
        card("", "X 1", "COST", "1."),
        card("", "", "ROW 1", "2.", "$ note"),
        *("RHS", card("", "", "ROW 1", "3"), "BOUNDS", card("UP", "", "X 1", "4"), "ENDATA"),
    ]
    model = parse("\n".join(lines))
    assert (model.name, model.program.names, model.program.upper) == ("A B", ("X 1",), (4,))
    assert model.program.rows == (Row("ROW 1", {0: 2}, 3, None),)


def test_a_file_that_fits_both_formats_is_fixed(parse):
    program = parse(
        "\n".join(["ROWS", " N  obj", " L  r", "COLUMNS", card("", "x r 1", "obj", "2"), "ENDATA"])
    ).program
    assert (program.names, program.rows[0].terms) == (("x r 1",), {})


@pytest.mark.parametrize(
    ("rest", "line", "cause"),
    [
        (" x r 3", 7, "second entry"),
        (" y r 3 r 4", 7, "second entry"),
        (" y q 3", 7, '"q" is not in ROWS'),
        (" y r", 7, "expected a column"),
        (" y r 1,5", 7, "not a finite number"),
        (" y r 1e999999999", 7, "exponent"),
        (" M 'MARKER' 'INTORG'\n x r 1", 8, "inside and outside"),
        (" S 'MARKER' 'SOSORG'", 7, "SOS"),
        ("RHS\n b r 1\n b r 2", 9, "second right-hand side"),
        ("BOUNDS\n UP B x -1", 8, "may be -inf or 0"),
        ("BOUNDS\n UP B X 1", 8, '"X" may mean "x"'),
        ("BOUNDS\n BV B x,", 8, '"x," may mean "x"'),
        ("ENDATA\nRHS\n b r 1", 8, "RHS comes after ENDATA"),
        ("RHS\n a r 1\n b obj 1\n c r 2", 10, "alternatives or parts"),
        ("* sense: max", 7, "may be a mere comment"),
        ("ROWS", 7, "second ROWS section"),
        ("RANGES\n w r 1 r 2", 8, "second range"),
        ("BOUNDS\n UP B x 1\n UP B 4", 9, "names no column"),
        ("ENDATA\nNAME\nQMATRIX\n x x 2", 9, "quadratic"),
        ("BOUNDS\n UP B x 1\n UP B x 2", 9, "two different bounds"),
        ("BOUNDS\n XX B x 1", 8, "expected a bound"),
        ("BOUNDS\n SC B x 1", 8, "semi-continuous"),
        (" 1 r 1\n 2 r 1\nBOUNDS\n BV 2 1", 10, "may be the column"),
        ("QUADOBJ\n x x 2", 7, "quadratic"),
        ("QCMATRIX r\n x x 2", 7, "quadratic"),
        ("SOS\n S1 SOS s 1", 7, "SOS"),
        ("INDICATORS\n IF r x 1", 7, "indicator"),
        ("OBJSENSE\n up", 7, "MAX or MIN"),
        ("OBJNAME r", 7, "not an N row"),
        ("COLOURS", 7, "not a section"),
    ],
)
def test_refusals(parse, refused, rest, line, cause):
    refused(lambda: parse(mps(rest)), line, cause)


@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        ("UP B y 4", (0, 4, False)),
        ("UP y 4", (0, 4, False)),
        ("BV B y", (0, 1, True)),
        ("FR y", (None, None, False)),
        ("MI y 0", (None, None, False)),
    ],
)
def test_a_column_that_is_only_in_the_bounds(parse, bound, expected):
    with pytest.warns(ReadWarning, match=':8: "y" is not in COLUMNS'):
        model = parse(mps(f"BOUNDS\n {bound}"))
    program = model.program
    assert (program.names, model.costs) == (("x", "y"), (1, 0))
    assert (program.lower[1], program.upper[1], 1 in program.integer) == expected


@pytest.mark.parametrize("text", ["IMPORTANCES\nx 2", "x r 1"])
def test_text_after_the_end(parse, text):
    with pytest.warns(ReadWarning, match=":9: the text after ENDATA"):
        assert parse(mps() + text) == parse(mps())


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("RHS\n one r 2", " two r -2 obj 1"),
        ("RHS\n one r 2", "RHS\n two r -2"),
        ("RANGES\n one r 2", " two r 3\n three r 4"),
        ("BOUNDS\n UP one x 2", " UP two x 3\n BV two x\n FR two y"),
    ],
)
def test_the_first_set_counts(parse, first, second):
    with pytest.warns(ReadWarning, match='only the first set .*"one".* not "two"') as caught:
        assert parse(mps(f"{first}\n{second}")) == parse(mps(first))
    assert len(caught) == 1


@pytest.mark.parametrize(
    "sets",
    [
        "RHS\n one r 2\n two obj 1",
        "RANGES\n one r 2\nRHS\n one obj 1\nRHS\n two r 3",
        "RANGES\n one r 2\n two s 3",
        "BOUNDS\n UP one x 2\n UP two y 3\n LO one y 1",
        "BOUNDS\n LO one x 1\n UP two x 3",
    ],
)
def test_sets_that_share_no_entry_all_count(parse, sets):
    text = mps(sets, "L r\n G s\n E", " x obj 1 r 2\n y s 1").replace("E r", "E t")
    with pytest.warns(ReadWarning, match="share no entry"):
        assert parse(text) == parse(text.replace("two", "one"))


@pytest.mark.parametrize("number", ["{:08}", "PLAN {:03}", "{}"])
@pytest.mark.parametrize("headings", [True, False])
def test_sequence_numbers(parse, refused, number, headings):
    lines = [
        *("NAME          PLAN", "ROWS", card("N", "COST"), card("G", "ROW 1"), "COLUMNS"),
        card("", "X", "COST", "1.", "ROW 1", "2."),
        *("RHS", card("", "", "ROW 1", "3"), "BOUNDS", card("MI", "B", "X"), "ENDATA"),
    ]
    text = "\n".join(
        line.ljust(72) + number.format(k) * (headings or line[0] == " ")
        for k, line in enumerate(lines)
    )
    assert parse(text) == parse("\n".join(lines))
    refused(lambda: parse(text.replace("MI", "XX")), 10, "expected a bound")


def test_a_free_value_in_the_columns_of_sequence_numbers(parse):
    assert parse(mps(columns=" x obj".ljust(75) + "12")).costs == (12,)


def test_a_bound_on_a_name_with_a_dollar(parse):
    assert parse(mps("BOUNDS\n BV B $y $ note", columns=" $y r 1")).program.upper == (1,)


def test_a_file_cut_short(parse, refused):
    refused(lambda: parse(mps().replace("ENDATA", "")), 6, "ENDATA")
