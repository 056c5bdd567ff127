"""A tree as a Graphviz digraph. Users' names appear only inside quoted labels."""

from __future__ import annotations

from collections.abc import Iterator

from linquery.algebra.forms import Form, from_terms
from linquery.algebra.inequalities import Inequality
from linquery.algebra.packed import definitions_in, unpack
from linquery.display.diagram import candidates, kind_of, label, outcomes
from linquery.display.notation import TEXT
from linquery.support.names import printable
from linquery.trees.files.writing import Numbering
from linquery.trees.structure import Structure

_LONGEST = 300  # characters of a label; Graphviz makes a node as wide as its label
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
_SHAPES = {
    "leaf": "shape=box",
    "open": "shape=circle, style=dashed",
    "impossible": "shape=plaintext, fontcolor=gray",
}

_MULTIPLIED_OUT = 1000
"""Labels multiply out up to so many definitions. More are named d0, d1, …, and get notes."""


def dot_lines(tree: Structure) -> Iterator[str]:
    """The lines of the file."""
    yield "digraph tree {"
    yield '  node [fontname="Helvetica"]; edge [fontname="Helvetica"];'
    if tree.root < 0:
        yield _end(tree, "root", tree.root)
    symbols = Numbering(tree.dimension)
    named = len(definitions_in(tree.forms)) > _MULTIPLIED_OUT

    def spell(j: int) -> str:
        return TEXT.symbol(j, tree.names) if j < tree.dimension else f"d{j - tree.dimension}"

    def written(form: Form) -> str:
        return TEXT.sum(symbols.terms(form), spell)

    for node, k in enumerate(tree.query):
        if k is None:
            word, values = candidates(tree, node)
            spelled = (written(v) if named else v.format(tree.names) for v in values)
            asked = f"{word} of {', '.join(spelled)}"
        else:
            form = unpack(tree.forms[k])
            asked = f"{written(form)} <= 0" if named else Inequality(form).format(tree.names)
        yield f"  n{node} [label={_quoted(asked)}];"
        for answer, child in outcomes(tree, node).items():
            name = f"n{child}" if child >= 0 else f"n{node}_{answer.lstrip('#')}"
            if child < 0:
                yield _end(tree, name, child)
            yield f'  n{node} -> {name} [label="{answer}"];'
    for definition, j in symbols.items():
        meaning = written(from_terms(definition.terms))
        yield f"  {spell(j)} [label={_quoted(f'{spell(j)} = {meaning}')}, shape=note];"
    yield "}"


def _end(tree: Structure, name: str, reference: int) -> str:
    kind = kind_of(tree, reference)
    words = "?" if kind == "open" else label(tree, reference, TEXT)
    return f"  {name} [label={_quoted(words)}, {_SHAPES[kind]}];"


def _quoted(text: str) -> str:
    text = text if len(text) <= _LONGEST else text[:_LONGEST] + "…"
    return f'"{printable(text).translate(_ESCAPES)}"'
