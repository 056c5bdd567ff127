"""A certificate that is written from the root down, while its subproblems end in any order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from linquery.certificates.steps import (
    Combination,
    Derived,
    DualBound,
    ProofStep,
    Propagation,
    Shift,
    Split,
)


class ProofBuilder:
    """Each subproblem has a *place*, which is a number. The whole problem has place 0.

    A place that gets no step says that the bounds of its subproblem cross.

    >>> from linquery.certificates.steps import Listing
    >>> builder = ProofBuilder()
    >>> below, above = builder.put(0, Split({0: 1}, 3), 2)
    >>> _ = builder.put(above, Listing())
    >>> root = builder.finish()
    >>> root.below, type(root.above).__name__
    (None, 'Listing')
    """

    def __init__(self) -> None:
        self._steps: list[ProofStep | None] = [None]
        self._parts: dict[int, range] = {}

    def put(self, place: int, step: ProofStep | None, parts: int = 0) -> range:
        """Write a step, and give places to the first so many of its subproblems without one."""
        self._steps[place] = step
        places = range(len(self._steps), len(self._steps) + parts)
        if parts:
            self._steps += [None] * parts
            self._parts[place] = places
        return places

    def finish(self) -> ProofStep | None:
        """The root step, with all the others in their places."""
        steps = self._steps
        for place, places in reversed(self._parts.items()):
            steps[place] = _with_parts(steps[place], steps[places.start : places.stop])
        return steps[0]


def _with_parts(step: ProofStep | None, parts: Sequence[ProofStep | None]) -> ProofStep:
    if isinstance(step, Split) and step.below is not None:
        return replace(step, above=parts[0])
    if isinstance(step, Split):
        return replace(step, below=parts[0], above=[*parts, step.above][1])
    if isinstance(step, Shift):
        return replace(step, cases=list(parts))
    assert isinstance(step, (Propagation, DualBound, Derived, Combination)), "it has no subproblem"
    return replace(step, then=parts[0])
