"""Small files in the manner of each writer, with the optimum that it means."""

import pytest

from blockopt import solve

pytestmark = pytest.mark.filterwarnings("error")

GUROBI = (
    "\\ Model plan\n\\ LP format - for model browsing. Use MPS format to capture full detail.\n"
)
PULP = "\\* plan *\\\n"
SCIP = "\\ SCIP STATISTICS\n\\   Problem name     : plan\n"
HIGHS = "\\ File written by HiGHS .lp file handler\n"
GLPK = "* Problem:\n* Non-zeros:  2\n* Format:     Free MPS\n*\n"
CONSTANT = "NAME\nROWS\n N o\n G r\nCOLUMNS\n x o 1 r 1\nRHS\n RHS1 o 7 r 2\nENDATA\n"


def pulp_mps(cost, one, three):
    return (
        "*SENSE:Maximize\nNAME          plan\nROWS\n N  OBJ\n L  cap\nCOLUMNS\n"
        f"    x         cap        {one}\n    x         OBJ       {cost}\n"
        f"RHS\n    RHS       cap        {three}\nBOUNDS\nENDATA\n"
    )


PULP_3 = pulp_mps(" 5.000000000000e+00", "1.000000000000e+00", "3.000000000000e+00")
PULP_4 = pulp_mps("-5.000000000000e0", "1.000000000000e-1", "3.000000000000e-1")
SAMPLES = {
    "pulp 3": (PULP_3, 15),
    "pulp 4": (PULP_4, 15),
    "pulp 4 with objsense": (PULP_4.replace("*SENSE:Maximize", "OBJSENSE\n MAX"), 0),
    "pulp 4 minimising": (PULP_4.replace("Maximize", "Minimize"), -15),
    "pulp's lists": (
        PULP + "Maximize\nOBJ: bin + end + 2 gen + z\nSubject To\n_C1: 2 bin + 2 z <= 3\n"
        "_C2: 2 end <= 5\nBounds\n 0 <= bin\n 0 <= end\n 0 <= z\nGenerals\nbin\nend\nz\n"
        "Binaries\ngen\nEnd\n",
        5,
    ),
    "pulp 4's names": (
        PULP + "Maximize\nOBJ: 2 to_New-York + 2020_sales\nSubject To\n"
        "a->b: to_New-York + 2020_sales <= 4\nEnd\n",
        8,
    ),
    "gurobi": (
        GUROBI + "Maximize\n  x[-1] + 2 A-B + v(p/q) + 4 Constant\nSubject To\n"
        " rg: x[-1] + A-B + Rgrg = 4\n c[-1]: v(p/q) <= 1.5\n none: <= 2\nBounds\n"
        " -infinity <= x[-1] <= 3\n A-B <= 3\n Rgrg <= 3\n Constant = 1\nGenerals\n v(p/q)\nEnd\n",
        12,
    ),
    "gurobi, edited": (GUROBI + "Maximize\n x+2y\nSubject To\n x+y<=4\nEnd\n", 8),
    "cplex": (
        "\\ENCODING=ISO-8859-1\n\\Problem name: plan\n\nMinimize\n obj1: x(m1)#0 - b + 7\n"
        "Subject To\n r: x(m1)#0 + b - Rgr  = 8\nBounds\n -Inf <= x(m1)#0 <= 3\n 0 <= b <= 1\n"
        "-7 <= Rgr <= 0\nBinaries\n b \nEnd\n",
        6,
    ),
    "scip": (
        SCIP + "Maximize\n Obj: +1 a-b +2 c +7\nSubject to\n r_lhs: +1 a-b +1 c >= +1\n"
        " r_rhs: +1 a-b +1 c <= +8\nBounds\n 0 <= c <= 1\n a-b free\nBinaries\n c\nEnd\n",
        16,
    ),
    "highs": (
        HIGHS + "max\n obj: +1 x +1 gen \nst\n r: +2 x <= +5\nbounds\n gen <= 0.5\n"
        "bin\ngen\n x\nsemi\nend\n",
        2.5,
    ),
    "cbc": (
        "\\Problem name: \n\nMinimize\nOBJROW: - x + y\nSubject To\nr:  x <= 9\ns:  y >= -4\n"
        "Bounds\nx <= 3\n x Free\ny <= -1\n y Free\nIntegers\nx y \nEnd\n",
        -7,
    ),
    "glpk's constant": (GLPK + CONSTANT, 9),
    "the others' constant": (CONSTANT, -5),
}


@pytest.mark.parametrize("writer", SAMPLES)
def test_the_optimum_is_the_one_meant(parse, writer):
    text, optimum = SAMPLES[writer]
    assert float(solve(parse(text)).objective) == optimum


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (PULP_4.replace("3.000000000000e-1", "3.000000000000e-01"), 1, "PuLP 3 means to maximise"),
        ("*SENSE:Minimize\n* was:\n" + PULP_3, 3, "costs are minimised, or ask to maximise"),
        (PULP_3.replace("NAME", "*SENSE:Minimize\nNAME"), 1, "minimised, or ask to maximise"),
        (CONSTANT + "*SENSE:Maximize\n", 10, "minimised, or ask to maximise"),
        (CONSTANT.replace("ROWS", "*SENSE:Maximize\nROWS"), 2, "minimised, or ask to maximise"),
        (pulp_mps(*["1.000000000000e-10"] * 3), 1, "PuLP 4, which negates them"),
        (GUROBI + "Maximize\n a + a-b\nEnd", 4, '"a-b" may be one name or an expression'),
        (GUROBI + "Maximize\n 2x\nSubject To\n 3x <= 1\nEnd", 4, "one name or an expression"),
        (GUROBI + "Maximize\n 2*x\nEnd", 4, "one name or an expression"),
        (GUROBI + "Maximize\n x + 2 x\nEnd", 4, '"x" may be one variable or two'),
        (GUROBI + "Maximize\nSubject To\n r: x + Rgr = 1\n r: y + Rgr = 2\nEnd", 6, "one range"),
        ("NAME\nROWS\n N a 2 1 1e-06 0\n N b 1 1 1e-06 0\nENDATA", 3, "several objectives"),
        ("NAME\nROWS\n N OBJ\n L OBJ\nENDATA", 4, "may belong to either"),
    ],
)
def test_what_has_no_single_reading(parse, refused, text, line, cause):
    refused(lambda: parse(text), line, cause)
