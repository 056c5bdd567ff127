"""The symbols of a form, as ints.

j ≥ 0               the cost c_j, or parameter j where the costs have parameters
CONSTANT            the number 1
epsilon_symbol(k)   ε_k, with 1 ≫ ε_0 ≫ ε_1 ≫ … > 0
unknown_symbol(k)   λ_k, a coordinate of a point that a search has yet to find
"""

from __future__ import annotations

CONSTANT = -1


class ParameterNames(tuple[str, ...]):
    """Names that are written as they are, t, and not as the cost of a variable, c[x]."""

    __slots__ = ()


def epsilon_symbol(level: int) -> int:
    """The symbol of ε_level."""
    return -2 - 2 * level


def unknown_symbol(index: int) -> int:
    """The symbol of λ_index."""
    return -3 - 2 * index


def is_epsilon(symbol: int) -> bool:
    """Whether the symbol is one of the infinitesimals."""
    return symbol < 0 and not symbol & 1


def symbol_index(symbol: int) -> int:
    """The k of ε_k or λ_k."""
    return (-2 - symbol) // 2


def display_order(symbol: int) -> tuple[int, int]:
    """Sort key for writing a form: the costs, the unknowns, the constant, the infinitesimals."""
    if symbol >= 0:
        return 0, symbol
    return (2 if symbol == CONSTANT else 3 if is_epsilon(symbol) else 1), -symbol
