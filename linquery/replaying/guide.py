"""Proposals from HiGHS, in floats, for whoever owns the costs. No linear algorithm may use one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import accumulate, count
from math import inf
from threading import Event, Thread
from typing import Any, NamedTuple

import highspy
import numpy as np
from gmpy2 import mpq

from linquery.monitor import Monitor
from linquery.program import Answer, Bound, Program, Vector

_LEAST_SECONDS = 1  # that `propose_optimum` takes; beyond that, half of the run's time so far
_SLICE = 1000  # pivots after which a warm start first looks up, so that it can be interrupted
_FAR = 2000  # entries in which two proposals differ
_DUAL, _PRIMAL = 1, 4
_POLL = 0.02  # seconds

_FOR_A_BASIS = {  # the closer HiGHS comes, the fewer exact pivots are left
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_FOR_NODES = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}  # Devex needs no set-up
_FOR_A_POINT = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
_FROM_A_POINT = {"mip_heuristic_effort": 0.0, "mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "feasibility_jump", "root_reduced_cost")
}

_STATUS, _SIDE = highspy.HighsModelStatus, highspy.HighsBasisStatus
_BASIC = _SIDE.kBasic.value
_PIVOTS = "simplex_iteration_count"
_OUTCOMES = {
    _STATUS.kOptimal: "optimal",
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kObjectiveBound: "cut off",
    _STATUS.kIterationLimit: "unfinished",
}

if hasattr(os, "register_at_fork"):  # its threads would not survive the fork of a worker
    os.register_at_fork(before=lambda: highspy.Highs.resetGlobalScheduler(True))


class Proposal(NamedTuple):
    """A basis, as two arrays with a truth value for each variable and then for each row."""

    basic: Any
    at_upper: Any


class Guide:
    """One LP in HiGHS, for one thread at a time. Each run goes on from the basis of the last."""

    def __init__(self, program: Program) -> None:
        self._program, self._columns = program, np.arange(len(program.names), dtype=np.int32)
        self._middles: Any = None
        self._last: tuple[Any, Proposal] | None = None  # HiGHS, and the basis that it has

    def propose(self, costs: Any, start: Proposal | None, monitor: Monitor) -> Proposal | None:
        """The basis that HiGHS finds best for these floats; None if it finds no optimum.

        It begins at `start`, unless its last basis is near that: a new basis costs it time.
        """
        with suppress(Exception), np.errstate(all="ignore"):  # whatever it is, it costs only time
            (highs, last), self._last = self._last or (self._load(), None), None
            if start and (last is None or np.count_nonzero(np.not_equal(start, last)) > _FAR):
                highs.setBasis(basis_of(start, len(costs)))
            sizes, is_warm = np.abs(costs[costs != 0]), bool(start or last)
            typical = np.exp(np.log(sizes).mean()) if len(sizes) else 1  # tolerances are absolute
            highs.changeColsCost(len(costs), self._columns, costs / -typical)
            is_level = is_warm and 10 * len(sizes) < len(costs)  # the dual method would wander
            highs.setOptionValue("simplex_strategy", _PRIMAL if is_level else _DUAL)
            (_in_slices if is_warm else _in_a_thread)(highs, monitor)
            if highs.getModelStatus() == _STATUS.kOptimal:
                _, proposal = self._last = highs, self._basis(highs, is_warm)
                return proposal
        monitor.check()
        return None

    def _load(self) -> Any:
        program = self._program
        lower = _floats([*program.lower, *(row.lower for row in program.rows)], -inf)
        upper = _floats([*program.upper, *(row.upper for row in program.rows)], inf)
        self._middles = (np.array(lower) + np.array(upper)) / 2
        return _loaded(program, _FOR_A_BASIS)[0]

    def _basis(self, highs: Any, is_warm: bool) -> Proposal:
        solution, basic = highs.getSolution(), np.zeros(len(self._middles), dtype=bool)
        if is_warm and highs.getNumNz():
            found = highs.getBasicVariables()[1]  # far quicker, but it crashes without factors
            basic[np.where(found < 0, len(self._columns) - 1 - found, found)] = True
        else:
            basic = proposal_of(highs.getBasis()).basic
        at_upper = np.array(solution.col_value + solution.row_value) > self._middles
        return Proposal(basic, at_upper & ~basic)


class NodeGuide:
    """The LP of a branching search in HiGHS, which maximises. Its bounds change between runs.

    The matrix is given by rows, as the arrays of their starts, columns and entries.
    """

    def __init__(self, costs: Any, bounds: Any, sides: Any, matrix: tuple[Any, Any, Any]) -> None:
        highs = self._highs = _new_highs(_FOR_A_BASIS | _FOR_NODES)
        highs.addVars(len(costs), *bounds)
        highs.addRows(len(sides[0]), *sides, len(matrix[1]), *matrix)
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), -costs)
        self._bounds, self._basis = bounds.copy(), None

    def run(self, bounds: Any, basis: Any, cutoff: float, pivots: int) -> tuple[str, float, int]:
        """From a `basis`, or else the last one: the outcome, the value and the pivots that it took.

        The outcome is "optimal", "infeasible", "cut off", "unfinished" or "failed".
        """
        highs = self._highs
        if len(moved := np.flatnonzero((bounds != self._bounds).any(axis=0))):
            highs.changeColsBounds(len(moved), moved, *bounds[:, moved])
            self._bounds = bounds.copy()
        if basis is not None and basis is not self._basis:
            highs.setBasis(basis)
        self._basis = None
        highs.setOptionValue("objective_bound", -cutoff)
        highs.setOptionValue("simplex_iteration_limit", pivots)
        highs.run()
        outcome, done = _OUTCOMES.get(highs.getModelStatus(), "failed"), highs.getInfoValue(_PIVOTS)
        return outcome, -highs.getObjectiveValue(), done[1]

    def point(self) -> Any:
        """The x of the last run."""
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Any:
        """The multipliers of the last run, which are positive for an upper side."""
        return -np.array(self._highs.getSolution().row_dual)

    def farkas(self) -> Any:
        """The same for an infeasible run. They are zero if there are none."""
        return -self._highs.getDualRay()[2]

    def basis(self) -> Any:
        """The last basis, for `run`."""
        self._basis = self._highs.getBasis()
        return self._basis

    def inverse_row(self, j: int) -> Any:
        """A variable's row in the inverse of the last basis. It is empty if that is not basic."""
        places = np.flatnonzero(self._highs.getBasicVariables()[1] == j)
        return self._highs.getBasisInverseRow(places[0])[1] if len(places) else np.zeros(0)


