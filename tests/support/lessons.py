"""Small runs of every kind that the stepper and the pictures must cope with."""

from io import BytesIO
from pathlib import Path

from graphs import bellman_ford, kruskal
from matplotlib.text import Text

import blockopt
from parametric import BlockLP, Custom, Interval, Polyhedron, Vertices, min_ratio, minimize, solve

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
ODD_NAMES = ["a$b$", r"\input{x}", "50%_&#", "<b>*é*|", "$^{"]
UNIT = Interval(0, 1)
JOY, WEIGHT, VOLUME = [9, 7, 6, 8, 4], [3, 2, 4, 3, 2], [4, 1, 2, 5, 1]


def basket(method="npt", names=None):
    return solve(BlockLP([UNIT] * 5, [WEIGHT], [9], "<="), JOY, method, names=names)


def picnic(method="npt", relax=True):
    return blockopt.solve(blockopt.read(EXAMPLES / "picnic.lp"), method, relax=relax)


def feast(n, r):
    A = [[1 + (j * j * (k + 2) + 3 * j + k) % 11 for j in range(n)] for k in range(r)]
    lp = BlockLP([UNIT] * n, A, [sum(row) // 2 for row in A], "<=")
    return solve(lp, [5 + 37 * j % 101 for j in range(n)], "megiddo")


def _pick(profit):
    best = max(range(3), key=profit.__getitem__)
    return [j == best for j in range(3)]


def _run(blocks, A, b, senses, c, **options):
    return lambda: solve(BlockLP(blocks, A, b, senses, **options), c, "npt")


_INNER = BlockLP([UNIT] * 2, [[1, 2]], [2], "<=")
RUNS = {
    "one row": basket,
    "two rows": picnic,
    "odd names": lambda: basket(names=ODD_NAMES),
    "integer": lambda: picnic("megiddo", relax=False),
    "file": lambda: blockopt.solve(blockopt.read(EXAMPLES / "workshops.lp"), "megiddo"),
    "many blocks": lambda: feast(120, 1),
    "many lines": lambda: feast(30, 2),
    "minimise": _run([UNIT] * 3, [["1/2", "1/3", 1]], ["3/4"], ">=", [2, 1, 5], maximize=False),
    "range": _run([UNIT] * 2, [[1, 1], [1, -1]], [(0, 1), (0, "1/2")], "=", [3, 1]),
    "open sides": _run([Interval(), Interval(None, 4)], [[1, 1]], [5], "<=", [1, 2]),
    "open optimal face": _run([Interval()] * 2, [[1, -1]], [1], "<=", [1, -1]),
    "unbounded": _run([Interval()] * 2, [[1, -1]], [0], "=", [1, 1]),
    "unbounded, two rows": _run([Interval()] * 3, [[1, -1, 0], [0, 1, -1]], [0, 1], "=", [1, 1, 1]),
    "infeasible": _run([UNIT] * 2, [[1, 1]], [3], "=", [1, 2]),
    "infeasible, two rows": _run([UNIT] * 2, [[1, 1], [1, -1]], [3, 0], "=", [1, 2]),
    "infeasible on a line": _run([UNIT] * 2, [[1, 1], [1, -1]], [1, 5], "=", [1, 2]),
    "zero row": _run([UNIT], [[0]], [0], "=", [1]),
    "dependent rows": _run([UNIT] * 2, [[1, 2], [2, 4]], [1, 2], "=", [1, 3]),
    "all kinds": _run(
        [Custom(_pick, 3), Vertices([[0], [2]]), Polyhedron([[1, 1]], [1]), _INNER],
        [[1, 2, 3, 1, 2, 1, 1, 2]],
        [6],
        "=",
        [1, 4, 5, 2, 3, 1, 2, 5],
    ),
}

_ARCS = [(0, 1), (1, 0), (1, 2), (2, 0), (2, 1)]
SEARCHES = {
    "median": lambda: minimize(
        lambda lam, c: sum(abs(lam[0] - a) for a in c), 1, costs=JOY, names=ODD_NAMES
    ),
    "plane": lambda: minimize(lambda p: max(p[0] + p[1], 3 - p[0], p[0] - 3 * p[1], 1 - p[1]), 2),
    "level": lambda: minimize(lambda lam: 3, 1),
    "falling": lambda: minimize(lambda lam: max(lam[0], 2 * lam[0]), 1),
    "spanning tree": lambda: min_ratio(kruskal(3, _ARCS), JOY, WEIGHT, names=ODD_NAMES),
    "cycle": lambda: min_ratio(bellman_ford(3, _ARCS), JOY, WEIGHT),
}


def words_in(picture):
    """All the text of a picture, after drawing it."""
    picture.savefig(BytesIO(), format="png", dpi=30)
    return [text.get_text() for text in picture.findobj(Text)]


def drawn(axes, label):
    """The points of each line with this label."""
    return [line.get_xydata().tolist() for line in axes.lines if line.get_label() == label]
