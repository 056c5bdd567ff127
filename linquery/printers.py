"""This package's objects, for a terminal and for Jupyter. See `support.printing`.

The longer displays, and the parts that all are made of, are in `linquery.display`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.display.diagram import asker
from linquery.display.latex import TYPESET
from linquery.display.notation import LINES, TEXT, Names, Notation
from linquery.display.outline import tree_display
from linquery.display.programs import program_display, program_size
from linquery.display.results import function_display, result_display, result_formula, work_display
from linquery.display.svg import tree_svg
from linquery.program import Answer, Program
from linquery.regions.table import Region
from linquery.replaying.result import WAYS, Replay
from linquery.running.path import Path, Query
from linquery.support.printing import register
from linquery.support.text import clipped, counted
from linquery.trees.cells import Cell
from linquery.trees.report import Report
from linquery.trees.structure import Leaf
from linquery.trees.tracing import Run
from linquery.trees.tree import Tree

T = TypeVar("T")
_SUMMARY = 70  # characters, so that a leaf's repr is one line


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


def query_display(query: Query, notation: Notation) -> str:
    """The question, its answer and who asked."""
    question, answer, who = _query_parts(query, None, notation)
    return f"{question}? {notation.strong(answer)}" + (f" (asked by {who})" if who else "")


def path_display(path: Path, names: Names, notation: Notation) -> str:
    """The length of a path and its first queries."""
    rows = ((str(k), *_query_parts(query, names, notation)) for k, query in enumerate(path))
    return notation.page(
        f"{counted(len(path), 'query', 'queries')} in {counted(len(path.ends), 'round')}",
        notation.table(("", "query", "answer", "asked by"), rows, len(path)),
    )


def _query_parts(query: Query, names: Names, notation: Notation) -> tuple[str, str, str]:
    question = notation.math(notation.inequality(Inequality(query.form), names))
    return question, "yes" if query.answer else "no", notation.prose(asker(query.step, query.block))


def cell_display(cell: Cell, notation: Notation) -> str:
    """The first inequalities and fixed costs of a cell."""
    names, fixed = cell.names, cell.fixed
    formulas = [notation.inequality(stated, names) for stated in cell.inequalities[:LINES]]
    if (rest := len(cell.inequalities) - LINES) > 0:
        formulas.append(notation.omitted(rest, "condition"))
    if fixed:
        values = (f"{notation.symbol(j, names)} = {notation.number(fixed[j])}" for j in fixed)
        formulas.append(notation.listed(values, len(fixed), "fixed cost", 4))
    if not formulas:
        return f"{notation.strong('Cell')}: all cost vectors"
    system = notation.system([("", formula, "") for formula in formulas])
    return notation.page(f"{notation.strong('Cell')}: the cost vectors with", system)


def region_summary(region: Region) -> str:
    """A region's optimal value or result, and its first conditions, in one line."""
    value, names = region.objective, region._cell.names
    if isinstance(region.result, Answer):
        what = region.status if value is None else f"objective {TEXT.form(value, names)}"
    else:
        what = f"result {clipped(result_formula(region.result, names, TEXT), _SUMMARY)}"
    conditions = TEXT.conditions(region.where, names)
    where = TEXT.listed(conditions, len(conditions), "condition", 4)
    return f"<Region: {what}, {f'where {where}' if where else 'everywhere'}>"


def region_display(region: Region, notation: Notation) -> str:
    """A region's optimal value and solution, or its result, and its conditions."""
    result, names = region.result, region._cell.names
    if isinstance(result, Answer):
        heading = notation.strong(result.status.capitalize())
    else:
        heading = function_display(result, result, names, notation)
    if region.objective is not None:
        value = notation.math(notation.form(region.objective, names))
        point = notation.math(result_formula(result, region._variables, notation))
        heading += f", objective {value}, with {point}"
    if not (lines := [("", one, "") for one in notation.conditions(region.where, names)]):
        return f"{heading}, everywhere"
    return notation.page(f"{heading}, where", notation.system(lines))


def leaf_display(leaf: Leaf, notation: Notation) -> str:
    """The result at the witness. A leaf knows no names, so variables and rows go by index."""
    costs = notation.listed(map(notation.number, leaf.witness), len(leaf.witness), "cost")
    return notation.page(
        f"Leaf reached by {notation.math(f'c = ({costs})')}",
        result_display(leaf.result, leaf.witness, None, None, notation),
    )


def leaf_summary(leaf: Leaf) -> str:
    """The leaf's result in a few words."""
    return f"<Leaf: {clipped(result_formula(leaf.result, None, TEXT), _SUMMARY)}>"


def run_display(run: Run, notation: Notation) -> str:
    """The result and the first queries."""
    names = run._names
    result = function_display(run.result, run.symbolic, names, notation)
    doubt = notation.prose(f"Not cross-checked: {run._obstacle}") if run._obstacle else ""
    return notation.page(result, doubt, path_display(run.path, names, notation))


def replay_display(replay: Replay, notation: Notation) -> str:
    """The result, and the way that gave it."""
    tree, scenario, stats = replay._tree, replay._scenario, replay.stats
    work = {
        "path": counted(stats.queries, "query", "queries"),
        "certificate": counted(stats.queries, "condition"),
    }.get(replay.how) or work_display(stats)
    names = tree.result_names if scenario.parameters is None else tree.names
    result = result_display(replay.symbolic, scenario.vector, tree.program, names, notation)
    relaxed = ["This is about the model's relaxation."] * replay.relaxation
    assumed = map(notation.prose, (*relaxed, *replay.assumptions))
    return notation.page(result, *assumed, f"{WAYS[replay.how].capitalize()}: {work}")


def report_markdown(report: Report) -> str:
    """The verdict, what is checked, and what is not."""
    notation = TYPESET
    if report.failure is not None:
        return f"{notation.strong('Invalid')}: {notation.prose(str(report.failure))}"
    verdict = notation.strong(report.verdict.capitalize())
    parts = [f"{verdict} ({report.scope}): {notation.prose(report.statement)}"]
    for heading, lines in (("Checked:", report.proved), ("Not checked:", report.unchecked)):
        if lines:
            parts += [heading, notation.bullets(map(notation.prose, lines))]
    return notation.page(*parts)


register(Form, summary=TEXT.form, latex=lambda form: TYPESET.math(TYPESET.form(form)))
register(
    Inequality, summary=TEXT.inequality, latex=lambda one: TYPESET.math(TYPESET.inequality(one))
)
register(Tree, text=tree_display, svg=tree_svg)
register(Report, markdown=report_markdown)
register_display(Program, program_display, summary=lambda one: f"<Program: {program_size(one)}>")
register_display(Leaf, leaf_display, summary=leaf_summary)
register_display(Path, lambda path, notation: path_display(path, None, notation))
register_display(Query, query_display)
register_display(Cell, cell_display)
register_display(Region, region_display, summary=region_summary)
register_display(Run, run_display)
register_display(Replay, replay_display)
