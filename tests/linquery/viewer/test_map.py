"""The map's window, its colours, and domains of lower dimension."""

from fractions import Fraction

import pytest
from lessons import EXAMPLES

import blockopt
import linquery

WORKSHOPS = blockopt.read(EXAMPLES / "workshops.lp")


def click_at(tab, u, v):
    """Returns the two costs as the fields have them."""
    box = tab.locator("#plane .frame").bounding_box()
    tab.mouse.click(box["x"] + u * box["width"], box["y"] + v * box["height"])
    return [tab.input_value(f"#cost{j}") for j in range(2)]


def test_the_window_comes_back_and_dragging_writes_decimals(show):
    tab = show(blockopt.regions(WORKSHOPS, vary=["tables", "desks"]))
    first = tab.text_content("#plane")
    tab.fill("#cost0", "375")
    assert tab.text_content("#plane") != first
    tab.fill("#cost0", "375/26")
    assert tab.text_content("#plane") == first
    tab.click("#further")
    tab.click("#reset")
    assert tab.text_content("#plane") == first
    texts = "".join(click_at(tab, 0.337, 0.613))
    assert "." in texts and "/" not in texts


def test_neighbours_differ_in_colour_even_if_they_are_many(show):
    def stripes(c):
        k = sum(c[0] > a for a in range(9))
        return k if c[1] > 0 else -1

    tab = show(linquery.explore(stripes, 2))
    colours = {}
    for number, colour in tab.eval_on_selector_all(
        "[data-solution]", "all => all.map((one) => [one.dataset.solution, one.classList[1]])"
    ):
        assert colours.setdefault(number, colour) == colour
    tab.fill("#cost1", "-1")
    below = tab.get_attribute(".row[aria-selected=true] .badge", "data-solution")
    assert len(colours) == 11 and list(colours.values()).count(colours[below]) == 1


def test_an_unbounded_region_is_no_plan(show):
    model = blockopt.build_model([1, 1], [[1, 0]], [1], "<=")
    tab = show(blockopt.regions(model, vary=[0, 1]))
    assert tab.locator("#plane .hatched").count() > 0
    assert "∞ is unbounded" in tab.inner_text("#key")
    assert "2 solutions, and unbounded" in tab.inner_text("#more")


@pytest.mark.parametrize("more", [[], ["tables = 7"]])
def test_an_equation_leaves_a_band_on_which_the_point_stays(show, more):
    where = ["tables + 3 desks = 40", *more]
    tree = blockopt.regions(WORKSHOPS, vary=["tables", "desks"], where=where)
    tab = show(tree)
    assert "reaches leaf" in tab.inner_text("#outcome")
    assert tab.locator("#plane .area").count() == len(tree.leaves)
    for place in (0.2, 0.7), (0.9, 0.1):
        tables, desks = map(Fraction, click_at(tab, *place))
        assert tables + 3 * desks == 40 and "reaches leaf" in tab.inner_text("#outcome")