def proposal_of(basis: Any) -> Proposal:
    """A basis of HiGHS as arrays."""
    sides = np.array([side.value for side in basis.col_status + basis.row_status])
    return Proposal(sides == _BASIC, sides == _SIDE.kUpper.value)


def basis_of(proposal: Proposal, n: int) -> Any:
    """The inverse of `proposal_of`, for n variables."""
    kinds = np.array([_SIDE.kLower, _SIDE.kUpper, _SIDE.kBasic], dtype=object)
    sides = kinds[np.where(proposal.basic, 2, proposal.at_upper)].tolist()
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status = sides[:n], sides[n:]
    return basis


class PointSearch:
    """HiGHS's own search of a program without hulls, in a thread. `limits` are options of HiGHS."""

    def __init__(
        self, program: Program, costs: Vector, start: Vector | None, **limits: float
    ) -> None:
        self._integer, self._ended, n = sorted(program.integer), Event(), len(costs)
        self._highs: Any = None
        with suppress(ArithmeticError):
            highs, is_intact = _loaded(program, _FOR_A_POINT | limits)
            unit = min((abs(a) for a in map(float, costs) if a), default=1)
            unit *= -1 if program.maximize else 1
            highs.changeColsCost(n, range(n), [float(a) / unit for a in costs])
            highs.changeColsIntegrality(len(self._integer), self._integer, [1] * len(self._integer))
            if start is not None:
                highs.setSolution(n, range(n), list(map(float, start)))
            if is_intact:
                self._highs, self._ended = highs, _started(highs)

    def result(self, monitor: Monitor) -> Answer | None:
        """Wait for an optimal point, for the best one at a limit, or to hear that there is none."""
        if (highs := self._highs) is None:
            return None
        _wait(highs, self._ended, monitor)
        if (status := highs.getModelStatus()) == _STATUS.kInfeasible:
            return Answer("infeasible")
        if not (solution := highs.getSolution()).value_valid:
            return None
        x = list(map(mpq, values := solution.col_value))
        for j in self._integer:
            x[j] = round(values[j])
        return Answer("optimal" if status == _STATUS.kOptimal else "limit", tuple(x))

    def cancel(self) -> None:
        """Let the thread end soon."""
        if self._highs is not None:
            _cancel(self._highs)


