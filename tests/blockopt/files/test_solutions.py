"""Solution files. HiGHS and CBC write their own; the others are typed in their formats."""

import shutil
import subprocess
from fractions import Fraction

import highspy
import pytest

import blockopt
from linquery import InputError

MODEL = """Maximize
 obj: 3 x + 2 y - z
Subject To
 sum: 3 x + 3 y <= 4
 lead: x - y <= 0.5
 rest: z >= 0
{}End
"""
OPTIMUM = Fraction(11, 12), Fraction(5, 12), 0

TEXTS = {
    "SCIP": "solution status: optimal solution found\nobjective value:   3.58333333333333\n"
    "x   0.916666666666667 \t(obj:3)\ny   0.416666666666667 \t(obj:2)\n",
    "exact SCIP": "objective value:  43/12\nx  11/12 \t(obj:3)\ny  5/12 \t(obj:2)\n",
    "MIPLIB": "=obj= 3.58333333\nx 0.91666667\ny 0.41666667\n",
    "Gurobi": "# Solution for model obj\n# Objective value = 3.5833333333333330e+00\n"
    "x 9.1666666666666663e-01\ny 4.1666666666666663e-01\nz 0\nMPS_Rgsum 2\n",
    "Gurobi's JSON": '{ "SolutionInfo": { "Status": 2}, "Vars": [ { "VarName": "x", '
    '"X": 9.1666666666666663e-01}, { "VarName": "y", "X": "4.1666666666666663e-01"}]}',
    "sorted JSON": '{"Vars": [{"X": 0.916666667, "VarName": "x"}, '
    '{"X": 0.416666667, "VarName": "y"}], "SolutionInfo": {}}',
    "CSV": "name,value\nx,0.916666667\ny,0.416666667\n",
    "one row": "x;y;z\n0,916666667;0,416666667;0\n",
    "JSON": '{"x": "11/12", "y": 0.4166666666666667}',
}


@pytest.fixture
def judge(tmp_path):
    def judge(text=None, integer=""):
        (tmp_path / "m.lp").write_text(MODEL.format(integer))
        if text is not None:
            (tmp_path / "m.sol").write_bytes(text.encode())
        if (tmp_path / "m.sol").exists():
            return blockopt.solve(blockopt.read(tmp_path / "m.lp"), start=tmp_path / "m.sol").start

    return judge


@pytest.mark.parametrize("writer", TEXTS)
def test_formats(judge, writer):
    for text in (TEXTS[writer], "\ufeff" + TEXTS[writer].replace("\n", "\r\n")):
        assert (judge(text).verdict, judge().x) == ("optimal", OPTIMUM)


@pytest.mark.parametrize("integer", ["", "General\n y\n"])
@pytest.mark.parametrize("style", [0, 1, 4])
def test_highs(judge, tmp_path, style, integer):
    judge(integer=integer)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "m.lp"))
    highs.run()
    highs.writeSolution(str(tmp_path / "m.sol"), style)
    assert judge(integer=integer).verdict == "optimal"


@pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not on PATH")
@pytest.mark.parametrize("printing", ["normal", "rows", "all"])
def test_cbc(judge, tmp_path, printing):
    judge()
    line = ["cbc", "m.lp", "solve", "printingOptions", printing, "solution", "m.sol"]
    subprocess.run(line, cwd=tmp_path, capture_output=True, check=True)
    assert judge().x == OPTIMUM


def test_cbc_rounds_large_values_and_drops_the_spaces_of_rows(tmp_path):
    model = blockopt.build_model([1], [[3]], [10**10], row_names=["a b"])
    text = "Optimal - objective value 3333333333.3\n 0 ab 1e+10 0.33\n 0 x0 3.3333333e+09 0\n"
    (tmp_path / "m.sol").write_text(text)
    assert blockopt.solve(model, start=tmp_path / "m.sol").start.x == (Fraction(10**10, 3),)


def test_cbc_marks_what_it_finds_infeasible(judge):
    text = "Infeasible - objective value 3.00000000\n**       0 x      -1      0\n"
    assert judge(text).variables == {"x": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solution status: infeasible\nno solution available\n", r"m.sol:2: .* no point"),
        ("Model status\nInfeasible\n\n# Primal solution values\nNone\n", "no point"),
        ('{"SolutionInfo": {"Status": 3}}', "no point"),
        ("Model status\nOptimal\n# Columns 3\nx 1\n", "m.sol:3: the file ends"),
        ("# Objective value = 1\nxx 1\n", 'm.sol:2: the model has no variable "xx"'),
        ("# Objective value = 1\nx 1\nx 1\n", 'm.sol:3: "x" is given twice'),
        ("# Objective value = 1\nx nan\n", "m.sol:2: .* not a finite number"),
        ("# Objective value = 1\nx\n", "m.sol:2: expected a variable and its value"),
        ("x,y\n1,0\n0,1\n", "holds 2 points"),
    ],
)
def test_errors(judge, text, message):
    with pytest.raises(InputError, match=message):
        judge(text)


def test_solvers_respell_a_name_with_a_space(tmp_path):
    model = blockopt.build_model([1, 1], upper=1, names=["a b", "c d"])
    (tmp_path / "m.sol").write_text("objective value: 2\na_b 1\ncd 1\n")
    assert blockopt.solve(model, start=tmp_path / "m.sol").start.verdict == "optimal"
