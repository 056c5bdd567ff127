"""Integer programs that the checker cannot enumerate, and trees that say what one likes of them."""

from dataclasses import replace

import blockopt
from linquery import Form, Tree
from linquery.program import Answer
from linquery.running.algorithms import Step
from linquery.running.path import Chain
from linquery.trees.structure import ROOT, Branch, Leaf

KNAPSACK = blockopt.build_model(range(1, 25), [[1] * 24], [12], upper=1, integer=True)
MIXED = blockopt.build_model([3, 1], [[2, 2]], [5], integer=[0], names=["p", "q"])
OPEN_ENDED = replace(MIXED, program=replace(MIXED.program, rows=()))


def optimal(*x):
    return Answer("optimal", x, Form(x))


def without_certificates(tree):
    """The tree as an earlier release wrote it."""
    tree.ends = [replace(end, result=replace(end.result, certificate=None)) for end in tree.ends]
    return tree


def tree_of(model, *leaves, query=None, costs=None):
    """One leaf (answer, witness) for all c, or one for each answer to a packed query."""
    tree = Tree.empty(None, program=model.program, costs=costs)
    tree.graft(ROOT, query and Chain([query], bytearray([1]), [Step()], [None]), Leaf(*leaves[0]))
    if query:
        tree.graft(Branch(0, False), None, Leaf(*leaves[1]))
    return tree
