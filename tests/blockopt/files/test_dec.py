import pytest

MODEL = "min\n x\nst\n link: x + y + z <= 1\n a: x <= 1\n b: y <= 1\n block: y + z <= 1\nend"


@pytest.mark.parametrize(
    "text",
    [
        "PRESOLVED 1\nNBLOCKS 2\nBLOCK 1 a\nBLOCK 2 b block\n",
        "PRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\na\nBLOCK 2\nb\nblock\nMASTERCONSS\nlink\n",
        "\\ note\nnblocks 2\nblock 1\n b \\ note\n block\nBlockConss 0\n a",
        "CONSDEFAULTMASTER 1\nNBLOCKS\n3\nBLOCK\n1\na\nBLOCK 2\nBLOCK 3 b block\nLINKINGVARS\n",
        "BLOCK 1\na\nBLOCK 2\nb\nblock\nBLOCKVARS 2\ny\nz\nMASTERVARS\n",
    ],
)
def test_blocks(parse, save, text):
    assert parse(MODEL, dec=save(text, "d")).blocks == ((1,), (2, 3))


def test_a_dec_file_beside_the_model_is_not_used(parse, save):
    save("BLOCK 1\na", "model.dec")
    assert parse(MODEL, "model.lp").blocks is None


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "empty"),
        ("PRESOLVED\n1\nBLOCK 1\nt_a", 4, "presolved"),
        ("NBLOCKS\ntwo", 2, "whole number"),
        ("NBLOCKS", 1, "needs a number"),
        ("a", 1, "expected NBLOCKS"),
        ("\nNBLOCKS 2\nBLOCK 1\na", 2, "NBLOCKS is 2, but 1"),
        ("NBLOCKS 2\nBLOCK 1\na\nBLOCK 3\nb", 1, "from 0 or 1"),
        ("BLOCK 1\nlnk", 2, 'did you mean "link"'),
        ("BLOCK 1\na\nMASTERCONSS\na", 4, "already listed on line 2"),
        ("BLOCK 1\nb\nBLOCK 2\nblock", 4, '"y" is shared by two blocks'),
        ("BLOCK 1\na\nLINKINGVARS\nx", 4, "only rows may link"),
        ("BLOCK 1\na\nMASTERVARS\nx", 4, "in a row of block 1"),
    ],
)
def test_refusals(parse, save, refused, text, line, cause):
    refused(lambda: parse(MODEL, dec=save(text, "d")), line, cause)
