"""The page in a real browser, compared with what the library says about the same tree."""

import json
from math import inf

import pytest
from gmpy2 import mpq

import blockopt
import linquery
from linquery import Form, Tree
from linquery.rationals import format_rational, homogeneous, rational
from linquery.running.algorithms import Step
from linquery.running.path import Path, Round
from linquery.support.text import decimal_text

HOSTILE = ["</script><script>console.log(1)</script>", "<!--<script>", "a\"'&amp;\u2028$data", "北"]


def enter(page, texts):
    for j, text in enumerate(texts):
        page.fill(f"#cost{j}", text)


def words(page, selector):
    return page.text_content(selector).replace("−", "-").replace("\u202f", "*")


def marked_branches(page):
    rows = page.eval_on_selector_all(".on-path", "rows => rows.map(row => Number(row.id.slice(3)))")
    return [(row // 2, row % 2 == 0) for row in rows if row >= 0]


def selected(page):
    return words(page, "[aria-selected=true] .text")


def knapsack():
    return blockopt.build_model([5, 6, 4], [[2, 3, 4]], [4], "<=", upper=1, maximize=True)


def test_path_and_result_match_replay_on_ties_and_where_floats_fail(show):
    tree = linquery.explore(lambda c: sorted([c[0] + c[1], c[2], c[0] * 3 - mpq(1, 3)]), 3)
    page = show(tree)
    for texts in [
        ["0.1", "0.2", "0.3"],
        ["0.1", "0.2", "0.30000000000000001"],
        ["0.1", "0.2", "0.29999999999999999"],
        ["9007199254740992", "1", "9007199254740992"],
        ["1/6", "0", "1/6"],
        [" +.5E1 ", "-7 / 3", "5."],
        ["1e-20", "1", "1"],
    ]:
        enter(page, texts)
        c = list(map(rational, texts))
        assert marked_branches(page) == list(tree.route(homogeneous(c)))
        values = ", ".join(map(format_rational, tree.replay(c).result))
        assert words(page, "#outcome .result") == f"[{values}]"


def test_objective_leaf_and_cell_match_the_library(show):
    tree = blockopt.solve(knapsack()).tree.explore()
    page = show(tree)
    for texts in [
        ["2", "3", "4"],
        ["0.2", "0.3", "-1"],
        ["1e5000", "1", "1/3"],
        ["0", "0", "1e-400"],
    ]:
        enter(page, texts)
        replay = tree.replay(texts)
        leaf = tree.leaves.index(tree.end(tree.follow(homogeneous(replay.costs))[0]))
        assert f"leaf {leaf} after {replay.stats.queries} queries" in words(page, "#outcome")
        if page.query_selector("#outcome summary"):
            page.click("#outcome summary")
        assert words(page, "#outcome .exact") == format_rational(replay.objective)
        assert decimal_text(replay.objective)[0] in words(page, "#outcome")
        cell = [
            text.replace("\u202f", "*") for text in page.locator(".cell li").all_text_contents()
        ]
        assert cell == [
            stated.format(tree.names).replace("[", "").replace("]", "").replace("<=", "≤")
            for stated in tree.cell(texts).inequalities
        ]


def test_bad_input_is_explained_and_leaves_no_path(show):
    page = show(linquery.explore(max, 2))
    for text, message in [
        ("", "Type a number"),
        (".", "Type a number"),
        ("0x10", "Type a number"),
        ("Infinity", "Type a number"),
        ("1,5", "decimal point"),
        ("1/0", "denominator"),
        ("1e999999999", "exponent"),
        ("1" * 20_001, "digits"),
    ]:
        page.fill("#cost1", text)
        assert message in words(page, "#error1") and message in words(page, "#outcome")
        assert not marked_branches(page)
    page.click("#reset")
    assert "reaches leaf" in words(page, "#outcome") and not words(page, "#error1")


def test_costs_outside_the_domain_are_said_to_be(show):
    c = Form.costs(3)
    where = [linquery.Inequality(-c[0], strict=True)]
    page = show(linquery.explore(max, 3, names="abc", fixed={"c": "1/2"}, where=where))
    assert page.locator("#domain li").all_text_contents() == ["0 < ca", "cc = 1/2"]
    for texts, outcome in [
        (["0", "1", "0.5"], "It fails 0 < ca."),
        (["1e-999", "1", "0.5"], "reaches leaf"),
        (["1", "1", "0.6"], "It fails cc = 1/2."),
    ]:
        enter(page, texts)
        assert outcome in words(page, "#outcome")


def test_costs_off_the_recorded_path_are_said_to_be(show):
    page = show(linquery.trace(sorted, [1, 2, 3]).tree)
    enter(page, ["1", "5", "3"])
    assert "leaves the recorded part after 2 queries" in words(page, "#outcome")
    assert words(page, "[aria-selected=true] .taken") == "● c answers no: open"


def test_a_closed_branch_shows_its_contradiction(show):
    page = show(linquery.trace(lambda c: c[0] <= 1 and c[0] <= 2, [0]).tree.explore())
    page.click(".row:has(.impossible)")
    assert page.locator("#details td").all_text_contents() == ["1", "c0 ≤ 1", "1", "2 < c0"]


def test_keys_move_and_fold_and_a_leaf_gives_its_costs(show):
    tree = linquery.explore(sorted, 3)
    page = show(tree)
    page.click("#collapse")
    assert page.locator(".row").count() == 2
    for key in ["End", "ArrowRight", "End", "Enter", "ArrowDown"]:
        page.press("#tree", key)
    assert selected(page) == "[c2, c1, c0]"
    page.click("#details button")
    assert tree.replay([page.input_value(f"#cost{j}") for j in range(3)]).symbolic == [
        Form.cost(j) for j in (2, 1, 0)
    ]
    page.press("#tree", "ArrowLeft")
    assert selected(page) == "c1 ≤ c2?"
    page.click("#expand")
    assert page.locator(".row .leaf").count() == len(tree.leaves) >= 6


def test_names_and_results_stay_text(show):
    def pick(c):
        return {HOSTILE[0]: (max(c), None, True, -inf), 0: [{mpq(1, 2)}, [], "", 10**20]}

    page = show(linquery.trace(pick, [4, 3, 2, 1], names=HOSTILE).tree)
    assert page.locator(".cost label").all_text_contents() == HOSTILE
    assert page.locator("script").count() == 2
    assert words(page, "#outcome .result") == (
        f'{{{json.dumps(HOSTILE[0])}: (4, None, True, -∞), 0: [{{1/2}}, [], "", {10**20}]}}'
    )


@pytest.mark.parametrize(("side", "status"), [("<=", "infeasible"), (">=", "unbounded")])
def test_programs_without_an_optimum(show, side, status):
    page = show(blockopt.solve(blockopt.build_model([1], [[1]], [-1], side, maximize=True)).tree)
    assert f"The program is {status}." in words(page, "#outcome")
    assert ("Farkas" if status == "infeasible" else "ray") in words(page, "#details")


def test_trees_without_queries(show):
    assert "after 0 queries" in words(show(Tree.empty(None, dimension=1)), "#outcome")
    assert words(show(linquery.explore(len, 2)), "#outcome .result") == "2"


def test_a_long_path_over_many_costs_keeps_the_page_small(show):
    n = 100_000
    c, path = Form.costs(n + 1), Path()
    path.append(Round([c[j] - c[j + 1] for j in range(n)], b"\1" * n, Step("scan"), None))
    page = show(Tree.from_path(path, Form([1] * n), costs=range(n + 1)))
    assert words(page, "#outcome .result") == str(sum(range(n)))
    page.fill("#search", "77777")
    page.fill("#cost77777", "77778.000000000000000001")
    page.wait_for_selector(".taken")
    assert "after 77,778 queries" in words(page, "#outcome")
    assert selected(page) == "c77777 ≤ c77778?"
    page.press("#tree", "End")
    page.fill("#details .pager input", "9999")
    page.press("#details .pager input", "Enter")
    assert "c99999" in words(page, "#details")
    assert page.locator("*").count() < 2000


def test_definitions_are_evaluated_and_multiplied_out(show):
    def running_total(c):
        total = sum(c)
        for k in range(3000):
            total = total + c[k % 12] - c[(k + 1) % 12]
        return total if total / 2 > c[0] else c[0]

    tree = linquery.trace(running_total, range(12)).tree.explore()
    page = show(tree)
    assert words(page, "#outcome .result") == "66"
    assert words(page, ".row .text").startswith("c1 + c2 + c3 + ")
    enter(page, ["200/3"])
    assert words(page, "#outcome .result") == "200/3"


def test_an_exception_is_shown_as_a_result_and_its_message_stays_text(show):
    def refuse(c):
        raise ValueError(HOSTILE[0])

    page = show(linquery.explore(refuse, 1, catch=ValueError))
    assert words(page, "#outcome .result") == f'raises ValueError("{HOSTILE[0]}")'


def test_a_tree_of_regions_is_about_its_parameters(show):
    model = blockopt.build_model(range(40), [[1] * 40], [3], upper=1)
    tree = blockopt.regions(model, {"oil": [-j * j for j in range(40)]}, where="oil >= 0")
    page = show(tree)
    assert words(page, "#costs-title") == "Parameters" and words(page, "#domain") == "0 ≤ oil"
    for text in ("0", "1/30", "7"):
        enter(page, [text])
        replay = tree.replay([text])
        assert words(page, "#outcome .exact") == format_rational(replay.objective)
        assert selected(page) == ", ".join(f"x{j} = 1" for j, a in enumerate(replay.x) if a)
