"""The exercises of the course: their worked solutions, and answers that must not pass."""

import re
import runpy
from pathlib import Path

import nbformat
import pytest

import blockopt
import proximity
from linquery import InputError

ROOT = Path(__file__).resolve().parents[1]
check = runpy.run_path(str(ROOT / "notebooks" / "exercises.py"))["check"]


WRONG = {
    "1a": [6, 10],
    "1b": [[9, 7, 6, 8, 4], [1, 2, 30, 4, 5], [1, 2]],
    "1c": [lambda c: 0, lambda c: min(range(3), key=lambda j: (c[j] - 6) ** 2)],
    "2a": [26, "4"],
    "2b": [1, 0],
    "2c": [9],
    "2d": [[9, 7, 6, 8, 4]],
    "2e": [lambda f: min(range(-9, 9), key=f), lambda f: min(range(-99, 99), key=f)],
    "3a": [24],
    "3b": [[-1, -1, 1, -1], [1, -1, -1]],
    "3c": [144],
    "3d": [lambda lam: 5, lambda lam: max(abs(lam[0]), abs(lam[1]))],
    "4a": [lambda points, is_above: sum(map(is_above, points)), lambda *_: 0],
    "4b": [[1, 0]],
    "4c": [lambda lam: abs(lam[0] - 250) + 62750],
    "5a": [9],
    "5b": [[9, 7, 6, 7, 4], [9, 7, 6, 14, 4]],
    "5c": [lambda c: c[3] <= 54 / 5],
    "6a": [7, 3],
    "6b": [lambda profit: [1, 1, 0, 1, 0], lambda profit: [p > 0 for p in profit]],
    "6c": [lambda weights: [1, 1, 0, 1, 0]],
    "7a": [101],
    "7b": [(5, 0, -1), (0, 10, -6)],
    "7c": [[2] * 6 + [-3] * 4, [2, -3]],
    "7d": [sorted, lambda steps: [0]],
    "8a": [[[3, 0, 0], [0, 3, 0], [0, 0, 6]], [[1, 1, 1]] * 3],
    "8b": [8],
}


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_answer_does_not_pass(name):
    for answer in [*WRONG[name], None, "no idea"]:
        assert check(name, answer).right is False
    assert check(name, ...).right is None


def source(pattern):
    notebooks = (nbformat.read(path, 4) for path in sorted(ROOT.glob(f"notebooks/{pattern}")))
    return "\n".join(cell.source for notebook in notebooks for cell in notebook.cells)


def test_the_notebooks_set_these_exercises_and_leave_them_open():
    assert re.findall(r'check\("(\w+)", \.\.\.\)', source("[0-9]*.ipynb")) == list(WRONG)


def test_every_exercise_has_a_worked_solution_that_passes():
    """test_notebooks.py shows that the stored marks are those of a fresh run."""
    solutions = source("solutions.ipynb")
    worked = {
        name for bold in re.findall(r"\*\*(.*?)\.\*\*", solutions) for name in bold.split(", ")
    }
    assert worked == set(re.findall(r"\*\*(\d[a-z])\b", source("[0-9]*.ipynb"))) > set(WRONG)
    assert re.findall(r'check\("(\w+)"', solutions) == list(WRONG)
    cells = nbformat.read(ROOT / "notebooks" / "solutions.ipynb", 4).cells
    marks = "".join(one.text for cell in cells for one in cell.get("outputs", [])).splitlines()
    assert [mark[:6] for mark in marks] == ["Right."] * len(WRONG)


def test_an_unknown_exercise_is_an_error():
    with pytest.raises(InputError, match='no exercise "9z"'):
        check("9z", 1)


def test_the_library_agrees_with_the_fixed_answers():
    relaxed = blockopt.solve(blockopt.read(ROOT / "examples" / "picnic.lp"), relax=True)
    assert check("5a", blockopt.cost_ranges(relaxed)["cake"][1]).right
    family = proximity.naive_gap_family(101)
    assert check("7a", family.integer_optimum[-1] - family.naive_optimum[-1]).right
    basis = proximity.graver_basis([[1, 3, 5]])
    assert check("7b", max(basis, key=lambda g: sum(map(abs, g)))).right
    assert check("8b", proximity.elimination_forest([{i, i + 1} for i in range(15)]).depth).right
