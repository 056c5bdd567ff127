"""When a node's equations leave only a line, its integer points may be very far apart on it.

Splitting on a variable would then creep along the line. A sum that grows by one from each integer
point to the next gets there at once.
"""

from __future__ import annotations

from gmpy2 import gcdext

from proximity.branching.nodes import Node
from proximity.structure.lattice import kernel_basis

_MOST_FREE = 8  # variables; with more, a line is too rare to be worth looking for


def line_coordinate(node: Node, integer: frozenset[int]) -> dict[int, int] | None:
    """The terms of that sum, if there is such a line and no single variable will do."""
    ranges = enumerate(zip(node.lower, node.upper))
    free = [j for j, (low, high) in ranges if low is None or low != high]
    if len(free) > _MOST_FREE or not integer.issuperset(free):
        return None
    equations = [row for row in node.rows if row.lower is not None and row.lower == row.upper]
    if not 0 < len(free) - 1 <= len(equations):
        return None
    kernel = kernel_basis([[row.terms.get(j, 0) for j in free] for row in equations])
    if len(kernel) != 1 or 1 in map(abs, kernel[0]):
        return None
    divisor, terms = 0, dict[int, int]()
    for j, a in zip(free, kernel[0]):
        divisor, old, new = map(int, gcdext(divisor, a))
        terms = {k: old * b for k, b in terms.items()} | {j: new}
    return {j: a for j, a in terms.items() if a}
