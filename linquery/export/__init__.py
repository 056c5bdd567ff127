"""Trees in other languages: SMT-LIB, Python, Graphviz dot and HTML; and one answer in VIPR."""

from __future__ import annotations

from linquery.checker.claims import Claim
from linquery.errors import InputError
from linquery.export.dot import dot_lines
from linquery.export.python import python_lines
from linquery.export.smt import smt_lines
from linquery.trees.structure import Structure
from linquery.viewer import page


def export(tree: Structure, kind: str, claim: Claim | None, complete: bool) -> str:
    """The text of a well-formed tree in one of the four languages."""
    if kind == "smt2":
        lines = smt_lines(tree, claim, complete)
    elif kind not in ("python", "dot", "html", "vipr"):
        raise InputError(f'cannot export to "{kind}": choose smt2, vipr, python, dot or html')
    elif claim is not None or complete:
        raise InputError("only smt2 can state a claim or completeness")
    elif kind == "html":
        return page(tree)
    else:
        lines = python_lines(tree) if kind == "python" else dot_lines(tree)
    return "".join(line + "\n" for line in lines)
