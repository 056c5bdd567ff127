"""Block LPs and the results of searches, for a terminal and for Jupyter."""

from __future__ import annotations

from bisect import bisect_right

from linquery.algebra.forms import Form
from linquery.display.notation import TEXT, Notation
from linquery.display.programs import program_display
from linquery.display.results import answer_display, point_formula, work_display
from linquery.printers import register_display
from linquery.support.text import counted
from parametric.problem import BlockLP
from parametric.solution import Solution
from parametric.solver import BlockSolver
from parametric.stepping.frames import Frame
from parametric.stepping.narrators import narrator
from parametric.technique.results import SearchResult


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
    return notation.page(
        answer, *solution.assumptions, work_display(solution.stats), *solution.notes
    )


def solution_summary(solution: Solution) -> str:
    """The status, the objective and the number of queries."""
    value = "" if solution.objective is None else f", objective {TEXT.number(solution.objective)}"
    status = solution.status + solution._caveat
    return f"Solution({status}{value}, {solution.stats.queries} queries)"


def search_display(result: SearchResult, n: Notation) -> str:
    """What `minimize` or `min_ratio` has found, and the work that it took."""
    found, is_ratio = result.symbolic, "ratio" in result.symbolic
    work = work_display(result.stats, "the solver" if is_ratio else "the function")
    if result.status != "optimal":
        return n.page(n.strong(result.status.capitalize()), *result.assumptions, work)

    def told(form: Form) -> str:
        spelled = n.form(form, result.names)
        if form.is_constant or result.is_nested:
            return spelled
        return f"{spelled} = {n.number(form.evaluate(result.costs))}"

    if is_ratio:
        title, value, place = (
            "Least ratio",
            found["ratio"],
            point_formula(found["x"], result.names, n),
        )
    else:
        parts = [f"{n.form(Form.unknown(k))} = {told(a)}" for k, a in enumerate(found["point"], 1)]
        title, value, place = "Minimum", found["value"], n.comma.join(parts)
    heading = f"{n.strong(title)} {n.math(told(value))}"
    return n.page(heading, place and f"at {n.math(place)}", *result.assumptions, work)


def search_summary(result: SearchResult) -> str:
    """The status, what it assumes, and the number of tests."""
    premise = "the solver is right" if "ratio" in result.symbolic else "the function is convex"
    status = result.status + (f" assuming that {premise}" if result.assumptions else "")
    return f"<{type(result).__name__}: {status}, {counted(result.stats.tests, 'test')}>"


register_display(SearchResult, search_display, summary=search_summary)
register_display(BlockLP, block_lp_display)
register_display(Solution, solution_display, summary=solution_summary)
register_display(Frame, lambda frame, notation: narrator(frame, notation).card())
