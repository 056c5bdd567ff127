"""Two programs that have an optimum for sure, and show why another has none."""

from __future__ import annotations

from dataclasses import replace

from linquery.program import Program
from parametric.blocks.base import homogeneous_rows
from parametric.prepare.open_bounds import elastic_rows


def with_misses(program: Program) -> Program:
    """The program that maximises, with two more variables by which each row may be missed."""
    rows, more = elastic_rows(program.rows, len(program.names)), 2 * len(program.rows)
    bounds = program.lower + (0,) * more, program.upper + (None,) * more
    return Program(program.names + ("",) * more, *bounds, rows)


def unit_rays(program: Program) -> Program:
    """The program of the directions in which x can go on for ever, with entries from −1 to 1."""
    lower = tuple(-1 if bound is None else 0 for bound in program.lower)
    upper = tuple(1 if bound is None else 0 for bound in program.upper)
    return replace(program, lower=lower, upper=upper, rows=homogeneous_rows(program.rows))
