"""Proposals from HiGHS, in floats, for whoever owns the costs. No linear algorithm may use one."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate
from math import inf
from typing import Any

from gmpy2 import mpq

from linquery.monitor import Monitor
from linquery.program import Answer, Bound, Program, Vector

_LEAST_SECONDS = 1  # that HiGHS is given; beyond that, half of what the run has taken so far

_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
_FROM_A_START = {"mip_heuristic_effort": 0.0, "mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "feasibility_jump", "root_reduced_cost")
}


def propose_optimum(
    program: Program, costs: Vector, start: Vector | None, monitor: Monitor
) -> Answer | None:
    """What HiGHS finds for a program without hulls: an optimal point, or that there is none.

    It is None if it comes to no conclusion in time, or the numbers are beyond floats.
    """
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    seconds, left = max(_LEAST_SECONDS, monitor.elapsed() / 2), monitor.remaining()
    seconds = seconds if left is None else min(seconds, left)
    options = _OPTIONS | (_FROM_A_START if start else {}) | {"time_limit": float(seconds)}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    n, rows = len(costs), program.rows
    try:
        unit = min((abs(a) for a in map(float, costs) if a), default=1)
        unit *= -1 if program.maximize else 1
        highs.addVars(n, _floats(program.lower, -inf), _floats(program.upper, inf))
        highs.changeColsCost(n, range(n), [float(a) / unit for a in costs])
        integer = sorted(program.integer)
        highs.changeColsIntegrality(len(integer), integer, [1] * len(integer))
        *starts, entries = accumulate((len(row.terms) for row in rows), initial=0)
        status = highs.addRows(
            len(rows),
            _floats([row.lower for row in rows], -inf),
            _floats([row.upper for row in rows], inf),
            entries,
            starts,
            [j for row in rows for j in row.terms],
            [float(a) for row in rows for a in row.terms.values()],
        )
        if start is not None:
            highs.setSolution(n, range(n), list(map(float, start)))
    except OverflowError:
        return None
    if status != highspy.HighsStatus.kOk:  # it has dropped or refused a coefficient
        return None
    highs.run()
    highs.resetGlobalScheduler(True)  # its threads would not survive the fork of a worker
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        is_empty = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        return Answer("infeasible") if is_empty else None
    point = enumerate(highs.getSolution().col_value)
    return Answer("optimal", tuple(round(a) if j in program.integer else mpq(a) for j, a in point))


def _floats(sides: Iterable[Bound], none: float) -> list[float]:
    return [none if side is None else float(side) for side in sides]
