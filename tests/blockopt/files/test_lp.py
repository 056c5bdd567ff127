from dataclasses import replace

import pytest
from gmpy2 import mpq

from blockopt.files import ReadWarning
from blockopt.model import Model
from linquery.program import Program, Row

pytestmark = pytest.mark.filterwarnings("error")


def lp(body):
    """The body starts on line 4."""
    return f"Maximize\n obj: x + y\nSubject To\n{body}\nEnd\n"


def test_a_whole_model(parse):
    model = parse(
        "\\Problem name: plan\nMinimize \\ cost\n cost: 0.1 a - 2b\n + 7\nSubject To\n"
        " one: a + 1e-3 c >= -1.50\n b - c = 2\nBounds\n a free\n -1 <= b <= 4.0\n"
        "General\n b\nBinary\n c\nEnd"
    )
    rows = Row("one", {0: 1, 2: mpq(1, 1000)}, mpq(-3, 2), None), Row("c2", {1: 1, 2: -1}, 2, 2)
    program = Program(("a", "b", "c"), (None, -1, 0), (None, 4, 1), rows, False, 7, {1, 2})
    assert model == Model(program, (mpq(1, 10), -2, 0), name="plan")
    assert type(model.program.upper[1]) is int


@pytest.mark.parametrize("sense", ["max", "MAXIMUM", "Maximise", "max:", "  maximize"])
@pytest.mark.parametrize("rows", ["st", "s.t.", "ST.", "such that", "Subject  To:", "st:"])
@pytest.mark.parametrize("gap", [" ", "\n"])
def test_keyword_spellings(parse, sense, rows, gap):
    text = f"{sense}{gap}x + y\n{rows}{gap}x + y =< 3\nbound{gap}x < 2\ngen{gap}x\nBIN{gap}y\nend"
    assert parse(text) == parse(lp("x + y <= 3\nBounds\nx <= 2\nIntegers\nx\nBinaries\ny"))


@pytest.mark.parametrize(
    ("row", "terms", "lower", "upper"),
    [
        ("2x+3y<=4", {0: 2, 1: 3}, None, 4),
        ("-x => - 4", {0: -1}, -4, None),
        ("x + - 2 y == 1", {0: 1, 1: -2}, 1, 1),
        ("x +\n 2\n y\n >=\n 1", {0: 1, 1: 2}, 1, None),
        ("0.5 x + 0.5 x + y - y <= 1", {0: 1}, None, 1),
        ("0 x + y <= 1", {1: 1}, None, 1),
        ("1 + x - 3 >= 2", {0: 1}, 4, None),
        ("-1 <= x - y + 1 <= 4", {0: 1, 1: -1}, -2, 3),
        ("4 >= 2 x >= -inf", {0: 2}, None, 4),
        ("1/3 x + 2e1y <= 2/6", {0: mpq(1, 3), 1: 20}, None, mpq(1, 3)),
        ("x − y ≤ 1", {0: 1, 1: -1}, None, 1),
        (">= 3", {}, 3, None),
        ("0 <= 3", {}, None, 3),
        ("x >= -1e30", {0: 1}, None, None),
        ("x >= 1e30", {0: 1}, 10**30, None),
        ("x <= 1e400", {0: 1}, None, 10**400),
        (f"x <= {10**30}", {0: 1}, None, 10**30),
    ],
)
def test_rows(parse, row, terms, lower, upper):
    rows = parse(lp(f"r: {row}\n next: y <= 1")).program.rows
    assert rows == (Row("r", terms, lower, upper), Row("next", {1: 1}, None, 1))
    assert all(type(a) is int for a in rows[0].terms.values() if a.denominator == 1)


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("x <= 4", (0, 4)),
        ("4 >= x", (0, 4)),
        ("-1<=x", (-1, None)),
        ("x = 2.5", (mpq(5, 2), mpq(5, 2))),
        ("x FREE\nx <= -1", (None, -1)),
        ("x <= 1\nx <= 2", (0, 2)),
        ("- Infinity <= x <= +INF", (None, None)),
        ("-1e+30 <= x <= 1e20", (None, None)),
        ("3 >= x >= -1e-1", (mpq(-1, 10), 3)),
        ("2 <= x <= 1", (2, 1)),
        ("x <= 3\n x Free", (None, 3)),
        ("x >= -3\n x free", (None, None)),
        ("-1 <= x\n <= 4", (-1, 4)),
        ("-1 <=\n x <= 4", (-1, 4)),
        ("-\n1\n<=\n\nx\n<=\n4\ny <= 2", (-1, 4)),
        ("x\nfree", (None, None)),
        ("y <= 1 x <= 2", (0, 2)),
        ("y free -1 <= x 0 <= y <= 1 x <= 1D1", (-1, 10)),
        ("1 <= y -2 <= x", (-2, None)),
        ("-5 <= x <= 5\nBinary\nx", (0, 1)),
        ("x = 1\nBinary\nx", (1, 1)),
        ("General\nx\nsemi\nsos", (0, None)),
    ],
)
def test_bounds(parse, bounds, expected):
    program = parse(lp(f"Bounds\n{bounds}")).program
    assert (program.lower[0], program.upper[0]) == expected


