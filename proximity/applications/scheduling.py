"""Makespan scheduling on machines with speeds, as n-fold programs.

There are counts[j] jobs of length lengths[j]. A machine of speed s takes p/s for a job of length
p, and the makespan is the time at which the last machine is done. Either the machines or the job
types can be the linking rows, so one formulation suits few machines and the other few types.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import lcm
from typing import Any

from linquery.errors import InputError
from linquery.inputs.arrays import is_sequence, read_integer, read_number
from linquery.inputs.axis import Axis
from linquery.rationals import Rational, divide, floor
from proximity.applications.formulation import Formulation, minimise_largest_load
from proximity.programs import nfold
from proximity.structure.matrices import Matrix, Point


@dataclass(frozen=True)
class Schedule:
    """Machine i runs jobs[i][j] jobs of type j, and is done at time finish[i]."""

    jobs: tuple[Point, ...]
    finish: tuple[Rational, ...]

    @property
    def makespan(self) -> Rational:
        """The time at which the last machine is done."""
        return max(self.finish)


def makespan_scheduling(lengths: Any, counts: Any, machines: Any) -> Formulation[Schedule]:
    """The least makespan, with a linking row for each machine and a block for each job type.

    The optimal objective value is the makespan. Time is counted in steps of 1/lcm(speeds), to keep
    it an integer.

    Parameters:
        lengths, counts: for each type of job, its integer length and how many there are.
        machines: a list of integer speeds, or the number of machines of speed 1.
    Returns: a `Formulation`, whose `decode` gives a `Schedule`.
    Raises: InputError for a number that is negative or not an integer, or if there is no machine.
    Cost: a variable for each type and machine, however many jobs there are.

    >>> plan = makespan_scheduling(lengths=[3, 2], counts=[2, 3], machines=2)
    >>> plan.problem.program.names
    ('type0_on0', 'type0_on1', 'type1_on0', 'type1_on1', 'slack0', 'slack1', 'largest')
    >>> plan.decode([2, 0, 0, 3, 0, 0, 6])
    Schedule(jobs=((2, 0), (0, 3)), finish=(6, 6))
    """
    lengths, counts, speeds = _read(lengths, counts, machines)
    unit, each = lcm(*speeds), range(len(speeds))
    loads = [
        [tuple([p * unit // speeds[i] if k == i else 0 for k in each]) for i in each]
        for p in lengths
    ]
    names = [f"type{j}_on{i}" for j in range(len(lengths)) for i in each]

    def read(types: list[Point]) -> Schedule:
        return _schedule([tuple([block[i] for block in types]) for i in each], lengths, speeds)

    return minimise_largest_load(loads, counts, names, read, rows=len(speeds), unit=unit)


def deadline_scheduling(
    lengths: Any, counts: Any, machines: Any, deadline: Any
) -> Formulation[Schedule]:
    """A makespan of at most `deadline`, with a linking row for each type and a block a machine.

    The program is feasible exactly if there is such a schedule, and its cost is zero. A variable
    for the makespan would be in every block, so here the least makespan is found by bisection.

    Parameters:
        lengths, counts: for each type of job, its integer length and how many there are.
        machines: a list of integer speeds, or the number of machines of speed 1.
        deadline: any number.
    Returns: a `Formulation`, whose `decode` gives a `Schedule`.
    Raises: InputError for a number that is negative or not an integer, or if there is no machine.
    Cost: a variable for each type and machine, however many jobs there are.

    >>> plan = deadline_scheduling(lengths=[3, 2], counts=[2, 3], machines=[1, 2], deadline=4)
    >>> plan.problem.program.names
    ('type0_on0', 'type1_on0', 'slack0', 'type0_on1', 'type1_on1', 'slack1')
    >>> plan.decode([0, 2, 0, 2, 1, 0]).makespan
    4
    """
    lengths, counts, speeds = _read(lengths, counts, machines)
    capacities = [floor(speed * read_number(deadline, "the deadline")) for speed in speeds]
    types = range(len(lengths))
    variables = [*(f"type{j}_on" for j in types), "slack"]
    problem = nfold(
        [[int(k == j) for k in range(len(variables))] for j in types],
        [[*lengths, 1]],
        counts,
        [[capacity] for capacity in capacities],
        upper=[[*counts, max(capacity, 0)] for capacity in capacities],
        maximize=False,
        names=[f"{variable}{i}" for i in range(len(speeds)) for variable in variables],
    )
    return Formulation(
        problem,
        (0,) * len(problem.program.names),
        lambda blocks: _schedule([block[:-1] for block in blocks], lengths, speeds),
    )


def _read(lengths: Any, counts: Any, machines: Any) -> tuple[Point, Point, Point]:
    def at_least(least: int, axis: Axis, values: Any, what: str) -> Point:
        listed = enumerate(axis.listed(values, what))
        return tuple([read_integer(value, f"entry {j} of {what}", least) for j, value in listed])

    if not is_sequence(machines):
        machines = [1] * read_integer(machines, "the number of machines", 1)
    if not (speeds := at_least(1, Axis("machine"), machines, "the list of speeds")):
        raise InputError("there must be at least one machine")
    types = Axis.of("type of job", None, lengths, counts)
    return at_least(0, types, lengths, "lengths"), at_least(0, types, counts, "counts"), speeds


def _schedule(jobs: list[Point], lengths: Point, speeds: Point) -> Schedule:
    work = Matrix(tuple(jobs), len(lengths)).times(lengths)
    return Schedule(tuple(jobs), tuple(map(divide, work, speeds)))
