"""Proposals from HiGHS, in floats, for whoever owns the costs. No linear algorithm may use one."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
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
_FOR_A_POINT = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
_FROM_A_POINT = {"mip_heuristic_effort": 0.0, "mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "feasibility_jump", "root_reduced_cost")
}

_STATUS, _SIDE = highspy.HighsModelStatus, highspy.HighsBasisStatus
_BASIC = _SIDE.kBasic.value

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
                _set_basis(highs, start, len(costs))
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
            basis = highs.getBasis()
            basic[:] = [side.value == _BASIC for side in basis.col_status + basis.row_status]
        at_upper = np.array(solution.col_value + solution.row_value) > self._middles
        return Proposal(basic, at_upper & ~basic)


def propose_optimum(
    program: Program, costs: Vector, start: Vector | None, monitor: Monitor
) -> Answer | None:
    """What HiGHS finds for a program without hulls: an optimal point, or that there is none.

    It is None if it comes to no conclusion in time, or the numbers are beyond floats.
    """
    seconds, left = max(_LEAST_SECONDS, monitor.elapsed() / 2), monitor.remaining()
    seconds = seconds if left is None else min(seconds, left)
    options = _FOR_A_POINT | (_FROM_A_POINT if start else {}) | {"time_limit": float(seconds)}
    n, integer = len(costs), sorted(program.integer)
    try:
        highs, is_intact = _loaded(program, options)
        unit = min((abs(a) for a in map(float, costs) if a), default=1)
        unit *= -1 if program.maximize else 1
        highs.changeColsCost(n, range(n), [float(a) / unit for a in costs])
        highs.changeColsIntegrality(len(integer), integer, [1] * len(integer))
        if start is not None:
            highs.setSolution(n, range(n), list(map(float, start)))
    except ArithmeticError:
        return None
    if not is_intact:
        return None
    highs.run()
    if highs.getModelStatus() != _STATUS.kOptimal:
        return Answer("infeasible") if highs.getModelStatus() == _STATUS.kInfeasible else None
    point = enumerate(highs.getSolution().col_value)
    return Answer("optimal", tuple(round(a) if j in program.integer else mpq(a) for j, a in point))


def _loaded(program: Program, options: dict[str, Any]) -> tuple[Any, bool]:
    """HiGHS with the rows and bounds, and whether it has kept every coefficient."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in ({"output_flag": False} | options).items():
        highs.setOptionValue(name, value)
    rows = program.rows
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


def _set_basis(highs: Any, start: Proposal, n: int) -> None:
    kinds = np.array([_SIDE.kLower, _SIDE.kUpper, _SIDE.kBasic], dtype=object)
    sides, basis = kinds[np.where(start.basic, 2, start.at_upper)].tolist(), highspy.HighsBasis()
    basis.col_status, basis.row_status = sides[:n], sides[n:]
    highs.setBasis(basis)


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
    highs.HandleUserInterrupt, ended = True, Event()

    def run() -> None:
        try:
            highs.run()
        finally:
            ended.set()

    try:
        Thread(target=run, name="HiGHS").start()
        while not ended.wait(_POLL):  # an interrupted `join` would let Python exit too soon
            monitor.check()
    except BaseException:
        highs.cancelSolve()
        highs.setOptionValue("time_limit", 0.0)  # which is all that presolve heeds
        raise
    highs.HandleUserInterrupt = False


def _floats(sides: Iterable[Bound], none: float) -> list[float]:
    return [none if side is None else float(side) for side in sides]
