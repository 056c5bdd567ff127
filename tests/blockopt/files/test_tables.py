"""The tables that people have are read, and nothing that may be a cost is dropped in silence."""

import gzip
import json
import warnings
from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest

import blockopt
from blockopt import ReadWarning, read_cost_table, read_costs, read_parameters
from linquery import InputError

pytestmark = pytest.mark.filterwarnings("error::blockopt.ReadWarning")

NAMES = ("tables", "desks", "chairs")
PRICES = {"tables": 12.5, "desks": 10}
CASES = {"today": {"tables": 12, "desks": 11}, "slump": {"tables": 4, "desks": 3.5}}


@pytest.fixture
def costs(save):
    """The costs that a file gives, by label and name."""

    def costs(content, names=NAMES):
        table = read_cost_table(save(content, "costs"), names, [None] * len(names))
        given = [{x: a for x, a in zip(names, c) if a is not None} for c in table.vectors]
        return dict(zip(table.labels, given))

    return costs


@pytest.fixture
def parameters(save):
    return lambda content, names=NAMES: read_parameters(save(content, "parameters"), names)


@pytest.mark.parametrize(
    ("content", "optimum"),
    [
        (",name,value\n0,tables,12.5\n1,desks,10.0\n", "1903/8"),
        ("name,value,unit\ntables,12.5,EUR\ndesks,10,EUR\n", "1903/8"),
        ("name,2025\ntables,12.5\ndesks,10\n", "1903/8"),
        ('name,value\ntables,"1,250.50"\ndesks,"1,000"\n', "288565/14"),
    ],
)
def test_the_workshops(save, request, content, optimum):
    model = blockopt.read(request.config.rootpath / "examples" / "workshops.lp")
    c = read_costs(save(content), model.program.names, model.costs)
    assert blockopt.solve(replace(model, costs=c)).objective == Fraction(optimum)


@pytest.mark.parametrize(
    "content",
    [
        "value,name\n12.5,tables\n10,desks",
        "12.5,tables\n10,desks",
        "0,tables,12.5\n1,desks,10",
        "#,name,a\n1,tables,12.5\n2,desks,10",
        "0,1\ntables,12.5\ndesks,10",
        "Unnamed: 0,name,value\n7,tables,12.5\n3,desks,10",
        "unit,note,Price,Product\nEUR,,12.5,tables\nEUR,rev 2,10,desks",
        'name,value,note\ntables,12.5,"oak,\nor ash"\ndesks,10,',
        "name,date,value\ntables,2025-01-31,12.5\ndesks,31.01.2025,10",
        "name;31.01.2025\ntables;12,50 €\ndesks;10,00 €",
        "name,value\ntables,USD 12.50\ndesks,$10",
        "Details,Values\nname,value\n,EUR\ntables,12.5\ndesks,10",
        "Produkt,Preis\n,EUR/t\ntables,12.5\ndesks,10",
        "Prices, March 2024\ntables 12.5\ndesks 10",
        "Costs of tables\nname\tlist price\ntables\t12.5\ndesks\t10",
        "```csv\ntables,12.5\ndesks,10\n```",
        "| name | value |\n|:---|---:|\n| tables | 12.5 |\n| desks | 10 |",
        "desks,note,tables\n10,checked,12.5",
        "name,price (CAD),currency\ntables,$12.50,CAD\ndesks,$10,CAD",
        "name,price (CAD)\ntables,$12.50\ndesks,10",
        "name,price (CAD $),unit\ntables,CAD 12.50,$/t\ndesks,C$10,$/t",
        "name,price (SEK)\ntables,12.50 kr\ndesks,10",
        "name,a,currency\ntables,¥12.50,CNY\ndesks,10,RMB",
        "name,a,currency\ntables,12.50 zł,PLN\ndesks,10,PLN",
        "tables,desks,currency\n$12.50,10,AUD",
        "name,a,unit,note\ntables,12.5,€/t,was in USD\ndesks,10,EUR/kg,",
        "case,tables,desks\n#1,12.5,10",
        "tables,desks\nEUR,EUR\n12.5,10",
        '{"name": ["tables", "desks"], "value": ["$12.50", 10]}',
    ],
)
def test_one_vector(costs, content):
    assert list(costs(content).values()) == [PRICES]


