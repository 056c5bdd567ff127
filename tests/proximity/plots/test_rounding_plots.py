import pytest
from lessons import drawn, picnic, words_in

import blockopt
import proximity
from linquery import InputError
from proximity.plots import plot_steinitz, plot_windows

pytestmark = pytest.mark.filterwarnings("error")


def test_each_node_shows_its_table():
    picture = plot_windows(picnic("megiddo", relax=False), 0)
    tables = drawn(picture.axes[0], "a sum in the table")
    counts = [
        int(word.split()[0]) for word in words_in(picture) if word.endswith((" sum", " sums"))
    ]
    assert list(map(len, tables)) == counts
    for window, table in zip(picture.axes[0].patches, tables):
        (left, bottom), _, (right, top), *_ = window.get_xy()
        assert all(left <= x <= right and bottom <= y <= top for x, y in table)


def test_a_wide_tree_is_shown_from_a_higher_level():
    A = [[2] * 40 + [3, 3]]
    solution = proximity.solve(proximity.few_rows(A, [41], upper=1), [2] * 40 + [1, 1], "megiddo")
    assert "level 0" not in (words := words_in(plot_windows(solution, 0))) and "window" in words


def test_three_rows_need_a_choice():
    A = [[3, 2, 4], [4, 1, 2], [1, 5, 2]]
    solution = blockopt.solve(blockopt.build_model([9, 7, 6], A, [6] * 3, integer=True), "npt")
    with pytest.raises(InputError, match="3 linking rows"):
        plot_windows(solution)
    assert "level 0" in words_in(plot_windows(solution, rows=[0, 2]))


@pytest.mark.parametrize(
    "vectors", [[(2, 1)] * 9 + [(-1, 2)] * 5 + [(-2, -2)] * 6, [(3,)] * 5 + [("-5/2",)] * 6]
)
def test_only_the_reordered_walk_stays_in_the_tube(vectors):
    inside = []
    for axes in plot_steinitz(vectors).axes:
        tube, (sums,) = axes.patches[0].get_path(), drawn(axes, "prefix sums")
        assert len(sums) == len(vectors) + 1
        inside.append(all(tube.contains_points(sums, radius=0.01)))
    assert inside == [False, True]


def test_the_walk_of_a_report():
    problem = proximity.nfold([[[3]], [[5]]], [], [19], [[], []], upper=9)
    report = proximity.proximity_report(problem, [1, 1])
    (total,) = drawn(plot_steinitz(report).axes[1], "total")
    assert total == [[len(report.steps), *report.steps[-1].prefix_sum]]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: plot_windows(picnic()), "no dynamic program"),
        (lambda: plot_windows(picnic("npt", relax=False), 99), "no trial 99"),
        (lambda: plot_steinitz([]), "no vectors"),
        (lambda: plot_steinitz([(1, 2, 3)]), "3 entries"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()
