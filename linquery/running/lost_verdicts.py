"""Noticing where Python would drop a part of a claim's verdicts without a sound.

A generator's `return False` is lost to a `for` loop, `yield from` and `itertools.chain`. And a
StopIteration that escapes from a function just ends the `map` that called it, so `all` says True.
Neither can be seen in the values that arrive, so the user's frames are watched as they end.
"""

from __future__ import annotations

import sys
from dis import opname
from inspect import CO_GENERATOR
from traceback import walk_stack
from types import FrameType
from typing import Any

from linquery.rationals import is_bool
from linquery.running.places import is_ours, place_of_frame

_our_files: set[str] = set()  # as they are met; it is quicker than `is_ours`


class LostVerdicts:
    """A context in which to run a claim. `problem` then says what was lost, or is None."""

    def __init__(self) -> None:
        self._returned: str | None = None
        self._escaped: dict[BaseException, str] = {}
        self._latest: BaseException | None = None

    @property
    def problem(self) -> str | None:
        return self._returned or next(iter(self._escaped.values()), None)

    def __enter__(self) -> LostVerdicts:
        self._former = sys.gettrace()
        sys.settrace(self._enter)
        return self

    def __exit__(self, *_: object) -> None:
        sys.settrace(self._former)

    def _enter(self, frame: FrameType, event: str, _: object) -> Any:
        if (code := frame.f_code).co_filename in _our_files or code.co_name == "<genexpr>":
            return None  # such an expression returns nothing, and lets no StopIteration out
        if is_ours(frame):
            return _our_files.add(code.co_filename)
        frame.f_trace_lines = False
        return self._watch

    def _watch(self, frame: FrameType, event: str, details: Any) -> Any:
        code = frame.f_code
        step = opname[code.co_code[frame.f_lasti]]
        if event == "exception":
            self._latest = details[1]
            if "CALL" in step or step == "CACHE":  # it has come to Python code, which may handle it
                self._escaped.pop(details[1], None)
        elif code.co_flags & CO_GENERATOR:
            if step.startswith("RETURN") and is_bool(details) and not details:
                self._returned = (
                    f"{place_of_frame(frame)}this generator returns False, but that verdict is "
                    "dropped on its way: write `yield False`"
                )
        elif (
            not step.startswith("RETURN")
            and isinstance(self._latest, StopIteration)
            and all(outer.f_code.co_name != "__next__" for outer, _ in walk_stack(frame))
        ):
            self._escaped.setdefault(
                self._latest,
                f"{place_of_frame(frame)}StopIteration cuts the claim's verdicts short, so "
                "the rest would go unchecked: give `next` a default",
            )
        return self._watch
