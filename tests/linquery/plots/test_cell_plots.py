import subprocess
import sys

import pytest
from lessons import ODD_NAMES, basket, drawn, words_in

import linquery
from linquery import InputError
from linquery.display.plane import area, middle
from linquery.plots import cell_sliders, plot_cells
from linquery.plots.cells import Slice

pytestmark = pytest.mark.filterwarnings("error")


def test_patches_tile_the_window_and_agree_with_replay():
    tree, c = linquery.explore(sorted, 4), (3, 1, 4, 2)
    patches = list(Slice(tree, c, (2, 0), ((0, 5), (-1, 6))).patches().walk())
    ends = [patch for patch in patches if not patch.children]
    assert sum(area(patch.polygon) for patch in ends) == 35
    for patch in ends:
        x, y = middle(patch.polygon)
        assert tree.replay([y, 1, x, 2]).symbolic == patch.leaf.result
    assert [patch.leaf.result for patch in ends if patch.lit] == [tree.replay(c).symbolic]


def test_one_run_leaves_the_rest_unexplored():
    words = words_in(plot_cells(basket(names=ODD_NAMES).tree, axes=ODD_NAMES[:2]))
    assert {"not explored", r"c[a\$b\$]", "A"} <= set(words)


def test_c_on_a_cell_without_area_is_lit():
    tree = linquery.explore(lambda c: c[0] == c[1], 2)
    assert any(
        "C:  True" in text or "B:  True" in text for text in words_in(plot_cells(tree, [1, 1]))
    )


def test_a_tree_without_questions():
    assert "A:  7" in words_in(plot_cells(linquery.explore(lambda c: 7, 2), [0, 0]))


def test_many_solutions_are_counted():
    tree = linquery.explore(sorted, 6, costs=[3, 3, 1, 2, 4, 5], vary=[0, 1])
    assert any(text.endswith("and 16 more") for text in words_in(plot_cells(tree)))


def test_sliders_move_c_exactly_and_mind_the_domain():
    tree = linquery.explore(max, 2, costs=["1/3", 1], where=lambda c: [c[0] >= 0])
    assert drawn(plot_cells(tree).axes[0], "c") == [[[pytest.approx(1 / 3), 1]]]
    panel = cell_sliders(tree)
    first, _ = panel.controls
    before = panel._repr_mimebundle_()["image/png"]
    assert first.label == "1/3"
    first.label = "4/3"
    assert panel._repr_mimebundle_()["image/png"] != before
    first.label = "-2/3"
    assert "only about costs with 0 <= c0" in panel._repr_mimebundle_()["text/plain"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "name them with axes"),
        ({"axes": [0, 3]}, "two of the tree's free costs"),
        ({"axes": [0, "z"]}, 'no cost "z"'),
        ({"axes": [0, 1], "window": [(5, 6), (0, 9)]}, "must contain c"),
        ({"axes": [0, 1], "c": [1, 2, 3, 5]}, "outside the tree's domain"),
    ],
)
def test_mistakes(options, message):
    tree = linquery.explore(max, 4, costs=[1, 2, 3, 4], vary=[0, 1, 2])
    with pytest.raises(InputError, match=message):
        plot_cells(tree, **options)


def test_without_the_extra_only_pictures_and_widgets_are_missing():
    script = """
import importlib, sys
sys.modules.update(dict.fromkeys(["matplotlib", "matplotlib.figure", "numpy", "ipywidgets"]))
import linquery, linquery.student, parametric.stepping
attempts = [linquery.student.Quiz(max, 2).buttons] + [
    lambda package=package: importlib.import_module(package + ".plots")
    for package in ("linquery", "parametric", "proximity", "blockopt")
]
for attempt in attempts:
    try:
        attempt()
    except linquery.MissingExtraError as error:
        print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.count("[notebooks]") == 5, done.stderr
