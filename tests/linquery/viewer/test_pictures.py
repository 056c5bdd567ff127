"""The map, the drawn tree, the model, the phases, and the word on a solution off its path."""

from fractions import Fraction
from random import Random

import pytest
from lessons import EXAMPLES, ODD_NAMES, basket, picnic
from random_models import random_model

import blockopt
import linquery
from blockopt.cli import main

WORKSHOPS = blockopt.read(EXAMPLES / "workshops.lp")
PICNIC = blockopt.read(EXAMPLES / "picnic.lp")

COLOUR_AT = """([x, y]) => document.elementsFromPoint(x, y)
    .find((found) => found.matches("polygon.area")).classList[1]"""


def drag_to(tab, u, v):
    """Returns the place on the screen."""
    box = tab.locator("#plane .frame").bounding_box()
    place = box["x"] + u * box["width"], box["y"] + (1 - v) * box["height"]
    tab.mouse.move(box["x"] + 9, box["y"] + 9)
    tab.mouse.down()
    tab.mouse.move(*place)
    tab.mouse.up()
    return place


@pytest.mark.parametrize("vary", [["tables"], ["tables", "desks"]])
def test_the_map_has_the_colour_of_the_solution_at_the_dragged_point(vary, show):
    tab, seen = show(blockopt.regions(WORKSHOPS, vary=vary)), set()
    for u, v in [(0.1, 0.1), (0.9, 0.2), (0.85, 0.9), (0.08, 0.8)]:
        place = drag_to(tab, u, v)
        costs = {name: Fraction(tab.input_value(f"#cost{k}")) for k, name in enumerate(vary)}
        objective = blockopt.solve(WORKSHOPS, costs=costs).objective
        assert f"objective {objective}" in tab.inner_text("#outcome")
        colour = tab.get_attribute(".row[aria-selected=true] .badge", "class").split()[1]
        assert tab.evaluate(COLOUR_AT, place) == colour
        seen.add(tab.inner_text(".row[aria-selected=true] .badge"))
    assert len(seen) >= 2 * len(vary) - 1


def test_one_parameter_has_a_curve_with_a_piece_for_each_region(show):
    tree = blockopt.regions(WORKSHOPS, vary=["tables"])
    assert show(tree).locator("polyline.objective").count() == len(tree.regions)


def test_the_map_is_a_slice_through_the_other_costs(show):
    tab = show(linquery.explore(sorted, 3, where=lambda c: [c[0] <= c[1]]))
    tab.fill("#cost2", "1000")
    assert tab.locator("#plane polygon.area").count() == 1
    tab.select_option("#axes select >> nth=1", "2")
    assert "cost of 2" in tab.text_content("#plane")
    tab.fill("#cost0", "1e400")
    assert "outside the domain" in tab.inner_text("#outcome")


def test_the_drawing_has_the_leaves_by_solution_and_selects_them(show):
    tab = show(linquery.explore(max, 3))
    assert tab.locator("#forks .letter").all_text_contents() == ["A", "B", "C", "B"]
    assert tab.locator("#forks .question").count() == 3
    tab.click("#forks g:has-text('C') >> nth=-1")
    assert tab.inner_text(".row[aria-selected=true] .badge") == "C"


def test_the_model_is_shown_with_its_names_as_text(show):
    tab = show(basket(names=ODD_NAMES).tree)
    tab.click("summary:has-text('Model: 5 variables, 1 row')")
    tab.wait_for_selector("#more table")
    text = tab.inner_text("#more")
    assert all(f"0 ≤ {name} ≤ 1" in text for name in ODD_NAMES) and "≤ 9" in text
    assert tab.locator("#more b").count() == 0


def test_a_long_path_is_folded_by_phase_and_opens_where_c_leaves(show):
    solution = picnic()
    tab = show(solution.tree)
    assert tab.locator(".row").count() < 12 and tab.locator(".phase").count() >= 5
    tab.fill("#cost3", "10")
    assert "c answers" in tab.inner_text(".row[aria-selected=true]")
    tab.click("#expand")
    height = tab.evaluate("document.getElementById('rows').offsetHeight") // 28
    assert len(solution.path) < height < len(solution.path) + 12


@pytest.mark.parametrize("method", ["auto", "npt"])
@pytest.mark.parametrize("integer", [False, True])
def test_blocks_have_the_names_of_their_variables(method, integer):
    n = 20 if integer and method == "auto" else 4  # with few, branching ends it without blocks
    model = random_model(
        Random(3), [(1, n), (1, 3)], wild=0, integer=integer, open_sides=0, entries=5
    )
    solution = blockopt.solve(model, method)
    names, own = solution.solver.block_names(), []
    for query in (query for query in solution.path if query.block is not None):
        mentioned = {model.program.names[j] for j in query.form.coefficients}
        own.append(
            "slack" in names[query.block] or any(name in names[query.block] for name in mentioned)
        )
    assert sum(own) > 0.8 * len(own) > 0


def test_the_command_names_blocks_only_if_it_knows_them(tmp_path, capsys):
    for solution, is_known in ((picnic(), True), (basket(), False)):
        solution.tree.save(tmp_path / "tree.json")
        assert main(["show", str(tmp_path / "tree.json"), "-o", str(tmp_path / "page.html")]) == 0
        assert ("slack of" in (tmp_path / "page.html").read_text(encoding="utf-8")) == is_known


@pytest.mark.parametrize(
    ("model", "relax", "answers"),
    [
        (PICNIC, True, {"is still", "is no longer"}),
        (PICNIC, False, {"is still", "is no longer"}),
        (WORKSHOPS, False, {"is still", "is no longer"}),
        (
            blockopt.build_model([3, 2], [[1, 1], [1, 0], [2, 1]], [1, 1, 2]),
            False,
            {"is still", "may no longer be"},
        ),
    ],
)
def test_what_it_says_of_x_off_the_path_is_true(model, relax, answers, show):
    solution = blockopt.solve(model, "npt" if relax or model is not PICNIC else "auto", relax=relax)
    tab, rng, seen = show(solution.tree), Random(1), set()
    for _ in range(40):
        c = [a + rng.randint(-3, 3) for a in solution.costs]
        tab.evaluate(
            """(c) => c.forEach((a, j) => {
              const field = document.getElementById(`cost${j}`);
              field.value = a;
              field.oninput();
            })""",
            list(map(str, c)),
        )
        text = tab.inner_text("#outcome")
        if "leaves the recorded part" in text:
            best = blockopt.solve(model, relax=relax, costs=c).objective
            is_optimal = best == solution.objective_form.evaluate(c)
            seen.add(said := text.split("leaf 0 ")[1].split(" optimal")[0])
            assert said == "may no longer be" or is_optimal == (said == "is still")
            assert said != "is still" or f"objective is {best}".replace("-", "−") in text
    assert seen <= answers and len(seen) >= 1 + (relax or model is WORKSHOPS)


def test_it_fits_a_phone(show, tab):
    tab.set_viewport_size({"width": 360, "height": 700})
    try:
        show(blockopt.explore(PICNIC))
        assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    finally:
        tab.set_viewport_size({"width": 1280, "height": 1400})
