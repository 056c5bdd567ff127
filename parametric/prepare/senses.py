"""Between a program, with its order and its sense, and the methods, which all maximise."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import overload

from linquery.algebra.forms import Form, from_terms
from linquery.algebra.symbols import CONSTANT
from linquery.program import Answer, Program
from parametric.prepare.flattening import placed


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
