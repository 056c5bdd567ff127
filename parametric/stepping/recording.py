"""From the events of a run to its frames."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from linquery.driver import run
from linquery.monitor import Monitor
from linquery.oracles import RecordedOracle
from linquery.running.path import Round
from linquery.trees.substitution import in_parameters
from parametric import events
from parametric.solution import Solution
from parametric.stepping.frames import (
    Frame,
    HyperplaneTest,
    Kind,
    Level,
    RestrictedSolve,
    Searched,
    unknown_part,
)
from parametric.stepping.settings import ProgramSetting, Setting, setting_of

_MOST_POSED = 2000  # a level that has so many takes no more, since each frame holds all of them


def repeat(solution: Searched, listener: Callable[[object], None]) -> None:
    """Run the solver again on the recorded answers, and tell the listener each event."""
    monitor = Monitor(listener)
    solver = in_parameters(solution.solver, getattr(solution, "parameters", None))
    run(solver(monitor), RecordedOracle(solution.path.answers()), monitor)


def record(solution: Searched, levels: int | None) -> tuple[Frame, ...]:
    """The frames of the outermost program's searches, in the first `levels` levels or in all."""
    recorder = _Recorder(solution, levels)
    repeat(solution, recorder.listen)
    recorder.finish(None)
    frames = recorder.frames
    return (*frames[:-1], *(replace(last, result=solution) for last in frames[-1:]))


class _Recorder:
    def __init__(self, solution: Searched, levels: int | None) -> None:
        self._solution, self._deepest = solution, levels
        self._settings: list[Setting] = (
            [] if isinstance(solution, Solution) else [setting_of(solution)]
        )
        self._stack: list[Level] = []
        self._rounds: list[Round] = []
        self.frames: list[Frame] = []

    def listen(self, event: object) -> None:
        if isinstance(event, Round):
            self._rounds.append(event)
        elif getattr(event, "depth", None) == 0:  # a nested program is just a block
            self._follow(event)

    def finish(self, optimum: events.SearchFinished | None) -> None:
        if self._stack:
            del self._stack[1:]
            self._add("end", optimum=optimum)
        self._stack, self._rounds = [], []

    def _follow(self, event: object) -> None:
        stack, solution = self._stack, self._solution
        match event:
            case events.SearchStarted(_, lp, objective):
                self.finish(None)
                assert isinstance(solution, Solution)
                program, earlier = solution.program, tuple(self._settings)
                shared = solution.costs, program.names, len(lp.links)
                self._settings.append(ProgramSetting(*shared, lp, objective, program, earlier))
            case events.SubspaceEntered(lam=lam):
                stack.append(Level(lam))
                self._add("start")
            case events.QueriesPosed(forms=forms, blocks=blocks):
                posed = tuple(zip(forms, blocks))
                hyperplanes = tuple(entry for entry in posed if unknown_part(entry[0]))
                if len(stack[-1].posed) < _MOST_POSED:
                    stack[-1] = replace(stack[-1], posed=stack[-1].posed + hyperplanes)
                self._add("round", posed=posed)
            case events.Paired(pairs=pairs):
                self._add("pairing", pairs=pairs)
            case events.Settled(points=points):
                stack[-1] = replace(stack[-1], settled=stack[-1].settled + points)
            case events.TestStarted(hyperplane=hyperplane):
                test = HyperplaneTest(hyperplane, settled=stack[-1].settled)
                self._set_test("test", stack[-1].tests, test)
            case events.RestrictedSolved(_, level, _, shift, lam, x, rise):
                inner = stack.pop() if len(stack) > level + 1 else None
                *done, test = stack[-1].tests
                solves = (*test.solves, RestrictedSolve(shift, lam, x, rise, inner))
                self._set_test("solve", tuple(done), replace(test, solves=solves))
            case events.Verdict(test=None, hyperplane=hyperplane, side=side):
                self._add("recall", test=HyperplaneTest(hyperplane, side=side))
            case events.Verdict(side=side):
                *done, test = stack[-1].tests
                self._set_test("verdict", tuple(done), replace(test, side=side))
            case events.SearchFinished():
                self.finish(event)

    def _set_test(self, kind: Kind, done: tuple[HyperplaneTest, ...], test: HyperplaneTest) -> None:
        self._stack[-1] = replace(self._stack[-1], tests=(*done, test))
        self._add(kind, test=test)

    def _add(self, kind: Kind, **details: Any) -> None:
        if self._deepest is None or len(self._stack) <= self._deepest:
            levels, rounds = tuple(self._stack), tuple(self._rounds)
            self.frames.append(Frame(kind, self._settings[-1], levels, rounds, **details))
            self._rounds = []
