"""Block LPs and their solutions, for a terminal and for Jupyter."""

from __future__ import annotations

from bisect import bisect_right

from linquery.display.notation import TEXT, Notation
from linquery.display.programs import program_display
from linquery.display.results import answer_display, work_display
from linquery.printers import register_display
from linquery.support.text import counted
from parametric.problem import BlockLP
from parametric.solution import Solution
from parametric.solver import BlockSolver
from parametric.stepping.frames import Frame
from parametric.stepping.narration import Narrator


def block_lp_display(lp: BlockLP, notation: Notation) -> str:
    """The program, with each row marked as linking or with its block."""

    def note(i: int) -> str:
        if i < len(lp.links):
            return "linking"
        terms = lp.rows[i].terms
        return f"block {bisect_right(lp.starts, min(terms)) - 1}" if terms else ""

    title = f"Block LP of {counted(len(lp.blocks), 'block')}"
    return program_display(BlockSolver.of(lp, "auto").program, notation, title, note=note)


def solution_display(solution: Solution, notation: Notation) -> str:
    """The answer, and the work that it took."""
    names, values = solution.symbols
    answer = answer_display(solution.answer, values, solution.program, names, notation)
    return notation.page(answer, work_display(solution.stats))


def solution_summary(solution: Solution) -> str:
    """The status, the objective and the number of queries."""
    value = "" if solution.objective is None else f", objective {TEXT.number(solution.objective)}"
    return f"Solution({solution.status}{value}, {solution.stats.queries} queries)"


register_display(BlockLP, block_lp_display)
register_display(Solution, solution_display, summary=solution_summary)
register_display(Frame, lambda frame, notation: Narrator(frame, notation).card())
