import gzip
import string
import unicodedata

import pytest

from blockopt.files import ReadWarning
from blockopt.files.source import load
from linquery.errors import InputError

LP = "Maximize\n 2 café\nSubject To\n r: café <= 3\nEnd\n"
MPS = "NAME\nOBJSENSE MAX\nROWS\n N o\n L r\nCOLUMNS\n café o 2 r 1\nRHS\n b r 3\nENDATA\n"
WAYS = {
    "plain": str.encode,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "dos": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "old mac": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "no final newline": str.rstrip,
    "loose accents": lambda text: unicodedata.normalize("NFD", text),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
def test_files_as_people_save_them(parse, text, way):
    model = parse(WAYS[way](text))
    assert model == parse(LP)
    assert (model.program.names, model.costs) == (("café",), (2,))


def test_the_content_outranks_the_extension(parse):
    assert parse(MPS, "model.LP") == parse(LP, "model.mps.gz")


def test_a_code_page_is_guessed_aloud_or_given(parse):
    with pytest.warns(ReadWarning, match=":2: .*Windows-1252"):
        assert parse(LP.encode("cp1252")) == parse(LP)
    russian = LP.replace("café", "сталь").encode("cp1251")
    assert parse(russian, encoding="cp1251").program.names == ("сталь",)


@pytest.mark.parametrize(
    ("content", "encoding", "cause"),
    [
        (b" \n", None, ":1: the file is empty"),
        (b"\nhello", None, ":2: this is neither LP"),
        (b"PK\x03\x04", None, "archive or a workbook"),
        (LP.encode() + b"\0", None, ":6: this is binary data"),
        (LP.encode("cp1252"), "utf-8", ":2: this is not utf-8"),
        (LP.encode("cp1252") + b"\x81", None, "not UTF-8, UTF-16 or Windows-1252"),
        (LP.encode(), "klingon", 'cannot decode as "klingon"'),
    ],
)
def test_refusals(parse, content, encoding, cause):
    with pytest.raises(InputError, match=cause):
        parse(content, encoding=encoding)


@pytest.mark.filterwarnings("ignore::blockopt.files.ReadWarning")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_short_files_are_not_taken_for_another_encoding(save, encoding):
    for first in string.punctuation + "x5 \t\n\f€éµ":
        for rest in ("", "\t£3\n", "½;1,5 €\n", "ÄÖÜ,3", "°", "é # coding: cp1252"):
            assert load(save((first + rest).encode(encoding))).text == first + rest


def test_a_byte_order_mark_outranks_the_given_encoding(save):
    for encoding in ("utf-8-sig", "utf-16"):
        assert load(save("сталь".encode(encoding)), "cp1251").text == "сталь"


def test_short_numbers_cannot_stand_for_any_number_of_digits(parse):
    def model(term):
        return "max\n x\nst\n" + "".join(f" {term.format(k)} <= 1\n" for k in range(400)) + "end"

    with pytest.raises(InputError, match="exponents over 308 add up to more than 30,000,000"):
        parse(model("1{}e99999 x"))
    assert len(parse(model("x{}e99999")).program.rows) == 400