@pytest.mark.parametrize(
    "content",
    [
        "name,today,slump\ntables,12,4\ndesks,11,3.5",
        ",today,unit,name,slump\n0,12,EUR,tables,4\n1,11,EUR,desks,3.5",
        "sep=;\nArtikel;today;slump\ntables;12;4\ndesks;11;3,5",
        ",scenario,tables,desks\n0,today,12,11\n1,slump,4,3.5",
        "desks,tables,scenario,note\n11,12,today,\n3.5,4,slump,cheap",
        "scenario,name,value\ntoday,tables,12\nslump,tables,4\ntoday,desks,11\nslump,desks,3.5",
        '{"today": {"tables": 12, "desks": 11}, "slump": {"tables": 4, "desks": 3.5}}',
        '[{"case": "today", "tables": 12, "desks": 11},'
        ' {"case": "slump", "tables": 4, "desks": 3.5}]',
    ],
)
def test_several_vectors_are_costs_or_parameters(costs, parameters, content):
    assert costs(content) == parameters(content) == CASES


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("day", ["2025-01-31", "2025-02-01"]),
        ("Datum", ["31.01.2025", "01.02.2025"]),
        ("when", ["1/31/2025", "2/1/2025 12:00"]),
        ("year", ["2025", "2026"]),
        ("Szenario", ["week 1", "week 2"]),
        ("scenario", ["tables", "desks"]),
    ],
)
def test_labels(costs, heading, labels):
    wanted = dict(zip(labels, CASES.values()))
    assert costs("{},tables,desks\n{},12,11\n{},4,3.5".format(heading, *labels)) == wanted
    if heading != "scenario":
        assert costs("name,{},{}\ntables,12,4\ndesks,11,3.5".format(*labels)) == wanted


@pytest.mark.parametrize("orient", ["columns", "index", "records", "split", "table", "values", ""])
def test_what_pandas_writes(costs, parameters, orient):
    def written(data):
        return data.to_json(orient=orient) if orient else data.to_csv()

    pairs = pd.DataFrame({"name": list(PRICES), "value": list(PRICES.values())})
    assert list(costs(written(pairs)).values()) == [PRICES]
    if orient not in ("records", "values"):  # which leave the index out
        for frame in (pd.DataFrame(CASES), pd.DataFrame(CASES).T):
            assert costs(written(frame)) == parameters(written(frame)) == CASES
    if orient in ("index", "split", "table", ""):
        assert list(costs(written(pd.Series(PRICES))).values()) == [PRICES]


