"""What a solver or a function returns: as one formula, and in full."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from gmpy2 import mpq

from linquery.algebra.forms import Form
from linquery.display.notation import LINES, TERMS, Names, Notation
from linquery.monitor import Stats
from linquery.program import Answer, Program, Vector
from linquery.running.results import Raised, evaluate
from linquery.support.text import counted

_NESTING = 4  # levels of containers; deeper ones would get no room of their own


def result_formula(data: Any, names: Names, notation: Notation) -> str:
    """The result in Python's syntax, or the status or non-zero variables of an `Answer`.

    >>> from linquery.display.notation import TEXT
    >>> result_formula({"best": [Form.cost(1), mpq(1, 2)], 2: {None}}, ["a", "b"], TEXT)
    "{'best': [c[b], 1/2], 2: {None}}"
    """
    if not isinstance(data, Answer):
        return _data(data, names, notation, _NESTING, 2 * TERMS)
    if data.status != "optimal" or data.x is None:
        return notation.words(data.status)
    return point_formula(data.x, names, notation)


def point_formula(x: Vector, names: Names, notation: Notation) -> str:
    """The first variables that are not zero, with their values."""
    used = [j for j, value in enumerate(x) if value]
    values = (
        f"{notation.variable(_variable_name(j, names))} = {notation.number(x[j])}" for j in used
    )
    return notation.listed(values, len(used), "variable") or notation.words("every variable is 0")


def _data(data: Any, names: Names, notation: Notation, depth: int, room: int) -> str:
    """`room` items are shown; each gets a share of it for its own items."""
    if isinstance(data, Form):
        return notation.form(data, names, min(room, TERMS))
    if isinstance(data, Raised):
        return notation.words("raises ") + notation.name(data.type)
    if type(data) in (int, mpq):
        return notation.number(data)
    if not isinstance(data, (list, tuple, dict, set, frozenset)):
        return notation.name(repr(data))
    if not depth:
        return notation.words("…")
    share = max(3, 2 * room // max(1, len(data))) if len(data) > 2 else room

    def spell(item: Any) -> str:
        return _data(item, names, notation, depth - 1, min(room, share))

    if isinstance(data, dict):
        items = [spell(key) + notation.words(": ") + spell(data[key]) for key in islice(data, room)]
    else:
        items = list(map(spell, islice(data, room)))
    if isinstance(data, (set, frozenset)):
        items.sort(key=lambda text: (len(text), text))
    inside = notation.listed(items, len(data), "item", room)
    if isinstance(data, (list, tuple)):
        return f"[{inside}]" if isinstance(data, list) else f"({inside})"
    return inside.join(notation.braces)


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
            notation.math(notation.variable(_variable_name(j, names))),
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


def _variable_name(j: int, names: Names) -> str:
    """The name of a variable, or x0, x1, … where names are not known."""
    return f"x{j}" if names is None else names[j]
