"""Integer programs, for a terminal and for Jupyter."""

from __future__ import annotations

from linquery.display.notation import Notation
from linquery.display.programs import program_display, program_size
from linquery.printers import register_display
from proximity.problem import IntegerProgram


def integer_program_display(problem: IntegerProgram, notation: Notation) -> str:
    """The program, with the parent of each row in the elimination forest."""
    rows = problem.program.rows

    def note(i: int) -> str:
        parent = problem.parents[i]
        return rows[i].name + ("" if parent is None else f", below {rows[parent].name}")

    return program_display(problem.program, notation, "Integer program", note=note)


register_display(
    IntegerProgram,
    integer_program_display,
    summary=lambda problem: f"<IntegerProgram: {program_size(problem.program)}>",
)
