import pytest

from blockopt import build_model, regions
from linquery import InputError, explore
from linquery.plots import plot_regions

MODEL = build_model([1, 9, 1], [[1, 2, 3], [3, 2, 2]], [9, 15], names=["p", "q", "r"])


def test_the_curve_goes_through_the_optimal_values():
    tree = regions(MODEL, vary=["q"], where="q >= -3")
    (axes,) = plot_regions(tree).axes
    points = [point for line in axes.lines for point in line.get_xydata()]
    assert len(axes.lines) == 4 and axes.get_xlim()[0] == -3 and axes.get_xlim()[1] > 2
    assert all(float(tree.replay([t]).objective) == pytest.approx(value) for t, value in points)


def test_the_map_fills_its_window_and_each_number_lies_in_its_region():
    tree = regions(MODEL, vary=["p", "q"])
    (axes,) = plot_regions(tree, [(-2, 4), (-1, 3)]).axes
    outlines = [patch.get_xy() for patch in axes.patches]
    doubled = [p[0] * q[1] - p[1] * q[0] for xy in outlines for p, q in zip(xy, xy[1:])]  # noqa: RUF007
    assert sum(doubled) == pytest.approx(2 * 24) and len(axes.texts) == len(tree.regions)
    for text in axes.texts:
        assert text.get_position() in tree.regions[int(text.get_text()) - 1]


def test_an_equation_takes_a_parameter_away():
    with pytest.raises(InputError, match="there are 3"):
        plot_regions(regions(MODEL, vary=["p", "q", "r"]))
    (axes,) = plot_regions(regions(MODEL, vary=["p", "q", "r"], where="p + q + r = 1")).axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("p", "q")


def test_a_functions_curve_has_its_values_its_breakpoints_and_the_right_ends():
    def jumps(c):
        return 5 if c[0] == 1 else abs(c[0]) if 3 * c[0] < 7 else 7 - c[0]

    (axes,) = plot_regions(explore(jumps, 1)).axes
    dots = [line for line in axes.lines if line.get_marker() == "o"]
    ends = {(*dot.get_xydata()[0], dot.get_color() != "white") for dot in dots}
    assert {end for end in ends if end[0] == 1} == {(1, 1, False), (1, 5, True)}
    assert all(jumps([x]) == pytest.approx(y) for x, y, is_closed in ends if is_closed)
    assert [tick.get_text() for tick in axes.child_axes[0].get_xticklabels()] == ["0", "1", "7/3"]


def test_a_functions_map_has_a_key_that_stays_text():
    tree = explore(lambda c: "$_{$" if c[0] == c[1] else max(c), 2, names=["$^", "b$"])
    picture = plot_regions(tree)
    assert picture._repr_png_()
    key = [text.get_text() for text in picture.legends[0].texts]
    assert len(key) == 3 and any(r"'\$_{\$'" in entry for entry in key)
    for text in picture.axes[0].texts:
        assert text.get_position() in tree.regions[int(text.get_text()) - 1]


def test_the_key_has_only_what_the_window_shows():
    tree = explore(lambda c: sum(c[0] >= k for k in range(30)), 1)
    for window, last in [([(0, 0.5)], "2  →  1"), (None, "… and 15 more results")]:
        key = [text.get_text() for text in plot_regions(tree, window).legends[0].texts]
        assert key[-1] == last and len(key) == (1 if window else 17)
    for leaves in (0, 1):
        key = plot_regions(explore(max, 2, max_leaves=leaves)).legends[0].texts
        assert key[0].get_text() == "not explored" and len(key) == 1 + leaves