@pytest.mark.parametrize("word", ["end", "bin", "st", "max", "free", "bounds", "int", "e"])
def test_keywords_as_names(parse, word):
    text = (
        "Minimize\n @ + 2 y\nSubject To\n @: @ >= 1\n @ - y <= 2\n y +\n @\n = 3\n"
        "Bounds\n @ free\n @ <= 5\nGeneral\n @\nEnd"
    )
    program, plain = (parse(text.replace("@", name)).program for name in (word, "x"))
    assert program.names == (word, "y")
    assert [row[1:] for row in program.rows] == [row[1:] for row in plain.rows]
    assert (program.lower, program.upper, program.integer) == ((None, 0), (5, None), {0})


def test_a_word_that_may_be_a_heading_or_a_variable(parse, refused):
    refused(lambda: parse("min\nbin + y\nGenerals\nbin\ny\nEnd"), 4, "heading or the variable")


@pytest.mark.parametrize("word", ["gen", "int", "General", "st", "max", "end"])
def test_a_word_that_makes_no_sense_as_a_heading(parse, word):
    assert parse(f"min\n z + {word} + y\nGenerals\n{word}\ny\nEnd").program.integer == {1, 2}


@pytest.mark.parametrize(
    ("head", "name"),
    [
        ("Problem\n plan", "plan"),
        ("\\ note\nPROBLEM: max flow\n", "max flow"),
        ("prob\n\n min cut", "min cut"),
        ("Problem", ""),
        ("Problem max", "max"),
        ("Problem\n Minimum", "Minimum"),
    ],
)
def test_a_problem_section(parse, refused, head, name):
    assert parse(f"{head}\n{lp('x <= 1')}") == replace(parse(lp("x <= 1")), name=name)
    refused(lambda: parse(f"{head}\n{lp('x y <= 1')}"), head.count("\n") + 5, 'before "y"')


@pytest.mark.parametrize("head", ["Problem min\nMaximize\n + x", "Problem\nMaximize\n min + x"])
def test_the_sense_after_a_problem_section(parse, head):
    assert parse(f"{head}\nSubject To\n x <= 1\nEnd").program.maximize


def test_repeated_row_names_are_made_distinct(parse):
    with pytest.warns(ReadWarning, match=':5: a second row is named "a"'):
        rows = parse(lp("a: x <= 1\n a: y <= 2\n a_2: x <= 3\n a: y <= 4")).program.rows
    assert [(r.name, r.upper) for r in rows] == [("a", 1), ("a_3", 2), ("a_2", 3), ("a_4", 4)]


@pytest.mark.parametrize("name", ["x[-1]", "y[a-b,+1]", "z[1e-05]", "w[a<=b]", "u[2*3][-1]"])
@pytest.mark.parametrize("gap", [" ", ""])
def test_signs_in_an_index(parse, name, gap):
    text = "max\n@~-~2~y\nst\n@: y~-~@~>=~-3\nbounds\n-1~<=~@~<=~4\ngen\n@\nend".replace("~", gap)
    program, plain = (parse(text.replace("@", word)).program for word in (name, "x"))
    assert program == replace(plain, names=(name, "y"), rows=(plain.rows[0]._replace(name=name),))


@pytest.mark.parametrize("objective", ["", " obj:", " obj: 0", " 0 x"])
def test_empty_objective(parse, objective):
    assert parse(f"min\n{objective}\nst\n x >= 1\nend").costs == (0,)


def test_invented_row_names_avoid_given_ones(parse):
    rows = parse(lp("x <= 1\n c1: y <= 1 c1_: y <= 2\n x <= 3")).program.rows
    assert [row.name for row in rows] == ["c1__", "c1", "c1_", "c4"]


def test_names(parse):
    names = ("größe", "x[1,2]", "y(a/b)", "z#1.0", "鋼", "~r_7", "e1")
    assert parse(f"min\n{' + '.join(names)}\nend").program.names == names