@pytest.mark.parametrize(
    ("cell", "other", "value"),
    [
        ("1,000", "0.5", 1000),
        ("1.000", "0,5", 1000),
        ("1,000", "1,234,567", 1000),
        ("1.000", "1.234.567", 1000),
        ("1,000", "0,5", 1),
        ("(1,250.50)", "1", -1250.5),
        ("($12.50)", "1", -12.5),
        ("$ (12.50)", "1", -12.5),
        ("-$12.50", "1", -12.5),
        ("12,50-", "1", -12.5),
        ("–12,50 EUR", "1 €", -12.5),
        ("CHF 1'250.50", "1", 1250.5),
        ("1 250,50 zł", "1", 1250.5),
        ("－１２．５", "１", -12.5),
    ],
)
def test_numbers(costs, parameters, cell, other, value):
    content = f"name;oil\ntables;{cell}\ndesks;{other}"
    assert costs(content)["1"]["tables"] == parameters(content)["oil"]["tables"] == value


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("name,value\nTables,USD 12.50\ndesks,10\n", 2, 'did you mean "tables"'),
        ("Tables,USD 12.50\ndesks,10", 1, 'did you mean "tables"'),
        ("Tables,twelve\ndesks,10", 1, 'did you mean "tables"'),
        ("tabels,price 12\ndesks,10", 1, 'did you mean "tables"'),
        ("tabels,12\nname,value\ndesks,10", 1, 'did you mean "tables"'),
        ("Tables;12\ndesks,10\nchairs,3", 1, "another delimiter"),
        ("sofa,about 12\ndesks,10", 1, 'no variable "sofa"'),
        ("sofa,12 each\ndesks,10", 1, 'no variable "sofa"'),
        ("sofa,5 marks\ndesks,10", 1, 'no variable "sofa"'),
        ("sofa,about 2000\ndesks,10", 1, 'no variable "sofa"'),
        ("name,a,,name,b\ntables,12,,desks,10", 1, "column 4 names variables too"),
        ("case,tables\nlow,-\nhigh,2", 2, "write 0"),
        ("sofa,n/a\ndesks,10", 1, 'no variable "sofa"'),
        ("sofa,2000\ndesks,10", 1, 'write "name" there'),
        ("sofa,12,4\ndesks,10,3", 1, 'no variable "sofa"'),
        ("name,value\nsofa,n/a\ndesks,10", 2, 'no variable "sofa"'),
        ("name,value\ndesks,10\nsofa;12", 3, "no variable"),
        ("name,value\n#REF!,12\ndesks,10", 2, 'no variable "#REF!"'),
        (",12.5\ndesks,10", 1, "no name"),
        ("name,value\n,12.5\ndesks,10", 2, "no name"),
        ("Tables,desks\nUSD 12.50,10", 1, 'did you mean "tables"'),
        ("Tables,desks\nn/a,10", 1, 'did you mean "tables"'),
        ("tabels,desks\nabout 12,10", 1, 'did you mean "tables"'),
        ("sofa,desks\n12 €,10", 1, 'head it "label"'),
        ("case,desks,,chairs\na,1,2,3", 1, "column 3 has numbers, but no heading"),
        ("name,a,b\ntables,1,about 4\ndesks,2,about 3", 2, '"about 4" is not'),
        ("name,value,stock\ntables,ask,4", 2, '"ask" is not'),
        ("name,a,b\ntables,1,#DIV/0!", 2, '"#DIV/0!" is not'),
        ("name,a,note\ntables,1,250\ndesks,10,fine", 2, '"1,250" is ambiguous'),
        ("name a\ntables - 5", 2, "ambiguous"),
        ('name,a\ntables,"1,234"\ndesks,10', 2, "write 1234 or 1,2340"),
        ("name;a\ntables;1.234\ndesks;0,5\nchairs;2000", 2, "ambiguous"),
        ("name,a\ntables,€1.234", 2, "ambiguous"),
        ("name,a\ntables,€12\ndesks,$10", 3, "EUR and USD"),
        ("name,a,unit\ntables,12,EUR\ndesks,10,USD", 3, "EUR and USD"),
        ("name,a,unit\ntables,12,€/t\ndesks,10,kEUR/t", 3, "EUR and KEUR"),
        ("name,a,remark\ntables,12,in euros\ndesks,10,quoted in $", 3, "EUR and USD"),
        ("Currency,name,a\nXAF,tables,12\nXOF,desks,10", 3, "XAF and XOF"),
        ("name,a,unit\ntables,€12,\ndesks,10,USD", 3, "EUR and USD"),
        ("name,a,currency\ntables,5,EUR\ndesks,USD 12,EUR", 3, "EUR and USD"),
        ("name,a,currency\ntables,5,Euro\ndesks,$12,Euro", 3, "EUR and USD"),
        ("name,a,currency\ntables,5,XAF\ndesks,$12,XAF", 3, "USD and XAF"),
        ("name,a,unit\ntables,EUR 5,EUR/t\ndesks,$12,EUR/t", 3, "EUR and USD"),
        ("name,a,unit\ntables,$5,CAD\ndesks,US$12,CAD", 3, "CAD and USD"),
        ("name,a\ntables,C$5\ndesks,$12", 3, "CAD and USD"),
        ("case,tables,desks,currency\na,12,$10,EUR", 2, "EUR and USD"),
        ("currency,tables,desks\nEUR,12,$10", 2, "EUR and USD"),
        ("Prices in EUR\ncase,tables,desks\na,12,$10", 3, "EUR and USD"),
        ("name,a\nIn EUR\ntables,12\nIn USD\ndesks,10", 5, "EUR and USD"),
        ("case,tables,desks\nunit,EUR,USD\na,12,10", 2, "EUR and USD"),
        (",EUR,USD\ncase,tables,desks\na,12,10", 1, "EUR and USD"),
        ("case,tables,desks\n,EUR,EUR\na,12,$10", 3, "EUR and USD"),
        ("case,tables,desks\na,€12,$10", 2, "EUR and USD"),
        ("case,tables,desks\na,12.5,10\n#2,1,1", 3, "may be a comment"),
        ("no,name,a\n1,tables,12.5\n#2,desks,10", 3, "may be a comment"),
        ("id,name,Preis\n71,tables,zwölf", 2, '"zwölf" is not'),
        ("id,name\n71,tables", 2, "has no value"),
        ('name,a,note\ntables,1,"big\ndesks,3,5"', 2, "closed too late"),
        ('case,tables,note\na,1,"big\nb,3,', 2, "closed too late or never"),
        ("name,a\ntables,5%", 2, "percentage"),
        ("name,a\ntables,(-5)", 2, "not a finite number"),
        ("name,value\ntables,2025-01-31", 2, "is a date"),
        ('name,a,note\ntables,1,"big\nChairs,2,5"\ndesks,3,x\ndesks,4,y', 5, "on line 4"),
    ],
)
def test_what_may_be_a_cost_is_not_dropped(costs, parameters, refused, content, line, cause):
    warnings.simplefilter("ignore", ReadWarning)  # pytest restores the filters
    refused(lambda: costs(content), line, cause)
    with pytest.raises(InputError):
        parameters(content)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("name,a\ntables,12.5\ndesks,10\nTotal,22.5", ':4: "Total" is no variable'),
        ("name,a\ntables,12.5\ndesks,10\nSource: sales", ":4: this line has no numbers"),
        ("Version,3\nname,a\ntables,12.5\ndesks,10", ":1: this line was read as a title"),
        ("Chairs 2000\nname,a\ntables,12.5\ndesks,10", ":1: this line was read as a title"),
        ("sofa,2000 each\ntables,12.5\ndesks,10", ":1: this line was read as the header"),
        ("Produkt,week 12\ntables,12.5\ndesks,10", ":1: this line was read as the header"),
        ("name,a,wood\ntables,12.5,oak\ndesks,10,ash", ':1: the column "wood" has no numbers'),
        ("id,name,a\n71,tables,12.5\n35,desks,10", ':1: the column "id" was left out'),
        ("sofa,tables,desks\n3 each,12.5,10", ':1: the column "sofa" is no variable'),
        ("case,tables,desks,total\na,12.5,10,22.5", ':1: the column "total" was left out'),
    ],
)
def test_what_is_something_else_gets_a_warning(costs, parameters, content, doubt):
    for read in (costs, parameters):
        with pytest.warns(ReadWarning, match=doubt):
            assert list(read(content).values()) == [PRICES]


