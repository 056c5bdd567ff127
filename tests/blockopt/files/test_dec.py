import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blockopt import build_model, read, solve, write
from blockopt.build import read_blocks
from blockopt.files import ReadWarning

pytestmark = pytest.mark.filterwarnings("error")

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
MODEL = "min\n x\nst\n link: x + y + z <= 1\n a: x <= 1\n b: y <= 1\n block: y + z <= 1\nend"
BOTH = ((1,), (2, 3))


@pytest.mark.parametrize(
    "text",
    [
        "PRESOLVED 1\nNBLOCKS 2\nBLOCK 1 a\nBLOCK 2 b block\n",
        "PRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\na\nBLOCK 2\nb\nblock\nMASTERCONSS\nlink\n",
        "\\ note\nnblocks 2\nblock 1\n b \\ note\n block\nBlockConss 0\n a",
        "CONSDEFAULTMASTER 1\nNBLOCKS\n3\nBLOCK\n1\na\nBLOCK 2\nBLOCK 3 b block\nLINKINGVARS\n",
        "BLOCK 1\na\nBLOCK 2\nb\nblock\nBLOCKVARS 2\ny\nz\nMASTERVARS\n",
        "BLOCK 1\na\nBLOCK 7\nb\nblock\nSTATICVARS\nx\nLINKINGVARS\ny",
        "Made by hand: 2 BLOCK s\nBlock structure of a\n\nNBLOCKS 2\nBLOCK 1 a\nBLOCK 2 b block",
        "PRESOLVED\n1\nBLOCK 1\nt_a\nBLOCK 2\nt_b\nt_block\nMASTERVARS\nt_x",
        # rows that are left to their variables
        "PRESOLVED 1\nBLOCK 1 a\nBLOCK 2 b",
        "INCOMPLETE 1\nBLOCK 1 a\nBLOCK 2 b\nBLOCKVARS 2 z",
        "CONSDEFAULTMASTER 0\nBLOCK 1 a\nBLOCKVARS 2 y",
        "NBLOCKS 2\nBLOCKVARS 1\nx\nBLOCKVARS 2\ny\nz",
        # .blk
        "PRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\nx\nBLOCK 2\ny\nz\n",
        "PRESOLVED\n1\nNBLOCKS\n2\nBLOCK 1\nt_x\nBLOCK 2\nt_y\nMASTERCONSS\nlink",
    ],
)
def test_blocks(parse, save, text):
    assert parse(MODEL, dec=save(text, "d")).blocks == BOTH


@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        ("BLOCK 1\na\nBLOCK 2\nb", ((1,), (2,))),
        ("BLOCK 1\nx\nBLOCK 2\ny", ((1,), (2,))),
        ("BLOCK 1\nx\nBLOCK 2\ny\nz\nMASTERCONSS\nb", ((1,), (3,))),
        ("NBLOCKS 0\nMASTERCONSS\na", ()),
    ],
)
def test_rows_that_stay_linking(parse, save, text, blocks):
    assert parse(MODEL, dec=save(text, "d")).blocks == blocks


def test_the_extension_decides_where_rows_and_variables_have_the_same_names(parse, save):
    model = "min\n p\nst\n p: q <= 1\n q: p <= 1\nend"
    for name, blocks in (("d.dec", ((0,),)), ("d.blk", ((1,),))):
        assert parse(model, dec=save("BLOCK 1\np", name)).blocks == blocks


def test_a_dec_file_beside_the_model_is_not_used(parse, save):
    save("BLOCK 1\na", "model.dec")
    assert parse(MODEL, "model.lp").blocks is None


def test_an_empty_static_section(save):
    dec = save((EXAMPLES / "workshops.dec").read_text() + "STATICVARS", "d")
    assert solve(read(EXAMPLES / "workshops.lp", dec)).objective == 235


@pytest.mark.parametrize(
    ("text", "blocks", "said"),
    [
        ("\nNBLOCKS 3\nBLOCK 1 a\nBLOCK 2 b block", BOTH, ":2: NBLOCKS is 3, but the file lists 2"),
        ("NBLOCKS 2", None, "no block is left, so they are detected"),
        ("BLOCK 1 a\nc\nBLOCK 2 b block", BOTH, ':2: skipped the unknown name "c"'),
        ("PRESOLVED 1\nBLOCK 1 a c d e\nBLOCK 2 b", BOTH, "skipped 3 unknown names"),
        ("BLOCK 1 a\nBLOCK 2 b block a\nMASTERCONSS b", BOTH, ":2: .* of 2 repeated rows"),
        ("BLOCK 1 a link\nBLOCK 2 b block", BOTH, 'made the row "link" linking, as blocks share 2'),
        ("BLOCK 1 a\nBLOCK 2 b\nBLOCK 3 block", BOTH, ':3: went from 3 blocks to 2, .* "y"'),
        ("BLOCK 1 x\nBLOCK 2 y\nBLOCK 3 y z", BOTH, "went from 3 blocks to 2"),
        ("NBLOCKS 1\nBLOCK 1 a a c\nBLOCK 2 b block", BOTH, "skipped .*; NBLOCKS .*; used the"),
    ],
)
def test_repairs_are_told_in_one_warning(parse, save, text, blocks, said):
    with pytest.warns(ReadWarning, match=said) as caught:
        assert parse(MODEL, dec=save(text, "d")).blocks == blocks
    assert len(caught) == 1


def read_as_listed(save, model, blocks):
    write(replace(model, blocks=blocks), *(paths := (save("", "m.lp"), save("", "m.dec"))))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReadWarning)
        return read(*paths)


def test_a_block_that_was_cut_in_two_is_joined_and_a_stray_row_is_made_linking(save):
    rows = [{f"x{k}": 1} for k in range(4) for _ in range(6)] + [[1] * 4]
    model = build_model([1] * 4, rows, [1] * 25)
    listed = [range(3), range(3, 6), range(6, 12), range(12, 18), range(18, 25)]
    expected = tuple(tuple(range(k, k + 6)) for k in range(0, 24, 6))
    assert read_as_listed(save, model, listed).blocks == expected


@settings(max_examples=60)
@given(data=st.data())
def test_any_listing_gives_valid_blocks_and_the_same_optimum(save, data):
    row = st.lists(st.sampled_from([0, 0, 0, 1, 2]), min_size=6, max_size=6)
    rows = data.draw(st.lists(row, min_size=1, max_size=8))
    model = build_model(data.draw(row), rows, [3] * len(rows), upper=2)
    listed = data.draw(st.lists(st.lists(st.integers(0, len(rows) - 1), max_size=4), max_size=5))
    repaired = read_as_listed(save, model, listed)
    assert read_blocks(repaired.blocks, model.program) == repaired.blocks
    assert solve(repaired).objective == solve(model).objective


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "empty"),
        ("NBLOCKS\ntwo", 2, "an integer after NBLOCKS"),
        ("NBLOCKS", 1, "needs a number"),
        (MODEL, 1, "no .dec or .blk file"),
        ("0 2\n1 2\n", 1, "no .dec or .blk file"),
        ("BLOCK 1\nlnk", 2, 'did you mean "link"'),
        ("BLOCK 1\na\nBLOCK 2\nc\nd", 4, "only 1 of 3 names fit, so this file may be for another"),
        ("PRESOLVED 1\nBLOCK 1\nt_c", 3, "another model"),
    ],
)
def test_refusals(parse, save, refused, text, line, cause):
    refused(lambda: parse(MODEL, dec=save(text, "d")), line, cause)
