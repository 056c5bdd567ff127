"""What a solver or a function returns, and the leaves that hold it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from linquery.algebra.forms import Form
from linquery.display.notation import LINES, TERMS, TEXT, Names, Notation
from linquery.display.values import result_formula, variable_name
from linquery.monitor import Stats
from linquery.program import Answer, Program, Vector
from linquery.running.results import evaluate
from linquery.support.text import clipped, counted
from linquery.trees.structure import Leaf

_SUMMARY = 70  # characters, so that a leaf's repr is one line


def answer_display(
    answer: Answer, c: Vector, program: Program | None, names: Names, notation: Notation
) -> str:
    """The status, the objective at c and as a form, the variables, and the certificate.

    c and `names` are those of the symbols of its forms: the costs, or the parameters.
    """
    heading = notation.strong(answer.status.capitalize())
    if answer.objective is not None:
        heading += f", objective {notation.math(notation.value(answer.objective.evaluate(c)))}"
    return notation.page(
        heading,
        _on_cell("the objective", answer.objective, names, notation),
        _variables(answer, program.names if program else None, notation),
        _multipliers(answer, c, program, names, notation),
        f"Proof: {notation.prose(answer.proof)}" if answer.proof else "",
    )


def work_display(stats: Stats, function: str = "the Lagrangian") -> str:
    """The counters of a run."""
    if stats.evaluations and not (stats.rounds or stats.tests):  # a warm start, which asks nothing
        return f"{counted(stats.evaluations, 'pricing')} of all variables"
    queries = counted(stats.queries, "query", "queries")
    parts = (
        (stats.queries or not stats.tests, f"{queries} in {counted(stats.rounds, 'round')}"),
        (stats.tests, counted(stats.tests, "test")),
        (stats.evaluations, f"{counted(stats.evaluations, 'evaluation')} of {function}"),
    )
    return ", ".join(text for is_shown, text in parts if is_shown)


def leaf_display(leaf: Leaf, notation: Notation) -> str:
    """The result at the witness. A leaf knows no names, so variables and rows go by index."""
    costs = notation.listed(map(notation.number, leaf.witness), len(leaf.witness), "cost")
    return notation.page(
        f"Leaf reached by {notation.math(f'c = ({costs})')}",
        result_display(leaf.result, leaf.witness, None, None, notation),
    )


def leaf_summary(leaf: Leaf) -> str:
    """The result in a few words."""
    return clipped(result_formula(leaf.result, None, TEXT), _SUMMARY)


def result_display(
    symbolic: Any, c: Vector, program: Program | None, names: Names, notation: Notation
) -> str:
    """An `Answer` or a function's result, at c and on the whole cell."""
    if isinstance(symbolic, Answer):
        return answer_display(symbolic, c, program, names, notation)
    return function_display(evaluate(symbolic, c), symbolic, names, notation)


def function_display(result: Any, symbolic: Any, names: Names, notation: Notation) -> str:
    """The value of a function, and its forms if it has any."""
    return notation.page(
        f"{notation.strong('Result')}: {notation.math(result_formula(result, names, notation))}",
        _on_cell("it", None if result == symbolic else symbolic, names, notation),
    )


def _on_cell(subject: str, symbolic: Any, names: Names, notation: Notation) -> str:
    if symbolic is None:
        return ""
    formula = notation.math(result_formula(symbolic, names, notation))
    return f"On the whole cell {subject} is {formula}"


def _variables(answer: Answer, names: Names, notation: Notation) -> str:
    x, ray = answer.x or (), answer.ray
    shown = [j for j, value in enumerate(x) if len(x) <= LINES or value or (ray and ray[j])]
    rows = (
        (
            notation.math(notation.variable(variable_name(j, names))),
            notation.math(notation.value(x[j])),
            notation.math(notation.value(ray[j])) if ray else "",
        )
        for j in shown
    )
    zeros = len(x) - len(shown)
    return notation.page(
        notation.table(("variable", "value", "improving ray"), rows, len(shown)),
        f"{counted(zeros, 'variable')} at 0 not listed." if zeros else "",
    )


def _multipliers(
    answer: Answer, c: Vector, program: Program | None, names: Names, notation: Notation
) -> str:
    """The duals or the Farkas multipliers; among many rows, only those that are not zero."""
    forms = answer.duals or [Form(constant=y) for y in answer.farkas or ()]
    shown = [i for i, form in enumerate(forms) if len(forms) <= LINES or form]

    def rows() -> Iterator[tuple[str, str, str]]:
        for i in shown:
            form = notation.form(forms[i], names, TERMS // 2)
            yield (
                notation.math(notation.name(program.rows[i].name if program else str(i))),
                notation.math(notation.value(forms[i].evaluate(c))),
                "" if forms[i].is_constant else notation.math(form),
            )

    header = ("row", "dual" if answer.duals else "Farkas multiplier", "on the whole cell")
    return notation.table(header, rows(), len(shown))
