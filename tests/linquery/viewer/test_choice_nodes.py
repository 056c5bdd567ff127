"""Nodes with an outcome for each of several values, compared with what the library says."""

from itertools import product
from random import Random

from gmpy2 import mpq

import linquery
from linquery import argmax, argmin
from linquery.rationals import homogeneous

SELECTED = ".row[aria-selected=true]"
READ = """(points) => points.map((c) => {
  c.forEach((a, j) => {
    const field = document.getElementById(`cost${j}`);
    field.value = a;
    field.oninput();
  });
  const all = (selector) => [...document.querySelectorAll(selector)].map((one) =>
    one.textContent.replaceAll("−", "-").replaceAll("\\u202f", "*").replace("≤", "<="));
  return {
    outcome: all("#outcome")[0],
    answers: all(".on-path .yes, .on-path .no"),
    taken: all("[aria-selected=true] .taken"),
    cell: all(".cell li"),
  };
})"""


def best_point(count):
    """The best of some seeded points of the plane, many of which repeat or tie."""
    rng = Random(0)
    points = [(rng.randint(-9, 9), rng.randint(-9, 9)) for _ in range(count)]
    return lambda c: argmax([x * c[0] + y * c[1] - x * x - y * y for x, y in points])


def nested(c):
    first = argmin([c[0], c[1], c[0], 1, c[0] + c[1]])
    return [first, c[0] < -1 and argmax([c[1], -c[1], mpq(1, 2)])]


def test_paths_results_and_cells_match_replay_on_ties(show):
    points = list(product([-2, mpq(-1, 2), 0, mpq(1, 2), 1], repeat=2))
    for tree in linquery.explore(nested, 2), linquery.trace(nested, [-2, 1]).tree:
        page = show(tree)
        for c, seen in zip(points, page.evaluate(READ, [list(map(str, c)) for c in points])):
            replay = tree.replay(c)
            words = [
                f"#{answer}" if node in tree.choices else "yes" if answer else "no"
                for node, answer in tree.route(homogeneous(c))
            ]
            if not replay.followed:
                assert seen["answers"] == words[:-1]
                assert seen["taken"] == [f"● c answers {words[-1]}: open"]
                continue
            assert seen["answers"] == words and seen["outcome"].endswith(str(replay.result))
            assert seen["cell"] == [one.format() for one in tree.cell(c).inequalities]


def test_one_outcome_among_hundreds_is_one_row(show):
    run = linquery.trace(best_point(256), [3, 5])
    page = show(run.tree)
    assert page.locator(".row").count() == 2
    row = page.locator(".row").first
    assert f"of 256?#{run.result}" in row.text_content() and "255 open" in row.text_content()
    page.fill("#cost0", "-7")
    assert f"At c it is #{best_point(256)([-7, 5])}." in page.inner_text("#details")
    assert page.locator("*").count() < 2000


def test_greatest_and_least_are_said_of_the_values_as_they_were_given(show):
    for choose, text in (
        (argmin, "least of c0, c1, c2?#0c0"),
        (argmax, "greatest of c0, c1, c2?#2c2"),
    ):
        assert text in show(linquery.trace(choose, [1, 2, 3]).tree).text_content(".row")


def test_a_closed_outcome_shows_the_premises_of_its_contradiction(show):
    tree = linquery.explore(lambda c: c[0] < 0 or argmin([3, c[0], 2 * c[0] + 1, 5 - c[0]]), 1)
    page = show(tree)
    page.click(".row:has(.impossible)")
    expected = []
    for _, end, trail in tree.walk():
        premises = [tree.condition(*answer) for answer in trail.answers]
        for k, weight in getattr(end, "multipliers", ()):
            expected += [
                str(weight),
                premises[k].format().replace("<=", "≤").replace("*", "\u202f"),
            ]
    assert "2 impossible" in page.inner_text(SELECTED)
    assert page.locator("#details td").all_text_contents() == expected != []


def test_the_map_and_the_drawing_of_a_wide_choice(show):
    function = best_point(60)
    tree = linquery.explore(function, 2)
    page = show(tree)
    assert len(tree.leaves) > 30 and page.locator("#forks .letter").count() in (15, 16)
    box = page.locator("#plane .frame").bounding_box()
    for u, v in [(0.13, 0.21), (0.52, 0.47), (0.83, 0.66), (0.31, 0.88)]:
        place = box["x"] + u * box["width"], box["y"] + v * box["height"]
        page.mouse.click(*place)
        c = [mpq(page.input_value(f"#cost{j}")) for j in range(2)]
        assert page.inner_text(f"{SELECTED} .leaf") == str(function(c))
        under = page.evaluate(
            """([x, y]) => document.elementsFromPoint(x, y)
                .filter((one) => one.matches(".area")).map((one) => one.getAttribute("points"))""",
            place,
        )
        assert under == [page.get_attribute("#plane .here", "points")]
        assert (
            page.inner_text(f"{SELECTED} .badge")
            in page.locator("#forks .letter").all_text_contents()
        )
    hidden = int(page.text_content("#forks title").split()[0])
    assert hidden + page.locator("#forks .letter").count() == len(tree.leaves)


def test_a_long_path_of_choices_opens_where_c_leaves(show):
    def scan(c):
        return [argmin([c[0], c[1], k]) for k in range(50)]

    page = show(linquery.trace(scan, [20, 30]).tree)
    page.fill("#cost0", "10")
    assert "after 11 queries" in page.inner_text("#outcome")
    assert "c answers #0: open" in page.inner_text(SELECTED)
