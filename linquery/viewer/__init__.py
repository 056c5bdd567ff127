"""A tree as one HTML page that works offline.

The page holds the text of the tree's file, which its scripts read as docs/tree-format.md defines
it, and a few extras: names of blocks, assumptions, and the conditions of certificates. With those
it can say that a stored x is optimal where c leaves the recorded path. They come from the checker,
so that no verdict rests on rules in the scripts.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from linquery.algebra.forms import Form, combine
from linquery.algebra.packed import pack
from linquery.certificates.steps import Listing
from linquery.checker.answers import check_numbers, conditions
from linquery.checker.rejection import Rejected
from linquery.display.diagram import caption
from linquery.display.pages import assembled
from linquery.errors import LimitError
from linquery.outputs.named import assumed
from linquery.program import Answer, Program, Vector
from linquery.support.garbage import paused_gc
from linquery.trees.files.writing import Numbering, definitions_text, entries, forms_text, tree_text
from linquery.trees.structure import Leaf, Structure

__all__ = ["page"]

_SCRIPTS = (
    "rationals",
    "definitions",
    "tree",
    "widgets",
    "formulas",
    "solutions",
    "phases",
    "outline",
    "geometry",
    "map",
    "drawing",
    "model",
    "certificates",
    "commands",
    "steps",
    "proofs",
    "costs",
    "details",
    "main",
)
_MOST_LEAVES = 100  # whose conditions the page holds; each is tried at every change of c
_MOST_CONDITIONS = 300_000  # of all together, so that the page is not much longer than the file


def page(tree: Structure, file_name: str | None = None) -> str:
    """An interactive page that shows what a tree says. `verify` checks that.

    Parameters:
        tree: any tree.
        file_name: of its file, for the `replay` commands. Without it they are lines of Python.
    Returns: the HTML text, which needs no other file.
    Cost: linear in the tree.

    >>> import linquery
    >>> page(linquery.explore(sorted, 3)).startswith("<!DOCTYPE html>")
    True
    """
    with paused_gc():
        data = f'{{"file":{"".join(tree_text(tree))},"extras":{_extras_text(tree, file_name)}}}'
        return assembled(__name__, _SCRIPTS, data, caption=caption(tree))


def _extras_text(tree: Structure, file_name: str | None) -> str:
    """The extras as a JSON object. The conditions' forms have definitions of their own."""
    names = getattr(getattr(tree, "solver", None), "block_names", list)
    blocks: list[str] = names() if any(block is not None for block in tree.block) else []
    symbols = Numbering(tree.dimension)
    certificates = ",".join(_certificates(tree, symbols))
    return (
        f'{{"blocks":[{entries(blocks)}],"certificates":[{certificates}],'
        f'"assumptions":[{entries(assumed(tree.program, tree.settings))}],'
        f'"fileName":{entries([file_name])},"definitions":[{",".join(definitions_text(symbols))}]}}'
    )


def _certificates(tree: Structure, symbols: Numbering) -> Iterator[str]:
    program, room = tree.program, _MOST_CONDITIONS
    if program is None or tree.complete or program.unlisted_hulls:
        return
    leaves = ((k, end.result) for k, end in enumerate(tree.ends) if isinstance(end, Leaf))
    proved = ((k, one) for k, one in leaves if _has_conditions(one))
    for k, answer in islice(proved, _MOST_LEAVES):
        with suppress(LimitError, Rejected):
            check_numbers(program, answer, tree.parameters)
            found = list(islice(conditions(program, answer, tree.parameters), room + 1))
            if (room := room - len(found)) < 0:
                return
            forms = forms_text(list(dict.fromkeys(pack(one.form) for one in found)), symbols)
            needed = entries([tree.parameters is None and _are_needed(program, answer)])
            yield f'{{"end":{k},"needed":{needed},"conditions":[{",".join(forms)}]}}'


def _has_conditions(answer: Answer) -> bool:
    """Whether it is optimal wherever its conditions hold. A region's corners give none."""
    return answer.status == "optimal" and answer.corners is None and not answer.lacks_certificate


def _are_needed(program: Program, answer: Answer) -> bool:
    """Whether x is optimal only if its conditions hold.

    That is so if they compare it with all points, or if no other duals could do: the tight rows are
    as many as the variables between their bounds, and give those the reduced cost 0 for every c.
    """
    if answer.certificate is not None:
        return isinstance(answer.certificate.root, Listing)
    if program.integer or program.hulls or answer.x is None or answer.duals is None:
        return False
    x: Vector = answer.x
    tight = [row.activity(x) in (row.lower, row.upper) for row in program.rows]
    ends = zip(program.lower, program.upper)
    reduced = {j: Form.cost(j) for j, bounds in enumerate(ends) if x[j] not in bounds}
    if sum(tight) != len(reduced) or any(
        y for y, is_tight in zip(answer.duals, tight) if not is_tight
    ):
        return False
    for row, dual in zip(program.rows, answer.duals):
        for j in row.terms.keys() & reduced.keys():
            reduced[j] = combine([-row.terms[j]], [dual], reduced[j])
    return not any(reduced.values())
