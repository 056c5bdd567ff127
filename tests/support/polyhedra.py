"""Polyhedra by brute force, in Fractions: vertices by trying every basis, and emptiness by z3."""

from fractions import Fraction
from itertools import combinations

import z3
from lp_reference import exact, satisfiable


def _solved(rows):
    """The one solution of some equations [a…, b], or None."""
    rows = [list(map(exact, row)) for row in rows]
    for k in range(len(rows)):
        pivot = next((i for i in range(k, len(rows)) if rows[i][k]), None)
        if pivot is None:
            return None
        rows[k], rows[pivot] = rows[pivot], rows[k]
        rows[k] = [a / rows[k][k] for a in rows[k]]
        for i, row in enumerate(rows):
            if i != k and row[k]:
                rows[i] = [a - row[k] * b for a, b in zip(row, rows[k])]
    return tuple(row[-1] for row in rows)


def dot(a, b):
    return sum((exact(u) * exact(v) for u, v in zip(a, b)), Fraction(0))


def vertices(halfspaces, n):
    """Those of the x with a·x ≤ b for each [a…, b]."""
    planes = {max(tuple(row), tuple(-a for a in row)) for row in halfspaces}
    points = set(map(_solved, combinations(planes, n))) - {None}
    return sorted(x for x in points if all(dot(row, x) <= exact(row[-1]) for row in halfspaces))


def program_vertices(program):
    n = len(program.names)
    ranges = [({j: 1}, *sides) for j, sides in enumerate(zip(program.lower, program.upper))]
    return vertices(
        [
            [*(sign * terms.get(j, 0) for j in range(n)), sign * side]
            for terms, low, high in [*ranges, *(row[1:] for row in program.rows)]
            for sign, side in ((-1, low), (1, high))
            if side is not None
        ],
        n,
    )


def halfspace(inequality, n):
    form = inequality.form
    return [*(form.coefficients.get(k, 0) for k in range(n)), -form.constant]


def term(form):
    slopes = [z3.RealVal(str(a)) * z3.Real(f"t{k}") for k, a in form.coefficients.items()]
    return z3.Sum([z3.RealVal(str(form.constant)), *slopes])


def holds(inequality):
    return term(inequality.form) < 0 if inequality.strict else term(inequality.form) <= 0


def is_irredundant(inequalities):
    facts = list(map(holds, inequalities))
    return all(satisfiable(z3.Not(f), *facts[:k], *facts[k + 1 :]) for k, f in enumerate(facts))
