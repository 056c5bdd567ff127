"""Which display belongs to which of this package's objects. See `support.printing`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.display.cells import cell_display
from linquery.display.latex import TYPESET
from linquery.display.notation import TEXT, Notation
from linquery.display.outline import tree_display
from linquery.display.programs import program_display, program_size
from linquery.display.queries import path_display, query_display
from linquery.display.regions import region_display, region_summary
from linquery.display.results import leaf_display, leaf_summary
from linquery.display.runs import replay_display, report_markdown, run_display
from linquery.display.tree_picture import tree_svg
from linquery.program import Program
from linquery.regions.table import Region
from linquery.replaying.result import Replay
from linquery.running.path import Path, Query
from linquery.support.printing import register
from linquery.trees.cells import Cell
from linquery.trees.report import Report
from linquery.trees.structure import Leaf
from linquery.trees.tracing import Run
from linquery.trees.tree import Tree

T = TypeVar("T")


def register_display(
    kind: type[T], display: Callable[[T, Notation], str], **others: Callable[[T], str]
) -> None:
    """Register one display as both the text and the Markdown of a class, and any other printers."""
    register(
        kind,
        text=lambda thing: display(thing, TEXT),
        markdown=lambda thing: display(thing, TYPESET),
        **others,
    )


register(Form, summary=TEXT.form, latex=lambda form: TYPESET.math(TYPESET.form(form)))
register(
    Inequality, summary=TEXT.inequality, latex=lambda one: TYPESET.math(TYPESET.inequality(one))
)
register(Tree, text=tree_display, svg=tree_svg)
register(Report, markdown=report_markdown)
register_display(Program, program_display, summary=lambda one: f"<Program: {program_size(one)}>")
register_display(Leaf, leaf_display, summary=lambda leaf: f"<Leaf: {leaf_summary(leaf)}>")
register_display(Path, lambda path, notation: path_display(path, None, notation))
register_display(Query, query_display)
register_display(Cell, cell_display)
register_display(Region, region_display, summary=region_summary)
register_display(Run, run_display)
register_display(Replay, replay_display)
