"""The outcomes of tracing, replaying and verifying."""

from __future__ import annotations

from linquery.display.latex import TYPESET
from linquery.display.notation import Notation
from linquery.display.queries import path_display
from linquery.display.results import function_display, result_display, work_display
from linquery.replaying.result import WAYS, Replay
from linquery.support.text import counted
from linquery.trees.report import Report
from linquery.trees.tracing import Run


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