def propose_optimum(
    program: Program, costs: Vector, start: Vector | None, monitor: Monitor
) -> Answer | None:
    """What HiGHS finds for a program without hulls: an optimal point, or that there is none.

    It is None if it comes to no conclusion in time, or the numbers are beyond floats.
    """
    seconds, left = max(_LEAST_SECONDS, monitor.elapsed() / 2), monitor.remaining()
    limits = {"time_limit": float(seconds if left is None else min(seconds, left))}
    found = PointSearch(program, costs, start, **limits, **_FROM_A_POINT if start else {}).result(
        monitor
    )
    return None if found is None or found.status == "limit" else found


def _new_highs(options: dict[str, Any]) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in ({"output_flag": False} | options).items():
        highs.setOptionValue(name, value)
    return highs


def _loaded(program: Program, options: dict[str, Any]) -> tuple[Any, bool]:
    """HiGHS with the rows and bounds, and whether it has kept every coefficient."""
    highs, rows = _new_highs(options), program.rows
    *starts, entries = accumulate((len(row.terms) for row in rows), initial=0)
    bounds = _floats(program.lower, -inf), _floats(program.upper, inf)
    statuses = {
        highs.addVars(len(program.names), *bounds),
        status := highs.addRows(
            len(rows),
            _floats([row.lower for row in rows], -inf),
            _floats([row.upper for row in rows], inf),
            entries,
            starts,
            [j for row in rows for j in row.terms],
            [float(a) for row in rows for a in row.terms.values()],
        ),
    }
    if highspy.HighsStatus.kError in statuses:
        raise OverflowError("HiGHS refuses a number")
    return highs, status == highspy.HighsStatus.kOk


def _in_slices(highs: Any, monitor: Monitor) -> None:
    """Run from a basis. The slices count pivots, so the result does not depend on the clock."""
    for pivots in count(_SLICE, _SLICE):
        highs.setOptionValue("simplex_iteration_limit", pivots)
        highs.run()
        if highs.getModelStatus() != _STATUS.kIterationLimit:
            return
        monitor.check()


def _in_a_thread(highs: Any, monitor: Monitor) -> None:
    """Run with presolve, which cannot be resumed, while this thread heeds limits and Ctrl-C."""
    highs.HandleUserInterrupt = True
    _wait(highs, _started(highs), monitor)
    highs.HandleUserInterrupt = False


def _started(highs: Any) -> Event:
    """Run in a thread, and set the event at its end. An interrupted `join` would not wait."""
    ended = Event()

    def run() -> None:
        try:
            highs.run()
        finally:
            ended.set()

    with _cancelling(highs):  # `start` waits for the thread, and may be interrupted
        Thread(target=run, name="HiGHS").start()
    return ended


def _wait(highs: Any, ended: Event, monitor: Monitor) -> None:
    with _cancelling(highs):
        while not ended.wait(_POLL):
            monitor.check()


@contextmanager
def _cancelling(highs: Any) -> Iterator[None]:
    """Stop HiGHS if the block is left by a limit, Ctrl-C or an error."""
    try:
        yield
    except BaseException:
        _cancel(highs)
        raise


def _cancel(highs: Any) -> None:
    highs.cancelSolve()
    highs.setOptionValue("time_limit", 0.0)  # which is all that presolve and branching heed


def _floats(sides: Iterable[Bound], none: float) -> list[float]:
    return [none if side is None else float(side) for side in sides]
