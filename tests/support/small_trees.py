"""Small trees, and the two judges of a tree: z3 and the tree's own file."""

import z3

from blockopt.solver import ModelSolver
from linquery import Tree
from linquery.program import Program, Row
from linquery.trees.files.writing import tree_text

PLAN = Program(
    ("a", "b", "c"),
    (0, 0, -1),
    (1, 2, None),
    (Row("mix", {0: 2, 1: 1, 2: 1}, 1, 3), Row("gap", {0: 1, 1: -1}, None, 0)),
    offset=7,
)


def explored(program, method="auto", **options):
    solver = ModelSolver(program, method=method)
    return Tree.empty(solver, program=program, **options).explore()


def text_of(tree):
    return "".join(tree_text(tree))


def z3_verdict(tree, **options):
    solver = z3.Solver()
    solver.from_string(tree.export("smt2", **options))
    return str(solver.check())
