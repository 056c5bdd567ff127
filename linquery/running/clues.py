"""The likely cause when a function does not do the same on forms as on numbers."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Any

from linquery.algebra.forms import Form
from linquery.driver import run
from linquery.oracles import ExactOracle
from linquery.program import Vector
from linquery.running.functions import as_algorithm
from linquery.running.places import is_library, is_ours, place_of_frame
from linquery.running.results import map_forms
from linquery.running.tracers import Tracer

_TYPE, _TEXT, _CAUGHT = "tests the type of a cost", "turns a cost into text", "is caught"


def find_clues(call: Callable[[], Any], c: Vector) -> list[str]:
    """Run on forms again, and note where the function first does each kind of suspect thing."""
    clues: dict[str, str] = {}
    asks_type = vars(Tracer)["__class__"].fget.__code__

    def watch(frame: FrameType, event: str, details: Any) -> Any:
        caller = frame.f_back
        if event == "exception" and issubclass(details[0], (TypeError, AttributeError)):
            clues.setdefault(_CAUGHT, f"{place_of_frame(frame)}a {details[0].__name__} {_CAUGHT}")
        elif caller is not None and frame.f_code is Form.__repr__.__code__:
            clues.setdefault(_TEXT, f"{place_of_frame(caller)}it {_TEXT}")
        elif caller is not None and frame.f_code is asks_type and _tests_types(caller):
            clues.setdefault(_TYPE, f"{place_of_frame(caller)}it {_TYPE}")
        elif "type" in frame.f_code.co_names and not (is_ours(frame) or is_library(frame)):
            clues.setdefault("type", f"{place_of_frame(frame)}this function looks at a type")
        frame.f_trace_lines = False
        return None if is_ours(frame) else watch

    def watched(_: object) -> Any:
        previous = sys.gettrace()
        sys.settrace(watch)
        try:
            return map_forms(call(), lambda form: form)
        finally:
            sys.settrace(previous)

    with suppress(Exception):
        run(as_algorithm(watched, ()), ExactOracle(c))
    return list(clues.values())


def _tests_types(frame: FrameType) -> bool:
    """Whether the code calls `isinstance` itself, and not just in order to do arithmetic."""
    if frame.f_code.co_name == "__instancecheck__" and frame.f_back is not None:
        frame = frame.f_back
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    arithmetic = is_ours(frame) or package in ("fractions", "sympy", "numpy")
    return "isinstance" in frame.f_code.co_names and not arithmetic
