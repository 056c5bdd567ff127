import numpy
import pytest
from lessons import JOY, RUNS, SEARCHES, UNIT, WEIGHT, basket, drawn, feast, picnic, words_in

from linquery import Form, InputError
from linquery.plots.style import BLUE
from parametric import BlockLP, Interval, solve
from parametric.plots import plot_pairing, plot_rounds, plot_search, step_slider
from parametric.stepping import Stepper

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", RUNS)
def test_every_kind_of_run_is_drawn(name):
    solution = RUNS[name]()
    words = words_in(plot_search(solution))
    assert ("optimum" in words) == (solution.status == "optimal" and name != "integer")
    assert any("integer program has the optimum 22" in w for w in words) == (name == "integer")
    assert any(solution.status in word for word in words) == (solution.status != "optimal")
    assert any(word.startswith("λ₁, multiplier of") for word in words)


@pytest.mark.parametrize("name", ["odd names", "many blocks", "zero row", "infeasible"])
def test_every_kind_of_grid_is_drawn(name):
    assert "the search" in words_in(plot_rounds(RUNS[name]()))


@pytest.mark.parametrize("name", SEARCHES)
def test_searches_on_users_functions_are_drawn(name):
    found = SEARCHES[name]()
    axes = plot_search(found).axes[0]
    if name == "plane":
        assert drawn(axes, "optimum") == [[list(map(float, found.point))]]
    elif found.status == "optimal":
        at = (found.ratio, 0) if hasattr(found, "ratio") else (*found.point, found.value)
        assert drawn(axes, "optimum") == [[list(map(float, at))]]
    assert "the function" in words_in(plot_rounds(found))


def test_the_lines_of_the_plane_have_names():
    names = {text.get_text() for text in plot_search(picnic()).axes[0].texts}
    assert names >= {"bread", "cheese", "fruit", "cake", "tea"}


def test_after_the_shear_one_line_of_each_pair_rises():
    axes = plot_pairing(feast(12, 2)).axes[1]

    def slopes(label):
        return [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in drawn(axes, label)]

    assert min(slopes("first of a pair, i")) >= 0 > max(slopes("second of a pair, j"))
    assert slopes("P: median slope") == [0]


def curve_of(axes):
    (curve,) = (line for line in axes.lines if line.get_color() == BLUE)
    return curve.get_data()


def infinite_spans(axes):
    boxes = (patch.get_xy()[:, 0] for patch in axes.patches if patch.get_label() == "L = +∞")
    return [(min(box), max(box)) for box in boxes]


def test_the_curve_is_the_lagrangian():
    axes = plot_search(basket(), window=[(-1, 5)]).axes[0]
    places, values = curve_of(axes)
    assert infinite_spans(axes) == [(-1, 0)] and (places[0], places[-1]) == (0, 5)
    for lam in numpy.linspace(0, 5, 501):
        gains = sum(max(c - lam * w, 0) for c, w in zip(JOY, WEIGHT))
        assert numpy.interp(lam, places, values) == pytest.approx(9 * lam + gains)
    assert drawn(axes, "optimum") == [[[2, 26]]]


def test_l_is_finite_on_the_edge_of_its_domain():
    steps = Stepper(picnic(), levels=1)
    steps.forward("verdict")
    assert steps.forward("verdict").pending == Form.unknown(2)
    axes = plot_search(steps).axes[1]
    (left, right), (places, values) = axes.get_xlim(), curve_of(axes)
    assert infinite_spans(axes) == [(left, 0)] and (places[0], places[-1]) == (0, right)
    assert min(values) == 26


def test_the_plane_is_hatched_where_a_multiplier_is_negative():
    axes = plot_search(picnic(), window=[(-1, 4), (-2, 3)]).axes[0]
    (cover,) = (patch for patch in axes.patches if patch.get_label() == "L = +∞")
    frame, hole = {(-1, -2), (4, -2), (4, 3), (-1, 3)}, {(0, 0), (4, 0), (4, 3), (0, 3)}
    assert set(map(tuple, cover.get_xy())) == frame | hole


def test_the_plane_shows_the_tests_and_the_duals():
    solution = picnic()
    axes = plot_search(solution).axes[0]
    assert drawn(axes, "optimum") == [[list(solution.duals)]]
    tests = Stepper(solution).go(-1).levels[0].tests
    assert len(drawn(axes, "tested") + drawn(axes, "latest test")) == len(tests)


