"""A cursor on the frames of a run, and all the frames as one document."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import get_args

from linquery.display.latex import TYPESET, Typeset
from linquery.display.notation import TEXT, Notation
from linquery.errors import InputError
from parametric.stepping.frames import Frame, Kind, Searched
from parametric.stepping.narrators import narrator
from parametric.stepping.page import StepPage
from parametric.stepping.recording import record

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


class Stepper:
    """The steps of the run that gave a solution, a minimum or a ratio. It starts at the first.

    `levels=1` keeps only the search over all λ, so that each restricted solve is a single step;
    `levels=2` also keeps the searches within its hyperplanes, and so on.
    """

    def __init__(self, solution: Searched, levels: int | None = None) -> None:
        if levels is not None and levels < 1:
            raise InputError(f"levels is {levels}, but must be at least 1")
        self.solution = solution
        self.frames = record(solution, levels)
        self.position = 0
        if not self.frames:
            cause = (
                'this run made no parametric search: that takes the method "npt" or "megiddo", '
                "and a program with linking rows."
            )
            raise InputError(" ".join([cause, *getattr(solution, "notes", ())]))

    @property
    def frame(self) -> Frame:
        """The current step."""
        return self.frames[self.position]

    def go(self, position: int) -> Frame:
        """Move to a step by its number. A negative number counts from the end."""
        if not -len(self) <= position < len(self):
            raise InputError(f"there is no step {position}: they go from 0 to {len(self) - 1}")
        self.position = position % len(self)
        return self.frame

    def forward(self, to: Kind | None = None) -> Frame:
        """Move to the next step, or the next of a kind. Without one, stop at the last step."""
        return self._seek(range(self.position + 1, len(self)), to, -1)

    def back(self, to: Kind | None = None) -> Frame:
        """Move to the previous step, or the previous of a kind. Without one, stop at the first."""
        return self._seek(range(self.position - 1, -1, -1), to, 0)

    def transcript(self, markup: str = "markdown") -> str:
        """All steps in words and formulas: "markdown", "text", or a whole "latex" document."""
        if markup not in _NOTATIONS:
            raise InputError(f'there is no markup "{markup}": use {", ".join(_NOTATIONS)}')
        notation = _NOTATIONS[markup]
        parts = [narrator(frame, notation).entry() for frame in self.frames]
        if markup == "latex":
            parts = [_PREAMBLE, *parts, r"\end{document}"]
        return notation.page(*parts) + "\n"

    def page(self, quiz: bool = False) -> StepPage:
        """All steps as one HTML page. In a `quiz` the reader gives each verdict."""
        return StepPage.of(self.frames, quiz)

    def __len__(self) -> int:
        return len(self.frames)

    def __iter__(self) -> Iterator[Frame]:
        return iter(self.frames)

    def __repr__(self) -> str:
        return f"<Stepper: at step {self.position} of 0 to {len(self) - 1}>"

    def _seek(self, positions: range, kind: Kind | None, otherwise: int) -> Frame:
        if kind is not None and kind not in get_args(Kind):
            raise InputError(f'there is no kind of step "{kind}": use {", ".join(get_args(Kind))}')
        found = (k for k in positions if kind in (None, self.frames[k].kind))
        return self.go(next(found, otherwise))
