"""The terms of forms, to and from sympy. Imported on demand: sympy is slow to load."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from linquery.algebra.symbols import (
    CONSTANT,
    epsilon_symbol,
    is_epsilon,
    symbol_index,
    unknown_symbol,
)
from linquery.errors import InputError, NonLinearError
from linquery.rationals import Rational, rational
from linquery.support.names import places

_DEFAULT_NAME = re.compile(r"(c|epsilon_|lambda_)([0-9]+)")


def to_sympy(terms: Mapping[int, Rational], symbols: Sequence[Any] | None = None) -> Any:
    """The sum as a sympy expression. Names in `symbols` become symbols and are never parsed."""
    return sympy.Add(
        *(
            sympy.Rational(int(a.numerator), int(a.denominator)) * _sympy_symbol(j, symbols)
            for j, a in terms.items()
        )
    )


def from_sympy(expression: Any, symbols: Sequence[Any] | None = None) -> dict[int, Rational]:
    """The terms of an affine sympy expression."""
    if not isinstance(expression, sympy.Expr):
        return {CONSTANT: value} if (value := rational(expression)) else {}
    known = places(map(str, symbols or ()))
    terms: dict[int, Rational] = {}
    for factor, coefficient in sympy.expand(expression).as_coefficients_dict().items():
        if factor.is_number:
            symbol, coefficient = CONSTANT, coefficient * factor
        elif factor.is_Symbol:
            name = str(factor)
            symbol = known[name] if name in known else _default_symbol(name, symbols is None)
        else:
            raise NonLinearError(f"{factor} is not linear in c")
        terms[symbol] = terms.get(symbol, 0) + rational(coefficient)
    return {j: a for j, a in terms.items() if a}


def _sympy_symbol(symbol: int, symbols: Sequence[Any] | None) -> Any:
    if symbol == CONSTANT:
        return sympy.Integer(1)
    if symbol < 0:
        return sympy.Symbol(
            f"{'epsilon' if is_epsilon(symbol) else 'lambda'}_{symbol_index(symbol)}"
        )
    given = f"c{symbol}" if symbols is None else symbols[symbol]
    return sympy.Symbol(given) if isinstance(given, str) else given


def _default_symbol(name: str, costs_too: bool) -> int:
    match = _DEFAULT_NAME.fullmatch(name)
    if not match or (match[1] == "c" and not costs_too):
        raise InputError(f'"{name}" is not a cost: list the costs\' symbols in `symbols`')
    index = int(match[2])
    return {"c": index, "epsilon_": epsilon_symbol(index), "lambda_": unknown_symbol(index)}[
        match[1]
    ]
