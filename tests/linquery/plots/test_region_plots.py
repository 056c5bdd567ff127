import pytest

from blockopt import build_model, regions
from linquery import InputError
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
