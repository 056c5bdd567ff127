"""Damaged files give a model or one line of error, and short cuts never change either."""

import re
from contextlib import ExitStack
from unittest.mock import patch

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from blockopt.files import read_cost_table
from blockopt.files.numerals import number
from linquery.errors import InputError
from linquery.rationals import parse_rational

pytestmark = pytest.mark.filterwarnings("ignore::blockopt.files.ReadWarning")

LP = (
    "max\n o: 2 x + 3 y - 4 z\nst\n a: x - 1.5 y <= 4\n b: - 2 z + 0 w >= -1\n 1 <= x + w <= 2\n"
    "bounds\n 0 <= x <= 1\n -2 <= y <= 1e30\ngen\n x\nend\n"
)
MPS = (
    "NAME\nROWS\n N  o\n E  a\nCOLUMNS\n    M         'MARKER'                 'INTORG'\n"
    "    x         o         1              a         2\nRHS\n    b         a         3\n"
    "RANGES\n    w         a         -1\nBOUNDS\n UP B         x         4\n MI B         x\nENDATA"
)
DEC = "PRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\na\nBLOCK 2\nb\nMASTERCONSS\nc3\nBLOCKVARS 1\nx\n"
COSTS = ["t\nname,value\nx,1.5\ny,2\n", ";x;y\na;1,5;2\n", '[{"x": 1.5}, {"y": "2"}]']
PIECES = [*'\n\n  +-:<=>.,;*$\\"[]{}()/_0e1xyé٣\t', "", "", "+ ", "- 3 ", "<=", "2e", "1_0", "inf"]
PIECES += ["1e999999999", "free", "end", "st", "bin", "RHS", "1d2", "1/0", "+ x", "\n y <= 2\n"]
NUMBER_PARTS = (
    ("", "+", "-"),
    ("0", "07", "120"),
    ("", ".", ".0", ".250"),
    ("", "e+02", "E-3", "e1"),
)


@st.composite
def damaged(draw, text):
    tokens = re.findall(r"\s+|\w+|.", text)
    for _ in range(draw(st.integers(1, 3))):
        k = draw(st.integers(0, len(tokens) - 1))
        piece = draw(st.sampled_from(PIECES) | st.sampled_from(tokens))
        tokens[k] = draw(st.sampled_from([piece, piece + tokens[k]]))
    return "".join(tokens)


def outcome(call):
    """The result, or the message of the only error that may escape."""
    try:
        return call()
    except InputError as error:
        assert re.fullmatch(r"\S+: .+", str(error))
        return str(error)


def check_numbers(values):
    assert all(type(v) is (int if v.denominator == 1 else mpq) for v in values if v is not None)


def check_model(model):
    if not isinstance(model, str):
        program = model.program
        check_numbers([*model.costs, *program.lower, *program.upper, program.offset])
        assert len({row.name for row in program.rows}) == len(program.rows)
        for row in program.rows:
            check_numbers([*row.terms.values(), row.lower, row.upper])
            assert all(row.terms.values())


@settings(max_examples=600)
@given(text=damaged(LP))
def test_lp_with_and_without_short_cuts(parse, text):
    def attempt():
        found = outcome(lambda: parse(text))
        return found.split(": ")[0] if isinstance(found, str) else found

    usual = attempt()
    check_model(usual)
    with patch("blockopt.files.lp_terms._LONG", 0):
        assert attempt() == usual
        for size in (0, 9):
            with patch("blockopt.files.source._PIECE", size):
                assert attempt() == usual
    with ExitStack() as stack:
        for name in ("lp_terms.TermReader.read_plain", "lp_bounds.BoundReader._plain_bound"):
            stack.enter_context(patch(f"blockopt.files.{name}", return_value=None))
        stack.enter_context(patch("blockopt.files.lp_reader.attach_signs", str))
        stack.enter_context(
            patch("blockopt.files.lp_bounds.BoundReader._uniform_bounds", return_value=False)
        )
        assert attempt() == usual


@settings(max_examples=300)
@given(text=damaged(MPS))
def test_mps(parse, text):
    check_model(outcome(lambda: parse(text)))


@given(text=damaged(DEC))
def test_dec(parse, save, text):
    check_model(outcome(lambda: parse(LP, dec=save(text, "d"))))


@settings(max_examples=300)
@given(text=st.sampled_from(COSTS).flatmap(damaged))
def test_costs(save, text):
    table = outcome(lambda: read_cost_table(save(text), ["x", "y"], [0, 0]))
    if not isinstance(table, str):
        assert len(table.vectors) == len(table.labels) > 0
        check_numbers(value for vector in table.vectors for value in vector)


@given(data=st.binary(max_size=30))
def test_bytes(parse, data):
    check_model(outcome(lambda: parse(data)))


@given(word=st.tuples(*map(st.sampled_from, NUMBER_PARTS)).map("".join))
def test_the_short_cut_for_numbers(word):
    assert number(word) == parse_rational(word)
    check_numbers([number(word)])
