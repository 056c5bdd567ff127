"""Whether a number is being converted only for `math.isnan`, `math.isinf` or `math.isfinite`.

Those three need no value, since a cost is finite. But they ask for a float exactly as `float(x)`
does, and they have no frame of their own. So the caller's bytecode is read, to see which function
it is calling. Nothing is patched and nothing is shared, so other threads notice nothing.

Two shapes are recognised, with each function given by a name such as `isnan` or `math.isnan`:

    isnan(any expression)        any(map(isnan, a named list))

Whatever else is met counts as a true conversion, which is the safe side.
"""

from __future__ import annotations

import dis
import math
import re
from functools import lru_cache
from inspect import getattr_static
from types import CodeType, FrameType
from typing import NamedTuple

_TESTS = (math.isnan, math.isinf, math.isfinite)
_COLLECTORS = (any, all, sum, list, tuple)  # they make no floats themselves
_CONTAINERS = (list, tuple, type(vars().values()))  # nor does going through these

_CALLS = ("CALL", "PRECALL", "CALL_FUNCTION", "CALL_METHOD")
_ENDS = ("RETURN", "RAISE", "RERAISE", "JUMP_FORWARD", "JUMP_BACKWARD", "JUMP_ABSOLUTE")
_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FAST", "LOAD_DEREF")
_BRANCHING = ("POP_TOP", "POP_ITER", "NOT_TAKEN")  # like jumps, they make no value


class _Name(NamedTuple):
    """A variable followed by attributes."""

    is_global: bool
    parts: tuple[str, ...]


def only_tests_finiteness(frame: FrameType) -> bool:
    """Whether the call that the frame is making has one of the two shapes."""
    match [_value(name, frame) for name in _called(frame.f_code, frame.f_lasti)]:
        case [function, *_] if _among(function, _TESTS):
            return True
        case [collector, lazy, test, items]:
            return (
                _among(collector, _COLLECTORS)
                and _among(lazy, (map, filter))
                and _among(test, _TESTS)
                and type(items) in _CONTAINERS
            )
    return False


def _among(value: object, known: tuple[object, ...]) -> bool:
    return any(value is other for other in known)


def _value(name: _Name | None, frame: FrameType) -> object:
    """What the name stands for, found without running any code; None if that is not known."""
    if name is None:
        return None
    first, *attributes = name.parts
    scopes = [*([] if name.is_global else [frame.f_locals]), frame.f_globals, frame.f_builtins]
    value = next((scope[first] for scope in scopes if first in scope), None)
    for attribute in attributes:
        value = getattr_static(value, attribute, None)
    return value


@lru_cache(maxsize=256)
def _called(code: CodeType, offset: int) -> tuple[_Name | None, ...]:
    """(f,) if the instruction there calls f(…), and (f, g, a, b) if it calls f(g(a, b))."""
    reader = _Bytecode(code)
    at = sum(step.offset <= offset for step in reader.steps) - 1
    if (outer := reader.call(at, 1)) is None:
        return ()
    function, (_, end) = outer
    if reader.is_joined(end) or (inner := reader.call(end - 1, 2)) is None:
        return (function,)
    lazy, (_, middle, end) = inner
    return function, lazy, reader.name(middle), reader.name(end)


def _unfused(step: dis.Instruction) -> list[dis.Instruction]:
    """From Python 3.13 on, one instruction may load or store two variables."""
    names = re.findall("LOAD_FAST|STORE_FAST", step.opname)
    parts = zip(names, step.argval) if len(names) == 2 else ()
    return [step._replace(opname=a, opcode=dis.opmap[a], argval=b) for a, b in parts] or [step]


class _Bytecode:
    """Reads expressions backwards from where they end. A position is an index of `steps`."""

    def __init__(self, code: CodeType) -> None:
        self.steps = [part for step in dis.get_instructions(code) for part in _unfused(step)]
        index = {step.offset: k for k, step in reversed(list(enumerate(self.steps)))}
        self._jumps_to: dict[int, list[int]] = {}
        for k, step in enumerate(self.steps):
            if step.opcode in (*dis.hasjrel, *dis.hasjabs):
                self._jumps_to.setdefault(index[step.argval], []).append(k)

    def is_joined(self, at: int) -> bool:
        """Whether a jump leads here, so that the step before may be one side of a condition."""
        return at in self._jumps_to

    def call(self, at: int, count: int) -> tuple[_Name | None, list[int]] | None:
        """If a call with so many arguments is there: its function, and the arguments' borders."""
        if self.steps[at].opname not in _CALLS or self.steps[at].arg != count:
            return None
        borders = [at - (self.steps[at - 1].opname == "PRECALL")]
        for _ in range(count):
            if (start := self._start(borders[0])) is None:
                return None
            borders.insert(0, start)
        return self.name(borders[0]), borders

    def name(self, end: int) -> _Name | None:
        """The expression that ends here, if it is a name."""
        parts: list[str] = []
        for k in reversed(range(end)):
            step = self.steps[k]
            if self.is_joined(k + 1):
                return None
            if step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                parts.insert(0, step.argval)
            elif step.opname.startswith(_LOADS):
                return _Name(step.opname == "LOAD_GLOBAL", (step.argval, *parts))
            elif step.opname not in ("PUSH_NULL", "EXTENDED_ARG"):
                return None
        return None

    def _start(self, end: int) -> int | None:
        """Where the value under the one that ends here was made, if every way back agrees."""
        starts: set[int] = set()
        pending, seen = [(end, 1)], {end}
        while pending:
            at, depth = pending.pop()
            ways = [(k, True) for k in self._jumps_to.get(at, ())]
            if at and not self.steps[at - 1].opname.startswith(_ENDS):
                ways.append((at - 1, False))
            if not ways or depth < 0:
                return None
            for k, jumped in ways:
                step = self.steps[k]
                if not depth and "JUMP" not in step.opname and step.opname not in _BRANCHING:
                    starts.add(at)
                elif k not in seen:
                    seen.add(k)
                    effect = dis.stack_effect(step.opcode, step.arg, jump=jumped)
                    pending.append((k, depth - effect))
        return starts.pop() if len(starts) == 1 else None