def test_the_window_keeps_still_through_every_kind_of_step():
    steps = Stepper(picnic())
    kinds = {(frame.kind, frame.level): k for k, frame in enumerate(steps)}
    windows = set()
    for position in [0, 2, 3, *kinds.values()]:
        steps.go(position)
        windows.add(plot_search(steps).axes[0].axis())
    assert len(windows) == 1


def test_the_line_that_is_called_settled_misses_the_wedge():
    solution = feast(12, 2)
    for pair in range(1, len(Stepper(solution, 1).forward("pairing").pairs) + 1):
        axes = plot_pairing(solution, pair).axes[2]
        label = {"i": "first of a pair, i", "j": "second of a pair, j"}[axes.get_title("left")[-1]]
        (((x0, y0), (x1, y1)),) = drawn(axes, label)
        sides = [(x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) for x, y in axes.patches[0].get_xy()]
        assert min(sides) > -1e-6 or max(sides) < 1e-6


def test_the_grid_has_a_column_for_each_round():
    solution = basket()
    axes = plot_rounds(solution).axes[0]
    marks = [line for line in axes.lines if line.get_marker() in "Dso"]
    assert len({x for line in marks for x in line.get_xdata()}) == solution.stats.rounds + 1


def test_the_slider_moves_the_stepper():
    steps = Stepper(basket())
    panel = step_slider(steps)
    back, slider, forward, *_ = panel.controls
    first = panel._repr_mimebundle_()
    assert {"image/png", "application/vnd.jupyter.widget-view+json"} <= set(first)
    slider.value = 6
    forward.click()
    assert steps.position == 7
    assert panel.output.outputs[1]["data"]["text/plain"] == str(steps.frames[7])
    assert panel._repr_mimebundle_()["image/png"] != first["image/png"]
    slider.value = 0
    back.click()
    assert steps.position == 0


def test_with_three_rows_the_slider_has_only_words():
    assert "text/markdown" in step_slider(feast(3, 3))._repr_mimebundle_()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: plot_search(feast(3, 3)), "3 linking rows"),
        (lambda: plot_search(basket(), window=(0, 1)), r"must be \[\(low, high\)\]"),
        (lambda: plot_search(picnic(), window=[(0, 1), (1, 1)]), "low < high"),
        (lambda: plot_pairing(basket()), "needs 2 linking rows"),
        (lambda: plot_pairing(picnic()), "paired no lines"),
        (lambda: plot_pairing(feast(12, 2), 0), "no pair 0"),
        (
            lambda: plot_search(
                solve(BlockLP([UNIT, Interval(1, 0)], [[1, 1]], [1]), [1, 1], "npt")
            ),
            "a block is empty",
        ),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


def test_a_number_beyond_floats_is_named():
    solution = solve(BlockLP([Interval(0, 1)] * 2, [[2, 3]], [4]), [10**400, 10**401], "npt")
    with pytest.raises(InputError, match="too large to draw"):
        plot_search(solution)


@pytest.mark.parametrize("name", ["infeasible", "unbounded, two rows"])
def test_the_last_step_stars_no_optimum_that_the_program_lacks(name):
    steps = Stepper(RUNS[name](), levels=1)
    steps.go(-1)
    words = words_in(plot_search(steps))
    assert "optimum" not in words and any(steps.solution.status in word for word in words)


def test_settled_blocks_fade_and_are_fixed_in_the_curve_along_a_line():
    steps = Stepper(feast(12, 2), levels=1)
    steps.go(-1)
    frame, setting = steps.back("verdict"), steps.frame.setting
    picture, fixed = plot_search(steps), dict(frame.settled)
    assert fixed and "its block is settled" in words_in(picture)
    assert f"leave out {len(fixed)} settled blocks" in str(frame)
    (a, b, k), rows = setting.affine(frame.pending), setting.lp.links
    for at, value in zip(*curve_of(picture.axes[1])):
        lam = (float(-(k + b * at) / a), at) if a else (at, float(-k / b))
        gains = [
            c - sum(t * row.terms[j] for t, row in zip(lam, rows))
            for j, c in enumerate(setting.costs)
        ]
        total = sum(g * fixed[j][0] if j in fixed else max(g, 0) for j, g in enumerate(gains))
        assert value == pytest.approx(float(total + sum(t * r.upper for t, r in zip(lam, rows))))
