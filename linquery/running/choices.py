"""`argmin` and `argmax`: a choice among many as one decision.

The winner is found by a knockout tournament of ordinary queries. If the driver holds it, the
algorithm learns only the winner, and so a tree may forget how the losers compare.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

from linquery.algebra.forms import Form, operand
from linquery.errors import InputError
from linquery.running.algorithms import first_least
from linquery.running.functions import perform
from linquery.running.results import infinity
from linquery.running.tracers import Tracer, as_form, current_runner, note_rounding


def argmin(values: Iterable[Any]) -> int:
    """The first position of the least value, as one decision with an outcome for each.

    Parameters:
        values: forms or numbers, ±inf among them. Anything else is compared as `min` does.
    Returns: the position, from 0.
    Raises: InputError if there are no values, or if they are a dict or a set.
    Cost: n − 1 queries in ⌈log₂ n⌉ rounds, and one node in a tree.

    >>> import linquery
    >>> argmin([3, 1, 2, 1]), len(linquery.explore(argmin, 6).leaves)
    (1, 6)
    """
    return _first(values, 1)


def argmax(values: Iterable[Any]) -> int:
    """The first position of the greatest value, as one decision with an outcome for each.

    Parameters:
        values: as for `argmin`.
    Returns: the position, from 0.
    Raises: InputError as `argmin` does.
    Cost: that of `argmin`.

    >>> argmax([3, 1, 2, 3])
    0
    """
    return _first(values, -1)


def _first(values: Iterable[Any], sense: int) -> int:
    """The first position at which sense·value is least."""
    name, best = ("argmin", min) if sense > 0 else ("argmax", max)
    if isinstance(values, (Mapping, Set)):
        raise InputError(f"{name} gives a position, and a dict or set has none: give it a list")
    if not (listed := list(values)):
        raise InputError(f"{name} needs at least one value")
    runner = current_runner()
    if runner is not None and Tracer in map(type, listed):
        forms: dict[int, Form | None] = {}
        for k, value in enumerate(listed):
            if type(value) is Tracer:
                forms[k] = as_form(value)
            elif not (infinite := infinity(value)):
                note_rounding(value)
                forms[k] = operand(value)
            elif infinite * sense < 0:
                return k
        signed = [form if sense > 0 else -form for form in forms.values() if form is not None]
        if len(signed) == len(forms):
            return list(forms)[perform(first_least(signed, runner.step), runner)]
    return best(range(len(listed)), key=listed.__getitem__)
