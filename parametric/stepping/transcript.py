"""All the frames of a run as one document."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from linquery.display.latex import TYPESET, Typeset
from linquery.display.notation import TEXT, Notation
from linquery.errors import InputError
from parametric.stepping.frames import Frame
from parametric.stepping.narrators import narrator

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


def transcript(frames: Sequence[Frame], markup: str) -> str:
    """The frames one after the other. The last has the outcome of the whole run."""
    if markup not in _NOTATIONS:
        raise InputError(f'there is no markup "{markup}": use {", ".join(_NOTATIONS)}')
    n = _NOTATIONS[markup]
    parts = [narrator(frame, n).entry() for frame in frames]
    if markup == "latex":
        parts = [_PREAMBLE, *parts, r"\end{document}"]
    return n.page(*parts) + "\n"
