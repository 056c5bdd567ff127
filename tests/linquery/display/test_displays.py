import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from gmpy2 import mpq

import blockopt
import linquery
from linquery import Cell, Form, Inequality, Leaf, Tree
from linquery.program import Answer
from linquery.running.algorithms import Step
from linquery.running.path import Path, Round
from linquery.support.text import number_text
from parametric import BlockLP, Custom, Interval, Polyhedron, Vertices
from proximity.problem import IntegerProgram

HUGE = 10**10_000 + 1


def knapsack():
    return blockopt.build_model([5, 6, 4], [[2, 3, 4]], [4], "<=", upper=1, maximize=True)


def rich(shown):
    hooks = ("_repr_latex_", "_repr_markdown_", "_repr_svg_")
    (hook,) = (getattr(shown, name) for name in hooks if hasattr(shown, name))
    return hook()


def lines(shown):
    return [" ".join(line.split()) for line in str(shown).splitlines()]


def labels(tree):
    texts = ElementTree.fromstring(tree._repr_svg_()).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(text.itertext()).replace("\u200b", "") for text in texts]


@pytest.mark.parametrize(
    ("value", "decimal"),
    [
        (mpq(1, 8), "0.125"),
        (mpq(-1, 3000), "about -0.000333333"),
        (mpq(400447444, 11), "about 36404313.09"),
        (mpq(9999999, 10**7), "about 1"),
        (mpq(HUGE, 3), "about 3.33333e9999"),
        (mpq(2, HUGE), "about 2e-10000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fraction_is_exact_with_a_decimal_beside_it(value, decimal):
    assert number_text(value) == f"{value} ({decimal})"


def test_a_long_integer_is_written_in_full():
    assert number_text(HUGE) == "1" + "0" * 9999 + "1"


def test_models():
    model = replace(knapsack(), name="bag", blocks=())
    row = model.program.rows[0].name
    assert lines(model) == [
        "Model bag: 3 variables, 1 row",
        "maximise 5*x0 + 6*x1 + 4*x2",
        f"subject to 2*x0 + 3*x1 + 4*x2 <= 4 ({row}, linking)",
        "0 <= x0, x1, x2 <= 1",
    ]
    assert r"2\,x_{0} + 3\,x_{1} + 4\,x_{2} \le 4" in rich(model)
    program = replace(model.program, integer=frozenset(range(3)), rows=model.program.rows * 2)
    assert lines(program)[1] == "maximise c[x0]*x0 + c[x1]*x1 + c[x2]*x2"
    assert lines(IntegerProgram(program, (None, 0)))[3:] == [
        f"2*x0 + 3*x1 + 4*x2 <= 4 ({row}, below {row})",
        "0 <= x0, x1, x2 <= 1",
        "x0, x1, x2 integer",
    ]


def test_each_kind_of_block():
    free = Polyhedron([[1]], [3], ">=", lower=None)
    blocks = [Interval(2, 2), Vertices([[0], [1]]), free, Custom(max, 1)]
    assert lines(BlockLP(blocks, [[1, -1, 0, 1]], [(0, 5)]))[2:] == [
        "subject to 0 <= x0 - x1 + x3 <= 5 (linking)",
        "x2 >= 3 (block 2)",
        "x0 = 2",
        "x2 free",
        "(x1) in conv{(0), (1)}",
        "(x3) in a polytope given by an algorithm",
    ]


def test_a_solution_and_its_replay_and_leaf():
    solution = blockopt.solve(knapsack())
    assert lines(solution)[:6] == [
        "Optimal, objective 9",
        "On the whole cell the objective is c[x0] + 2/3*c[x1]",
        "variable value",
        "x0 1",
        "x1 2/3 (about 0.666667)",
        "x2 0",
    ]
    assert lines(solution)[7].endswith("2 1/3*c[x1]")
    assert r"| $x_{1}$ | $\tfrac{2}{3} \approx 0.666667$ |" in rich(solution)
    tree = solution.tree
    assert lines(tree.replay())[:-1] == lines(solution)[:-1]
    assert lines(tree.replay())[-1].startswith("Followed the tree")
    assert lines(tree.replay([-1, -1, -1]))[-1].startswith("By a warm start")
    assert lines(tree.leaves[0])[:2] == ["Leaf reached by c = (5, 6, 4)", "Optimal, objective 9"]
    assert repr(tree.leaves[0]) == "<Leaf: x0 = 1, x1 = 2/3>"


@pytest.mark.parametrize(("side", "column"), [("<=", "Farkas multiplier"), (">=", "improving ray")])
def test_a_program_without_an_optimum_shows_its_certificate(side, column):
    solution = blockopt.solve(blockopt.build_model([1], [[1]], [-1], side, maximize=True))
    assert column in str(solution) and column in rich(solution)


def test_a_run_and_its_query_cell_and_report():
    run = linquery.trace(max, [1, 2], names=["a|b", "c"])
    assert lines(run) == [
        "Result: 2",
        "On the whole cell it is c[c]",
        "1 query in 1 round",
        "query answer asked by",
        "0 c[c] <= c[a|b] no max",
    ]
    assert rich(run).splitlines()[-1].count("|") == 5
    assert str(next(iter(run.path))) == "c1 <= c0? no (asked by max)"
    assert lines(run.cell)[1:] == ["c[a|b] < c[c]"]
    assert lines(Cell({0: 3}, (), 1))[1:] == ["c0 = 3"]
    assert "\n- the costs that take an open" in rich(linquery.verify(run.tree))


def test_a_tree_as_text_and_as_a_picture():
    tree = linquery.trace(lambda c: c[0] <= 1 and c[0] <= 2, [0], names=["<a>&\x1b"]).tree.explore()
    assert str(tree).splitlines() == [
        "Tree: 2 queries, 2 leaves, complete",
        r"├─ c[<a>&\x1b] <= 1? yes",
        r"│  c[<a>&\x1b] <= 2? yes  (no: impossible)",
        "│  → True",
        r"└─ c[<a>&\x1b] <= 1? no",
        "   → False",
    ]
    assert {r"c<a>&\x1b ≤ 2?", "impossible", "True", "False"} < set(labels(tree))
    assert lines(Tree.empty(None, dimension=1))[1] == "open"


def by_selection(c):
    left = list(range(len(c)))
    return [c[left.pop(min(range(len(left)), key=lambda k: c[left[k]]))] for _ in c]


def test_a_tree_too_wide_for_the_page_becomes_an_outline():
    assert (
        len({text for text in labels(linquery.explore(by_selection, 4)) if text.startswith("[")})
        == 24
    )
    assert "… more branches" in labels(linquery.explore(sorted, 5))


def test_large_objects_are_summarised():
    n = 20_000
    form, path = Form([HUGE] * n), Path()
    path.append(Round([form] * 10**6, b"\1" * 10**6, Step("s" * n), None))
    model = blockopt.build_model([HUGE] * n, [[1] * n], [HUGE], "<=", upper=range(n))
    chain = Path()
    chain.append(Round(Form.costs(n), b"\1" * n, Step(), None))
    for large in [
        form,
        Inequality(form),
        path,
        model,
        model.program,
        Cell({}, (Inequality(form),) * 10**6, n, ("n" * n,) * n),
        Leaf(Answer("optimal", (HUGE,) * n, form), (1,) * n),
        Leaf([[["text" * n] * 50] * 50] * 50, (1,)),
        Tree.from_path(chain, form, costs=[0] * n),
    ]:
        assert " more " in str(large) or " more." in str(large)
        assert max(len(repr(large)), len(str(large)), len(rich(large))) < 30_000


def test_solving_imports_no_drawing_code():
    script = (
        "import sys, linquery; linquery.verify(linquery.explore(max, 2));"
        "assert not {'linquery.display.latex', 'linquery.display.svg'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