def test_a_total_is_a_vector_unless_it_is_the_sum(costs):
    with pytest.warns(ReadWarning, match=":4: .*left out"):
        assert costs("case,tables,desks\ntoday,12,11\nslump,4,3.5\nTotal,16,14.5") == CASES
    with pytest.warns(ReadWarning, match=":1: .*left out"):
        assert costs("name,today,slump,sum\ntables,12,4,16\ndesks,11,3.5,14.5") == CASES
    with pytest.warns(ReadWarning, match=":3: .*one more cost vector"):
        assert len(costs("case,tables\na,1\nTotal,2")) == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('[{"name": "tables"}, {"name": "desks", "value": 1}]', 'row 2 .*"tables" has no value'),
        ('[["tables", "desks"], [12]]', 'row 2 .*"null" is not'),
        ('[{"case": "a", "tables": 1, "desks": null}]', '"null" is not'),
        ('[{"case": "a", "tables": 1, "tables": 2}]', "named twice"),
        ('```json\n{"tables": 1}\n```', "code fence"),
        ('{"tables": 1,}', "remove the comma"),
        ("value,unit\n12,EUR", ":2: no variable of the model is named"),
    ],
)
def test_a_refusal_names_its_cause(costs, content, cause):
    with pytest.raises(InputError, match=cause):
        costs(content)


def test_what_else_would_give_wrong_costs(costs, refused):
    warnings.simplefilter("ignore", ReadWarning)
    refused(lambda: costs("name,Preis,year\ntables,zwölf,2025"), 2, '"zwölf" is not')
    refused(lambda: costs("name,price (EUR)\ntables,12\ndesks,$10"), 3, "EUR and USD")
    refused(lambda: costs("name,price,stock\ntables,,4\ndesks,,5"), 2, '"tables" has no value')
    refused(lambda: costs("Run,desks\n12,10", ("run", "desks")), 1, 'did you mean "run"')


def test_each_vector_may_have_its_own_currency(costs, parameters):
    assert costs("name,today,slump\n,EUR,USD\ntables,12,4\ndesks,11,3.5") == CASES
    assert costs("case,tables,desks,currency\ntoday,12,11,EUR\nslump,4,3.5,USD") == CASES
    long = "scenario,name,value\ntoday,tables,€12\ntoday,desks,€11\n"
    assert costs(long + "slump,tables,$4\nslump,desks,$3.5") == CASES
    assert costs("EUR,USD\n1,2", ("EUR", "USD")) == {"1": {"EUR": 1, "USD": 2}}
    assert costs("case,tables,desks\nUSD,€12.5,€10") == {"USD": PRICES}
    assert costs("EUR,1\nUSD,2", ("EUR", "USD")) == {"1": {"EUR": 1, "USD": 2}}
    assert parameters("name,USD\ntables,€12.5\ndesks,€10") == {"USD": PRICES}


