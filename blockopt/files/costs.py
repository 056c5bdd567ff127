"""Cost vectors by the names of the variables: from a mapping, a file, or a table in a file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from blockopt.files.names import find_variable
from blockopt.files.source import load
from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import Rational, rational
from linquery.support.names import quote
from linquery.support.storage import FilePath


@dataclass(frozen=True)
class CostTable:
    """The cost vectors of a file. Labels are "1", "2", … unless a table has a column of them."""

    vectors: list[Vector]
    labels: list[str]
    is_table: bool
    """Whether the file has the layout for many vectors, even if it holds only one."""


def costs_by_name(
    mapping: Mapping[str, Any], names: Sequence[str], defaults: Sequence[Rational]
) -> Vector:
    """`defaults`, with the costs of the variables in `mapping` replaced.

    >>> costs_by_name({"y": 0.5}, ["x", "y"], [3, 4])
    (3, mpq(1,2))
    """
    index = {name: j for j, name in enumerate(names)}
    costs = list(defaults)
    for name, value in mapping.items():
        j = find_variable(str(name), index)
        try:
            costs[j] = rational(value)
        except InputError as error:
            raise InputError(f"the cost of {quote(names[j])}: {error}") from None
    return tuple(costs)


def read_costs(
    path: FilePath, names: Sequence[str], defaults: Sequence[Rational], encoding: str | None = None
) -> Vector:
    """Read one `name,value` a line, or a JSON object. Other variables keep their `defaults`."""
    vectors = read_cost_table(path, names, defaults, encoding).vectors
    if len(vectors) > 1:
        raise InputError(f"{path}: holds {len(vectors)} cost vectors, but one is needed here")
    return vectors[0]


def read_cost_table(
    path: FilePath, names: Sequence[str], defaults: Sequence[Rational], encoding: str | None = None
) -> CostTable:
    """Read what `read_costs` reads, a table with one vector a row, or a JSON list of objects."""
    from blockopt.files.cost_csv import read_csv
    from blockopt.files.cost_json import is_json, read_json

    source = load(path, encoding)
    index = {name: j for j, name in enumerate(names)}
    changes, labels, is_table = (read_json if is_json(source) else read_csv)(source, index)
    vectors = [tuple(map(change.get, range(len(names)), defaults)) for change in changes]
    return CostTable(vectors, labels or [str(k + 1) for k in range(len(vectors))], is_table)
