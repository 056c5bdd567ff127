"""All the frames of a run as one document."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from linquery.display.latex import TYPESET, Typeset
from linquery.display.notation import TEXT, Notation
from linquery.errors import InputError
from linquery.support.text import counted
from parametric.solution import Solution
from parametric.stepping.frames import Frame
from parametric.stepping.narrators import narrator
from parametric.stepping.recording import Searched

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}
\raggedright"""


class _Latex(Typeset):
    """The formulas of `Typeset` with LaTeX around them."""

    def strong(self, text: str) -> str:
        return rf"\textbf{{{text}}}"

    def bullets(self, items: Iterable[str]) -> str:
        return "\n".join(
            [r"\begin{itemize}", *(rf"\item {item}" for item in items), r"\end{itemize}"]
        )


_NOTATIONS: dict[str, Notation] = {"markdown": TYPESET, "latex": _Latex(), "text": TEXT}


def transcript(solution: Searched, frames: Sequence[Frame], markup: str) -> str:
    """The frames one after the other, and then the outcome of the whole run."""
    if markup not in _NOTATIONS:
        raise InputError(f'there is no markup "{markup}": use {", ".join(_NOTATIONS)}')
    n = _NOTATIONS[markup]
    parts = [*(narrator(frame, n).entry() for frame in frames), _outcome(solution, n)]
    if markup == "latex":
        parts = [_PREAMBLE, *parts, r"\end{document}"]
    return n.page(*parts) + "\n"


def _outcome(solution: Searched, n: Notation) -> str:
    if not isinstance(solution, Solution):
        return f"{n.strong('Result.')} The search made {counted(solution.stats.tests, 'test')}."
    form, value = solution.objective_form, solution.objective
    if form is None or value is None:
        text = f"The program is {solution.status}."
    else:
        which = "After rounding to integers, the" if solution.program.integer else "The"
        text = (
            f"{which} optimal value is {n.math(n.form(form, solution.program.names))}, "
            f"which is {n.math(n.number(value))} for these costs."
        )
    asked = counted(solution.stats.queries, "query", "queries")
    return f"{n.strong('Result.')} {text} The oracle answered {asked}."
