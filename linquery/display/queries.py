"""Queries and paths."""

from __future__ import annotations

from linquery.algebra.inequalities import Inequality
from linquery.display.notation import Names, Notation
from linquery.running.algorithms import Step
from linquery.running.path import Path, Query
from linquery.support.text import counted


def asker(step: Step, block: int | None) -> str:
    """Who asked a query.

    >>> asker(Step("block"), 3), asker(Step("compare", level=1, test=2), None)
    ('block 3', 'compare, level 1, test 2')
    """
    parts = [
        "" if step.name == "block" and block is not None else step.name,
        "" if block is None else f"block {block}",
        f"level {step.level}" if step.level else "",
        f"test {step.test}" if step.test else "",
    ]
    return ", ".join(filter(None, parts))


def yes_no(answer: bool) -> str:
    """An answer as a word."""
    return "yes" if answer else "no"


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
    return question, yes_no(query.answer), notation.prose(asker(query.step, query.block))
