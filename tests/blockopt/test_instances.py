"""The public models with known optima. They are not part of the project; see conftest.py."""

import csv
from fractions import Fraction

import pytest

import blockopt
import linquery


def cases(instances, wanted):
    with open(instances / "expected.csv", newline="") as table:
        rows = [row for row in csv.DictReader(table) if wanted(row["file"], row["tier"])]
    assert rows
    for row in rows:
        path = instances / row["file"]
        dec = path.with_suffix(".dec")
        yield row, blockopt.read(path, dec if dec.exists() else None)


def assert_as_expected(solution, row, column):
    if not row[column]:
        assert solution.status == row["status"], row["file"]
        return
    expected = Fraction(row[column])
    tolerance = abs(expected) / 10**9 if "." in row[column] else 0
    assert abs(solution.objective - expected) <= tolerance, row["file"]


@pytest.mark.parametrize("folder", ["blocks", "cases", "formats", "knapsack", "scheduling"])
def test_relaxations(instances, folder):
    for row, model in cases(instances, lambda file, _: file.startswith(folder)):
        solution = blockopt.solve(model, relax=True)
        assert_as_expected(solution, row, "relaxation")
        assert linquery.verify(solution.tree, model=model, relax=True), row["file"]


@pytest.mark.parametrize("method", ["megiddo", "npt"])
def test_the_papers_methods(instances, method):
    def wanted(file, tier):
        return tier == "lp" or ("pisinger" in file and "10000" not in file)

    for row, model in cases(instances, wanted):
        assert_as_expected(blockopt.solve(model, method, relax=True), row, "relaxation")


@pytest.mark.parametrize("folder", ["blocks", "cases", "formats", "knapsack", "scheduling"])
def test_integer_optima(instances, folder):
    def wanted(file, tier):
        return file.startswith(folder) and tier in ("ip", "mixed")

    for row, model in cases(instances, wanted):
        solution = blockopt.solve(model, keep_path=True)
        assert_as_expected(solution, row, "objective")
        assert linquery.verify(solution.tree, budget=0).verdict == "proved", row["file"]


@pytest.mark.parametrize("name", ["TEST0059", "N1C1W4_M", "strong_d"])
def test_real_block_models_are_solved_and_proved(real_files, name):
    for row, model in cases(real_files, lambda file, _: f"/{name}" in file):
        solution = blockopt.solve(model, keep_path=True)
        assert_as_expected(solution, row, "objective")
        assert linquery.verify(solution.tree, budget=0).verdict == "proved"


@pytest.mark.filterwarnings("ignore::blockopt.ReadWarning")
@pytest.mark.parametrize(
    "name",
    ["sc105", "blend", "recipe", "vtpbase", "boeing2", "bore3d", "agg", "atm", "retail", "gap4"],
)
def test_real_relaxations_are_solved_and_proved(real_files, name):
    for row, model in cases(real_files, lambda file, _: f"/{name}" in file):
        solution = blockopt.solve(model, relax=True)
        assert_as_expected(solution, row, "relaxation")
        assert linquery.verify(solution.tree, model=model, relax=True)
