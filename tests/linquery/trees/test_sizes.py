"""A short tree file cannot ask for much memory, and our own trees stay within the limits."""

import json
from fractions import Fraction

import pytest
from sympy import primerange

import linquery
from linquery.errors import InputError
from linquery.trees.files.reading import read_tree
from linquery.trees.tree import Tree

EMPTY = {
    **{"format": "linquery-tree", "version": 2, "settings": {}, "root": -1},
    **dict.fromkeys(["names", "costs", "program"]),
    **{key: [] for key in ["definitions", "forms", "query", "yes", "no", "step", "block", "ends"]},
    **{"domain": {"fixed": [], "inequalities": []}, "steps": [["ask", 0, 0]]},
}


def read(dimension, **parts):
    return read_tree(json.dumps(EMPTY | {"dimension": dimension} | parts), Tree)


def leaf(witness, result=None):
    return {"result": result, "witness": witness, "lemmas": []}


def comb(forms, ends):
    """Each form is asked in turn. "Yes" leads to an end, and the last "no" is open."""
    nodes = range(len(forms))
    links = {"yes": [-2 - k for k in nodes], "no": [*nodes[1:], -1], "query": list(nodes)}
    origins = {"step": [0] * len(forms), "block": [None] * len(forms)}
    return {"forms": forms, "ends": ends, "root": 0} | links | origins


@pytest.fixture(autouse=True)
def lower_limit(monkeypatch):
    monkeypatch.setattr("linquery.trees.files.sizes.FREE_BYTES", 1 << 16)


def test_a_dimension_that_the_file_does_not_pay_for():
    assert read(100_000).dimension == 100_000
    with pytest.raises(InputError, match="more than 100,000 costs, the limit"):
        read(10_000_000)


@pytest.mark.parametrize(
    ("factor", "witness"),
    [(str(10**100), [1]), (f"1/{7**100}", [1]), (2**50, [1]), (1, ["1" + "0" * 9999])],
    ids=["long", "fraction", "short", "witness"],
)
def test_numbers_that_grow_along_definitions(factor, witness):
    parts = comb([[1000, 1]], [leaf(witness)])
    with pytest.raises(InputError, match="bytes in the values of its costs and definitions"):
        read(1, definitions=[[k, factor] for k in range(1000)], **parts)


def test_a_witness_with_a_huge_common_denominator():
    witness = [f"1/{p}" for p in primerange(10_000)]
    with pytest.raises(InputError, match="bytes in the values"):
        read(len(witness), root=-2, ends=[leaf(witness)])


def test_differences_are_counted_before_they_are_written_out():
    changed = leaf([0], {"x": {"like": 0, "but": [0, 1]}})
    with pytest.raises(InputError, match="entries in its points"):
        read(1, ends=[leaf([0], {"x": [0] * 10_000}), *[changed] * 10_000])


def test_functions_with_many_costs_or_long_numbers_open(tmp_path):
    def average(c):
        total = 0
        for cost in c:
            total = total * Fraction(9, 10) + cost
        return total > 0

    for fn, n in ((average, 2000), (lambda c: c[0] < c[1], 100_001)):
        linquery.trace(fn, [1] * n, cross_check=False).tree.save(tmp_path / "t.json.gz")
        assert linquery.verify(linquery.load(tmp_path / "t.json.gz")).valid


def test_a_long_chain_of_sums_is_not_multiplied_out_link_by_link():
    n = 4000
    sums = [[0, 1], *([n + k - 1, 1, k, 1] for k in range(1, n))]
    stated = [{"form": [n + k, -1], "strict": False} for k in range(n)]
    ends = [{"closed": [n - 1, 1, n, 1]}, leaf([0] * n)]
    tree = read(
        n,
        definitions=sums,
        domain={"fixed": [], "inequalities": stated},
        **comb([[2 * n - 1, 1, -1, 1], [0, 1]], ends),
    )
    assert linquery.verify(tree).valid


def test_a_long_factor_of_a_long_sum():
    n = 20_000
    definitions = [[a for j in range(n) for a in (j, 1)], [n, "1" + "0" * 100_000]]
    tree = read(n, definitions=definitions, **comb([[n + 1, 1]], [{"closed": [0, 1]}]))
    with pytest.raises(InputError, match="limit of 512 MiB"):
        linquery.verify(tree)
