"""The course runs, gives the outputs that are stored, and its prose is true of them.

A Markdown cell's metadata may hold `claims`: phrases of its text, each with a Python expression
that must be true at that place.
"""

import re
import sys
from contextlib import nullcontext
from fractions import Fraction
from itertools import product
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parents[1] / "notebooks"
COURSE = sorted(FOLDER.glob("[0-9]*.ipynb"))
ALL = sorted(FOLDER.glob("*.ipynb"))


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def outputs(cells):
    return [output for cell in cells for output in cell.get("outputs", [])]


def contents(cell):
    """What it prints, and its other outputs. A picture only has to be there, since fonts vary."""
    printed = "".join(output.get("text", "") for output in outputs([cell]))
    shown = [output["data"] for output in outputs([cell]) if "data" in output]
    return printed, ["picture" if "image/png" in data else data["text/plain"] for data in shown]


def assert_clean(notebook):
    for output in outputs(notebook.cells):
        assert output.output_type != "error" and output.get("name") != "stderr", output


def test_there_are_eight():
    assert [path.name[:2] for path in COURSE] == [f"{k}_" for k in range(1, 9)]


@each(ALL)
def test_runs_as_stored_and_its_claims_hold(path, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    stored, notebook = nbformat.read(path, 4), nbformat.read(path, 4)
    for k, cell in enumerate(notebook.cells):
        if claims := cell.metadata.get("claims"):
            assert all(phrase in cell.source for phrase in claims)
            checks = (f"assert {test}, {phrase!r}" for phrase, test in claims.items())
            notebook.cells[k] = nbformat.v4.new_code_cell("\n".join(checks))
    # With no folders of kernels to search, "python3" is the interpreter that runs the tests.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, km=manager, resources={"metadata": {"path": FOLDER}})
    client.execute(cleanup_kc=True)
    assert_clean(notebook)
    # The first shows the comparisons of Python's own sort, which are others from 3.13 on, and an
    # error that quotes an expression, where 3.10 knows only the line.
    if path != COURSE[0] or (3, 11) <= sys.version_info < (3, 13):
        assert list(map(contents, notebook.cells)) == list(map(contents, stored.cells))


@each(COURSE)
def test_each_figure_in_the_prose_is_an_input_or_has_a_claim(path):
    cells = nbformat.read(path, 4).cells
    figures = re.compile(r"(?<![\w^{/.])(\d+/\d+|\d\d+)\b").findall
    inputs = {one for cell in cells if cell.cell_type == "code" for one in figures(cell.source)}
    for cell in cells:
        if cell.cell_type == "markdown" and not re.search(r"\*\*\d[a-z]\.?\*\*", cell.source):
            text = re.sub(r"(Theorem|Corollary) \d+", "", cell.source)
            claimed = figures(" ".join(cell.metadata.get("claims", {})))
            assert set(figures(text)) <= {*inputs, *claimed}, text


@each(ALL)
def test_is_stored_ready_to_read(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert_clean(notebook)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    text = path.read_text(encoding="utf-8")
    assert len(text) < 1_000_000
    assert "ipykernel_" not in text and "site-packages" not in text
    for cell in notebook.cells:
        for target in re.findall(r"\]\(([\w./]+\.(?:ipynb|md))\)", cell.source):
            assert (FOLDER / target).is_file()


def test_the_gallery_has_the_published_results():
    shown = str(list(map(contents, nbformat.read(FOLDER / "gallery.ipynb", 4).cells)))
    published = ["7/6 at", "11/9 at", "[7, 10, 13]", "[2, 6, 32, 370]", "rounding: 2 ", "gap: 6/5"]
    assert [result for result in published if result not in shown] == []
    assert shown.count("3/2 at") == shown.count("the claim holds") == 2
    assert shown.count("<Report: proved, complete") == 3


def run_cells(number, namespace, first, last):
    """Run the code of a notebook, from the cell with one piece of text to that with another."""
    cells = nbformat.read(COURSE[number - 1], 4).cells
    sources = [cell.source for cell in cells if cell.cell_type == "code"]
    start, end = (next(k for k, s in enumerate(sources) if text in s) for text in (first, last))
    exec("\n".join(sources[start : end + 1]), namespace)
    return namespace


@pytest.fixture
def student(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.chdir(FOLDER)


def test_what_notebook_2_prints_is_true_of_every_budget(student, capsys):
    data = run_cells(2, {}, "import", "import")
    data["draw_graph"] = lambda *_: None
    trips = {0: [(0, 0)]}
    for (start, end), time, toll in zip(data["roads"], data["minutes"], data["tolls"]):
        trips.setdefault(end, []).extend((m + time, t + toll) for m, t in trips[start])
    for budget in (0, *range(10, 21), 25, 40):
        means = [m for m, t in trips[7] if t <= budget]
        for (m, t), (n, u) in product(trips[7], repeat=2):
            means += [m + Fraction((n - m) * (budget - t), u - t)] if t < budget < u else []
        with nullcontext() if means else pytest.raises(AssertionError, match="no route"):
            data["budget"] = budget
            run_cells(2, data, "def total", "parametric.minimize")
        printed = capsys.readouterr().out
        if means:
            assert f"beats {min(means)} minutes" in printed and 0 <= data["share"] <= 1
            assert f": {min(means)} minutes on average" in printed
            assert data["found"].value == -min(means)
        else:
            assert "no route is within the budget" in printed and "minutes" not in printed


def test_notebook_3_finds_no_minimum_for_a_basket_that_cannot_be_filled(student):
    data = run_cells(3, {}, "import", "import") | {"room": [30, 8]}
    with pytest.raises(ValueError, match="falls for ever"):
        run_cells(3, data, "class Number", "def search")


def test_notebook_4_puts_no_price_on_capacity_that_is_left_over(student):
    data = run_cells(4, {}, "import", "def guest")
    data |= {"capacity": 400, "menus": data["menus"][:5]}
    run_cells(4, data, "def batched_search", "minimize(lagrangian")
    assert data["best_price"] == 0 and data["found"].point == (0,)
    data["capacity"] = 1
    with pytest.raises(ValueError, match="falls for ever"):
        run_cells(4, data, "def batched_search", "def batched_search")