@pytest.mark.parametrize(
    "content",
    [
        "name" + ",a" * 2000 + "\ntables,1" * 2000,
        json.dumps([["name", *range(2000)], *[["tables"]] * 2000]),
        json.dumps([{"name": "tables", f"a{k}": 1} for k in range(2000)]),
        json.dumps({"name": ["tables"] * 2000} | {f"a{k}": [] for k in range(2000)}),
    ],
    ids=["text", "lists", "objects", "columns"],
)
def test_a_short_file_is_no_huge_table(parameters, content):
    with pytest.raises(InputError, match="pass the limit of 2,000,000 cells"):
        parameters(content)


@pytest.mark.parametrize(
    ("start", "part", "end"),
    [
        ("tables\n", "1\n", ""),
        ("name", ",a", "\ntables,1"),
        ("[", "{},", "{}]"),
        ('{"tables": [', "1,", "1]}"),
    ],
)
def test_the_limit_follows_the_size_on_disk(costs, start, part, end):
    with pytest.raises(InputError, match=r"200,000 lines or columns.*without compression"):
        costs(gzip.compress((start + part * 200_001 + end).encode()))


def test_a_file_without_compression_may_be_longer(costs):
    assert costs("tables,12.5\n" + "\n" * 400_000 + "desks,10") == {"1": PRICES}


def test_two_columns_where_one_vector_is_needed(save):
    with pytest.raises(InputError, match=r'2 cost vectors \("value", "stock"\).*keep one'):
        read_costs(save("name,value,stock\ntables,12,4"), NAMES, [0, 0, 0])


def test_a_parameter_named_like_a_number(parameters):
    assert parameters("name,2025\ntables,12.5\ndesks,10") == {"2025": PRICES}


def test_variables_named_like_headings_or_numbers(costs, parameters, refused):
    names = ("name", "cost", "steel", "1", "2")
    assert costs("name,cost,unit\nsteel,5,EUR\ncost,6,EUR", names) == {"1": {"steel": 5, "cost": 6}}
    assert costs(",name,value\n0,2,1\n1,1,5", names[1:]) == {"1": {"2": 1, "1": 5}}
    assert costs("1,2\n2,1", names) == {"1": {"1": 2, "2": 1}}
    refused(lambda: costs("9,1\n8,2", names), 1, 'no variable "9"')
    refused(lambda: costs("item,cost\nstel,5", names), 2, 'did you mean "steel"')
    refused(lambda: parameters("item,steel\nsofa,5", names), 2, 'no variable "sofa"')


@pytest.mark.parametrize("value", ["12", "2000", "USD 12.50", "(3)", "12 each", "ca. 12", "x 12"])
@pytest.mark.parametrize("name", ["Tables", "tabels", "sofa", ""])
@pytest.mark.parametrize(
    "layout",
    [
        "{0},{1}\ndesks,10",
        "name,a\n{0},{1}\ndesks,10",
        "Title\nArtikel,a\n{0},{1}\ndesks,10",
        "name,a\ndesks,10\n{0},{1}",
        "a,name\n{1},{0}\n10,desks",
        "{0},desks\n{1},10",
        "case,desks,{0}\na,10,{1}",
    ],
)
def test_a_cost_under_a_wrong_name_is_never_lost_in_silence(costs, parameters, layout, name, value):
    is_label = layout.startswith("{0},desks") and (not name or (name, value) == ("sofa", "x 12"))
    if is_label or (layout.startswith("{0},{1}") and not name and value in ("2000", "x 12")):
        return  # an ordinary label or heading looks just so
    for read in (costs, parameters):
        with warnings.catch_warnings(), pytest.raises((InputError, ReadWarning)):
            warnings.simplefilter("error")
            read(layout.format(name, value))


def test_only_a_whole_header_may_be_in_another_case(tmp_path):
    def vectors(header, names):
        (file := tmp_path / "c.csv").write_text(f"{header}\ntoday,1,2\n")
        return read_cost_table(file, names, [0] * len(names)).vectors

    with pytest.warns(ReadWarning, match="letter case"):
        assert vectors("SCENARIO,DESKS,TABLES", ["tables", "desks"]) == [(2, 1)]
    for header, names in [
        ("scenario,Desks,tables", ["tables", "desks"]),
        ("SCENARIO,DESKS,TABLES", ["tables", "desks", "Desks"]),
    ]:
        with pytest.raises(InputError, match="no variable"):
            vectors(header, names)
