import datetime
import io
import sys
import zipfile
from fractions import Fraction

import openpyxl
import pandas as pd
import pytest

from blockopt import ReadWarning, read_cost_table, read_costs, read_parameters
from linquery.errors import InputError, MissingExtraError

pytestmark = pytest.mark.filterwarnings("error::blockopt.ReadWarning")

NAMES = ("tables", "desks")
PRICES = [["name", "value"], ["tables", 0.1], ["desks", 1.234]]
WANTED = (Fraction(1, 10), Fraction(1234, 1000))
FORMULA = [["name", "value"], ["tables", "=1/8"]]


def book(change=lambda sheet: None, **sheets):
    """A workbook whose first sheet has gone through `change`."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(workbook.worksheets[0])
    workbook.save(data := io.BytesIO())
    return data.getvalue()


def archive(parts):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in parts.items():
            file.writestr(name, content)
    return data.getvalue()


def edited(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        parts = {name: file.read(name) for name in file.namelist()}
    assert any(old in content for content in parts.values())
    return archive({name: content.replace(old, new) for name, content in parts.items()})


def with_result(result):
    return edited(book(S=FORMULA), b"<v />", b"<v>%s</v>" % result)


def merged(rows, *areas):
    cells = "".join(f'<mergeCell ref="{area}"/>' for area in areas)
    end = f"</sheetData><mergeCells>{cells}</mergeCells>"
    return edited(book(S=rows), b"</sheetData>", end.encode())


def hide(sheet):
    sheet.sheet_state = "hidden"


def formatted(*formats):
    def change(sheet):
        sheet["B2"].number_format, sheet["B3"].number_format = formats

    return book(change, S=PRICES)


def diagonal(sheet):
    for k in range(4, 2000):
        sheet.cell(k, k, 1)


@pytest.fixture
def costs(save):
    return lambda data: read_costs(save(data, "book"), NAMES, (7, 8))


@pytest.mark.parametrize(
    "sheets",
    [
        {"S": PRICES},
        {"S": [[], ["Prices"], [], *([None, None, *row] for row in PRICES)]},
        {"S": [[" tables\xa0", "0,1"], ["desks", 1.234]]},
        {"Notes": [["tables", "are dear"]], "S": PRICES, "Empty": []},
        {"Parameters": [["name", "oil"], ["desks", 2]], "S": PRICES},
    ],
)
def test_sheets_as_people_lay_them_out(costs, sheets):
    assert costs(book(**sheets)) == WANTED


def test_a_float_is_the_number_that_was_meant_and_text_is_exact(costs):
    computed = edited(book(S=[["tables", 1 / 3], ["desks", 0.25]]), b"0.25", b"%r" % (0.1 * 3))
    assert costs(computed) == (Fraction(1, 3), Fraction(3, 10))
    assert costs(book(S=[["tables", repr(1 / 3)]]))[0] == Fraction(repr(1 / 3))


def test_strict_open_xml(costs):
    data = edited(book(S=PRICES), b"<workbook ", b'<workbook conformance="strict" ')
    for part in (b"spreadsheetml", b"officeDocument"):
        usual = b"http://schemas.openxmlformats.org/%s/2006/" % part
        data = edited(data, usual, b"http://purl.oclc.org/ooxml/%s/" % part)
    assert costs(data) == WANTED


def test_a_merged_cell_counts_wherever_it_shows(save):
    def parameters(rows, *areas):
        return read_parameters(save(merged(rows, *areas)), NAMES)

    head, both = ["name", "oil", "gas"], {"tables": 1.5, "desks": 1.5}
    for covered in (None, 9):
        rows = [["Prices"], [], head, ["tables", 1.5, 1], ["desks", covered, 2]]
        wanted = {"oil": both, "gas": {"tables": 1, "desks": 2}}
        assert parameters(rows, "A1:C2", "B4:B5") == wanted
    rows = [head, ["tables", 1.5], ["desks"]]
    assert parameters(rows, "B2:XFD1048576") == {"oil": both, "gas": both}
    rows = [["parameter", "name", "value"], ["oil", "tables", 1.5], [None, "desks", 1.5]]
    assert parameters(rows, "A2:A3") == {"oil": both}


@pytest.mark.parametrize("areas", [("B2:B3", "C2:C3", "A2:A3"), ("B2:B3",)])
def test_notes_may_go_on_beside_a_merged_name(costs, areas):
    rows = [["id", "name", "value", "note"], [1, "tables", 5, "oak"], [None, None, None, "pine"]]
    assert costs(merged([*rows, [2, "desks", 3]], *areas)) == (5, 3)


def test_merged_cells_may_serve_several_scenarios(save):
    rows = [["name", "value", "scenario"], ["tables", 5, "today"], [None, None, "slump"]]
    table = read_cost_table(save(merged(rows, "A2:A3", "B2:B3")), NAMES, (7, 8))
    assert (table.labels, table.vectors) == (["today", "slump"], [(5, 8), (5, 8)])


def test_a_hidden_sheet_is_not_read(costs):
    assert costs(book(hide, Old=[["tables", 99]], S=PRICES)) == WANTED


def test_a_header_may_start_with_a_number_sign(save):
    data = book(S=[["#", "name", "oil"], [1, "desks", 2]])
    with pytest.warns(ReadWarning, match='"#" was left out'):
        assert read_parameters(save(data), NAMES) == {"oil": {"desks": 2}}


def test_formats_in_one_currency(costs):
    assert costs(formatted("#,##0.00 [$€-407]", '[$-409]"€"0.00_$')) == WANTED
    assert costs(formatted("[$$-1009]0.00", "[$$-en-CA]0.00")) == WANTED
    assert costs(formatted("[$$-409]0.00", '"$"0.00')) == WANTED


def test_far_cells_take_no_room(costs):
    far = b"".join(b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (k, k) for k in range(4, 5000))
    far += b'<row r="1048576"><c r="XFD1048576" t="str"><v># the end</v></c></row>'
    with pytest.warns(ReadWarning, match="row 1048576"):
        assert costs(edited(book(S=PRICES), b"</sheetData>", far + b"</sheetData>")) == WANTED


def test_a_sheet_that_states_too_few_rows(costs):
    assert costs(edited(book(S=PRICES), b'ref="A1:B3"', b'ref="A1:B2"')) == WANTED


def test_pandas_with_dates_as_labels(tmp_path):
    frame = pd.DataFrame({"desks": [1, 2.5]}, index=pd.date_range("2025-01-31", periods=2))
    for data in (frame, frame.T):
        data.to_excel(path := tmp_path / "frame.xlsx")
        table = read_cost_table(path, NAMES, (7, 8))
        assert (table.labels, table.vectors) == (["2025-01-31", "2025-02-01"], [(7, 1), (7, 2.5)])


def test_a_sheet_is_chosen_by_its_name(costs, save):
    data = book(Old=PRICES[:2], Costs=PRICES, parameters=[["name", "oil"], ["desks", 2]])
    with pytest.warns(ReadWarning, match='"Costs" was read, and "Old" was not'):
        assert costs(data) == WANTED
    with pytest.warns(ReadWarning, match='"parameters" was read'):
        assert read_parameters(save(data), NAMES) == {"oil": {"desks": 2}}


def test_the_stored_result_of_a_formula(costs):
    assert costs(with_result(b"0.125")) == (0.125, 8)
    assert costs(edited(with_result(b"0"), b' fullCalcOnLoad="1"', b"")) == (0, 8)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (lambda: book(S=FORMULA), 'sheet "S", cell B2: this formula has no stored result'),
        (lambda: with_result(b"0"), "cell B2: this formula has no stored result"),
        (lambda: edited(with_result(b"0"), b'Load="1"', b"Load='true'"), "B2: this formula"),
        (lambda: edited(book(S=FORMULA), b'<c r="B2"', b'<c r="B2" t="str"'), "B2: this formula"),
        (lambda: book(S=[*PRICES[:2], ["=A9", 1]]), "cell A3: this formula"),
        (lambda: book(hide, costs=PRICES, S=PRICES), 'the sheet "costs" is hidden.*; unhide it'),
        (lambda: book(hide, A=PRICES, B=[["Notes", 1]]), 'the sheet "A" is hidden'),
        (lambda: formatted("0.00 [$€-407]", '"$"#,##0.00'), "cell B3: .* EUR and USD"),
        (lambda: formatted("[$$-1009]0.00", "[$$-409]0.00"), "cell B3: .* CAD and USD"),
        (lambda: formatted("[$$-en-AU]0.00", '"$"0.00'), "cell B3: .* AUD and USD"),
        (lambda: formatted("0 [$kr-41D]", "0 [$kr.-406]"), "cell B3: .* DKK and SEK"),
        (lambda: book(S=[["case", "tables"], ["=1+1", 5]]), "cell A2: this formula"),
        (lambda: book(S=[["name", "a", "=B1"], ["tables", 5, 6]]), "cell C1: this formula"),
        (lambda: book(S=[["scenario", *PRICES[0]], ["=D1", "tables", 5]]), "A2: this formula"),
        (lambda: merged([["name", 2025], ["tables", 5, 6]], "B1:C1"), "C1: .* no heading of its"),
        (lambda: merged([*PRICES, [None, 4]], "A3:A4"), "cell A4: .* already named on row 3"),
        (lambda: merged(PRICES, *["A1:B3"] * 101), "merged cells cover over 100 times"),
        (lambda: book(diagonal, S=PRICES), "pass the limit of 2,000,000 cells"),
        (lambda: archive({"xl/workbook.xml": " " * 20_000_000}), "more than the limit of"),
        (lambda: book(S=[[], [None, "Tables", 1], [None, "desks", 1]]), 'cell B2: .*"tables"'),
        (lambda: book(S=[["tables", datetime.date(2025, 5, 12)]]), "cell B1: .* is a date"),
        (lambda: book(S=[["tables", True], ["desks", 1]]), 'cell B1: "True" is not'),
        (lambda: book(S=[["tables", "#DIV/0!"]]), 'cell B1: "#DIV/0!" is not'),
        (lambda: book(S=[["tables", "1,234"], ["desks", 0.5]]), "cell B1: .* is ambiguous"),
        (lambda: book(S=[*PRICES, ["desks", 1]]), "cell A4: .* already named on row 3"),
        (lambda: book(A=PRICES, B=PRICES), 'sheets "A", "B" all name variables; call the one'),
        (lambda: book(S=[]), "is empty"),
        (lambda: book(S=PRICES)[:-200], "damaged"),
        (lambda: edited(book(S=PRICES), b"</sheetData>", b""), "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls workbook.*save it as \.xlsx"),
        (lambda: archive({"content.xml": ""}), r"\.ods workbook; save it as \.xlsx"),
        (lambda: archive({"prices.csv": ""}), "is an archive"),
    ],
)
def test_refusals(costs, data, message):
    with pytest.raises(InputError, match=message):
        costs(data())


def test_without_the_extra(costs, monkeypatch):
    data = book(S=PRICES)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(MissingExtraError, match=r"\[excel\]"):
        costs(data)
