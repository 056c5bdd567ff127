"""The model and the values that a command line names."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from blockopt.files import read, read_costs
from blockopt.files.costs import read_parameters
from blockopt.files.names import find_variable
from blockopt.model import Model
from linquery.errors import InputError, prefixed
from linquery.rationals import Rational, parse_rational
from linquery.rounded.widening import radius
from linquery.support.floats import LONG, Precision
from linquery.support.garbage import paused_gc
from linquery.support.names import places, quote


def read_task(arguments: Namespace) -> tuple[Any, ...]:
    """The arguments of `blockopt.api.prepared`. The first is the model."""
    model = read_model(arguments)
    columns = read_columns(arguments, model.program.names)
    options = arguments.method, arguments.relax, arguments.full_recursion, arguments.numbers
    return model, *options, columns, None, read_values(arguments.at)


def read_model(arguments: Namespace) -> Model:
    """The model with its blocks and costs."""
    with paused_gc():
        model = read(arguments.model, getattr(arguments, "dec", None), arguments.encoding)
    if arguments.cost is None:
        return model
    costs = read_costs(arguments.cost, model.program.names, model.costs, arguments.encoding)
    is_rounded = any(radius(cost, Precision(LONG)) for cost in costs)
    precision = model.precision or (Precision() if is_rounded else None)
    return replace(model, costs=costs, precision=precision)


def read_columns(
    arguments: Namespace, names: Sequence[str]
) -> dict[str, dict[str, Rational]] | None:
    """What --parameters holds for variables with these names, if it is given."""
    path = arguments.parameters
    return None if path is None else read_parameters(path, names, arguments.encoding)


def varied(text: str, names: Sequence[str]) -> list[str]:
    """The variables of a comma-separated list. A name such as x(1,2) may have commas of its own."""
    index = places(names)
    pieces = [piece.strip() for piece in text.split(",")]
    found = []
    while pieces:
        count = next((k for k in range(len(pieces), 1, -1) if ",".join(pieces[:k]) in index), 1)
        with prefixed("--vary:"):
            found.append(names[find_variable(",".join(pieces[:count]), index)])
        del pieces[:count]
    return found


def read_values(texts: Sequence[str] | None) -> dict[str, Rational] | None:
    """The values of options such as --at t1=1/2,t2=3. A name may have commas."""
    if texts is None:
        return None
    values: dict[str, Rational] = {}
    for text in texts:
        with prefixed(f"--at {quote(text)}:"):
            *pairs, rest = re.split(r"=([^,=]*)(?:,|$)", text)
            if rest.strip() or not pairs:
                raise InputError("write name=value, with commas between them and a decimal point")
            for name, value in zip(map(str.strip, pairs[::2]), pairs[1::2]):
                if name in values:
                    raise InputError(f"{quote(name)} is given twice")
                values[name] = parse_rational(value.replace("−", "-"))
    return values
