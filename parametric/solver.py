"""From a block LP to the answer at a leaf: the method, the sense and the flat program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import overload

from linquery.algebra.forms import Form, from_terms
from linquery.algebra.symbols import CONSTANT
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Program, Row, Vector
from linquery.running.algorithms import Algorithm
from parametric.auto.method import auto
from parametric.blocks.base import Context, Method
from parametric.blocks.interval import Interval
from parametric.paper.megiddo import megiddo
from parametric.paper.npt import npt
from parametric.prepare.flattening import placed
from parametric.prepare.open_bounds import find_point, maximize
from parametric.problem import BlockLP

_METHODS: dict[str, Method] = {"auto": auto, "megiddo": megiddo, "npt": npt}


def method_named(name: str) -> Method:
    """One of "auto", "megiddo" and "npt"."""
    if name not in _METHODS:
        raise InputError(f'there is no method "{name}": use {", ".join(_METHODS)}')
    return _METHODS[name]


class SignedCosts(Sequence[Form]):
    """The objective to maximise: c or −c, for the given variables in their order.

    Its forms are made when they are looked at, since a million of them take 300 MB.
    """

    def __init__(self, program: Program, variables: Sequence[int]) -> None:
        self._variables, self._sense = variables, 1 if program.maximize else -1

    def __len__(self) -> int:
        return len(self._variables)

    def __iter__(self) -> Iterator[Form]:
        return (from_terms({j: self._sense}) for j in self._variables)

    @overload
    def __getitem__(self, index: int) -> Form: ...
    @overload
    def __getitem__(self, index: slice) -> list[Form]: ...
    def __getitem__(self, index: int | slice) -> Form | list[Form]:
        if isinstance(index, slice):
            return [from_terms({j: self._sense}) for j in self._variables[index]]
        return from_terms({self._variables[index]: self._sense})


def in_program_terms(
    answer: Answer, program: Program, variables: Sequence[int], rows: Sequence[int]
) -> Answer:
    """An answer for `SignedCosts`, restated in the program's order and sense, with its objective.

    Entry k of `variables` or `rows` is the program's index of the answer's k-th variable or row.
    """
    x, ray = (v and placed(v, variables) for v in (answer.x, answer.ray))
    duals = answer.duals and placed(answer.duals, rows)
    if duals and not program.maximize:
        duals = tuple(-y for y in duals)
    objective = None
    if answer.status == "optimal" and x is not None:
        objective = from_terms(
            dict(compress(enumerate(x), x)) | ({CONSTANT: program.offset} if program.offset else {})
        )
    farkas = answer.farkas and placed(answer.farkas, rows)
    return replace(answer, x=x, ray=ray, duals=duals, farkas=farkas, objective=objective)


@dataclass(frozen=True)
class BlockSolver:
    """A block LP and a method, as a linear algorithm that can be started again and again.

    `program` is the same LP without its blocks; `variables` and `rows` give the place in it of each
    variable and row of `lp`.
    """

    lp: BlockLP
    method: str
    program: Program
    variables: Sequence[int]
    rows: Sequence[int]

    @staticmethod
    def of(lp: BlockLP, method: str, names: tuple[str, ...] | None = None) -> BlockSolver:
        """The solver whose program has the variables and rows in the block LP's own order."""
        names = names or tuple(f"x{j}" for j in range(lp.size))
        rows = tuple(row._replace(name=f"r{i}") for i, row in enumerate(lp.rows))
        program = Program(names, lp.lower, lp.upper, rows, lp.maximize, hulls=tuple(lp.hulls))
        return BlockSolver(lp, method, program, range(lp.size), range(len(rows)))

    def __call__(self, monitor: Monitor) -> Algorithm[Answer]:
        program, context = self.program, Context(method_named(self.method), monitor)
        answer = yield from maximize(self.lp, SignedCosts(program, self.variables), context)
        answer = in_program_terms(answer, program, self.variables, self.rows)
        return replace(answer, weights=_hull_weights(program, answer.x, context))


def _hull_weights(program: Program, x: Vector | None, context: Context) -> dict[int, Vector]:
    """Convex weights that show x to lie in each hull of which it is not a listed point."""
    weights = {}
    for k, (variables, points) in enumerate(program.hulls):
        if x is not None and points and (own := tuple(x[j] for j in variables)) not in points:
            coordinates = [*zip(*points), (1,) * len(points)]
            rows = [
                Row("", {p: a for p, a in enumerate(entries) if a}, value, value)
                for entries, value in zip(coordinates, (*own, 1))
            ]
            mixture = find_point(BlockLP.from_rows([Interval(0, 1)] * len(points), rows), context)
            assert mixture.x is not None
            weights[k] = mixture.x
    return weights