def test_ten_thousand_digits(parse):
    digits = "9" * 10_000
    row = parse(lp(f"{digits} x <= {digits}")).program.rows[0]
    assert row.terms[0] == row.upper == 10**10_000 - 1


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("x y <= 1", 4, 'before "y"'),
        ("x +\n\n <= 1", 4, "a sign has no term"),
        ("x <= y", 4, "variables go on the left"),
        ("x <= 2 y", 4, "one number"),
        ("x <= 2 + 3", 4, "one number"),
        ("x<=1,b: y <= 1", 4, "one number"),
        ("x <= 1,5", 4, "one number"),
        ("x + y", 4, "does not end"),
        ("a: x + y\n b: x <= 1", 5, 'before "b"'),
        ("1 <= x >= 0", 4, "a range needs"),
        ("a- 3: x <= 1", 4, "but found"),
        ("0 <= 3\n - x <= 4", 4, "name the next row"),
        ("x +\n y <= -inf", 5, "no number is at most"),
        ("x +\n y = inf", 5, "not a finite number"),
        ("2(x + y) <= 1", 4, "cannot be a variable"),
        ("x/2 <= 1", 4, "division"),
        ("x–y <= 1", 4, "dash"),
        ("x\u200b <= 1", 4, "invisible"),
        ("x + inf <= 1", 4, "infinity"),
        ("1.2.3 x <= 1", 4, "cannot be a variable"),
        ("e1 + 2e1 <= 1", 4, "may be a number"),
        ("2 * x <= 1", 4, 'write "2 x"'),
        ("x + [ y ^ 2 ] <= 1", 4, "quadratic"),
        ("x^2 <= 1", 4, "quadratic"),
        ("x = 1 -> y <= 1", 4, "indicator"),
        ("SOS\n s: S1:: x:1 y:2", 4, "SOS"),
        ("Semi-Continuous\n x", 4, "semi-continuous"),
        ("Lazy Constraints\n x <= 1", 4, "lazy"),
        ("General Constraints\n x = ABS ( y )", 4, "general and"),
        ("Minimize\n x", 4, "several objectives"),
        ("Bounds:\n x >= -1", 4, "drop the colon"),
        ("Bounds\n\n x <=", 6, '"x" has no bound after "<="'),
        ("Bounds\n x <= 2 y", 5, "is not a bound"),
        ("Bounds\n x <= 2y", 5, "not a finite number"),
        ("Bounds\n 0 <= x <= 3\n x free", 6, "both bounds of"),
        ("Bounds\n X <= 1", 5, '"X" may mean "x", or a new variable'),
        ("Binary\n Y", 5, '"Y" may mean "y"'),
        ("General\n x,y", 5, '"x,y" may mean "x"'),
        ("General\n x, y", 5, '"x," may mean "x"'),
        ("z[1,2] <= 1\nGeneral\n z[1,2],z[2,1]", 6, 'may mean "z[1,2]"'),
        ("General\n x\nBinarys\n y", 6, "may be a heading"),
        ("General\n x\nFree\n y", 6, "may be a heading"),
        ("Bounds\n 0 <= x <= 1\n 0 <= y <= x", 6, "not a finite number"),
        ("Bounds\n 2 x <= 1", 5, "is not a bound"),
        ("General\n x Binary y", 5, "must start a line"),
        ("End\n x <= 1", 5, 'after "End"'),
        ("1e999999999 x <= 1", 4, "exponent"),
        ("x <= 1e999999999", 4, "exponent"),
        pytest.param("9" * 200_000 + " x <= 1", 4, "digits", id="long"),
    ],
)
def test_refusals(parse, refused, body, line, cause):
    refused(lambda: parse(lp(body)), line, cause)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("max\n x\nst\n x <= 10\n\n", 4, 'without "End"'),
        ("\nSubject To\n x <= 1\nEnd", 2, "starts with"),
        ("max\n x + [ x ^ 2 ] / 2\nEnd", 2, "quadratic"),
        ("max multi-objectives\n a: x\nEnd", 1, "several objectives"),
        ("min\n cost: a + b\n waste: a - b\nst\n a >= 1\nEnd", 3, "several objectives"),
        ("min\n a\n waste:-a\nEnd", 3, "several objectives"),
        ("max\n x\n + y <= 1\nEnd", 3, "Subject To"),
    ],
)
def test_refusals_of_the_outline(parse, refused, text, line, cause):
    refused(lambda: parse(text, "model.lp"), line, cause)


@pytest.mark.parametrize(
    ("body", "doubt", "upper"),
    [
        ("Bounds\n x <= -1", "negative upper bound", (-1, None)),
        ("Bounds\n x <= 2.5e25", "read as infinite", (None, None)),
        ("Bounds\n z <= 1", "misspelt", (None, None, 1)),
        ("General\n z(w,x,y)", "misspelt", (None, None, None)),
    ],
)
def test_warnings(parse, body, doubt, upper):
    with pytest.warns(ReadWarning, match=f":5: .*{doubt}"):
        program = parse(lp(body)).program
    assert program.upper == upper
    assert program.lower[0] == 0


@pytest.mark.parametrize("name", ["model", "model.lp"])
@pytest.mark.parametrize(
    "text",
    [
        "max: 3x + 2y;\nc1: x + y <= 4;\nint x;\n",
        "/* a plan */\nmin: ;\nx + y >= 2;",
        "// a plan\nminimise: x;\nx >= 1; // enough",
        "MAX: x;\nst: x <= 1;\nbin y;\nfree x;",
        "-x - y;\nx + y <= 4;",
    ],
)
def test_the_format_of_lp_solve_is_named(parse, refused, text, name):
    refused(lambda: parse(text, name), 1, "lp_solve's own LP format")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("max: x + y;\nst\n x + y <= 4\nend", 1, 'only lp_solve ends a line with ";"'),
        ("max: x\nst\n x <= 4\nint x;\nend", 4, 'only lp_solve ends a line with ";"'),
        ("max: x\nst\n x <= 4\nbin\n y;1;\n", 5, 'without "End"'),
        ("/* AMPL */\nvar x;\nmaximize z: x;", 1, "neither LP"),
    ],
)
def test_semicolons_in_other_files(parse, refused, text, line, cause):
    refused(lambda: parse(text), line, cause)
