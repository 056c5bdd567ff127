"""A tree as one HTML page that works offline.

The page holds the text of the tree's file, which its scripts read as docs/tree-format.md defines
it. Its content security policy admits those scripts and the style sheet, and nothing else.
"""

from __future__ import annotations

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from string import Template

from linquery.display.outline import caption
from linquery.support.garbage import paused_gc
from linquery.trees.structure import Structure
from linquery.trees.writing import tree_text

__all__ = ["page"]

_SCRIPTS = (
    "rationals",
    "definitions",
    "tree",
    "widgets",
    "formulas",
    "outline",
    "costs",
    "details",
    "main",
)


def page(tree: Structure) -> str:
    """An interactive page that shows what a tree says. `verify` checks that.

    Parameters:
        tree: any tree.
    Returns: the HTML text, which needs no other file.
    Cost: linear in the tree.

    >>> import linquery
    >>> page(linquery.explore(sorted, 3)).startswith("<!DOCTYPE html>")
    True
    """
    script = '"use strict";\n' + "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    style = _asset("page.css")
    with paused_gc():
        data = "".join(tree_text(tree)).replace("<", "\\u003c")  # no name can end the element
    return Template(_asset("page.html")).substitute(
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}",
        caption=caption(tree),
        style=style,
        data=data,
        script=script,
    )


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
