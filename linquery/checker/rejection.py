"""How a check fails."""

from __future__ import annotations

from linquery.errors import LinqueryError
from linquery.program import Vector


class Rejected(LinqueryError):
    """A tree's claim is false or lacks its proof.

    `counterexample` is a c at which it is false, and `point` a feasible x that shows it.
    """

    def __init__(
        self, reason: str, counterexample: Vector | None = None, point: Vector | None = None
    ) -> None:
        super().__init__(reason)
        self.counterexample, self.point = counterexample, point


def require(condition: object, reason: str) -> None:
    """Reject for this reason unless the condition holds."""
    if not condition:
        raise Rejected(reason)
