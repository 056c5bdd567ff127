"""The results of many replays, as a list or as a pandas table."""

from __future__ import annotations

from typing import Any

from gmpy2 import mpq

from linquery.outputs.plain import Number, exact
from linquery.program import Program
from linquery.replaying.result import Replay
from linquery.support.extras import require

_SUMMARY = ("status", "objective", "how", "still_optimal")


def _converted(result: Any, number: Number) -> Any:
    if type(result) in (list, tuple):
        return type(result)(_converted(item, number) for item in result)
    return number(result) if isinstance(result, mpq) else result


class Replays(list[Replay]):
    """The list that `Tree.replay_many` returns."""

    labels: Any = None
    """The index of the scenarios, if they were a DataFrame."""
    _program: Program | None = None

    def to_frame(self, number: Number = mpq) -> Any:
        """The results as a pandas DataFrame, with a row for each scenario under its label.

        Parameters:
            number: is applied to each rational. With `float` the columns can be plotted.
        Returns: for a program the columns status, objective, how and still_optimal, and then one
            for each variable, which is called x[name] if its name is taken. For a function, result
            and how.
        Raises: MissingExtraError without pandas.
        Cost: linear in the table.

        >>> import linquery
        >>> linquery.explore(max, 2).replay_many([[1, 2], [4, 3]]).to_frame(float)
           result   how
        0     2.0  path
        1     4.0  path
        """
        table = require("pandas", "pandas").DataFrame
        if self._program is None:
            shown = [_converted(one.result, number) for one in self]
            return table({"result": shown, "how": [one.how for one in self]}, self._index())
        names = self._program.names
        rows = [
            [
                *(one.status, exact(one.objective, number), one.how, one.still_optimal),
                *([None] * len(names) if one.x is None else map(number, one.x)),
            ]
            for one in self
        ]
        columns = [*_SUMMARY, *(f"x[{name}]" if name in _SUMMARY else name for name in names)]
        return table(rows, self._index(), columns)

    def _index(self) -> Any:
        return self.labels if self.labels is not None and len(self.labels) == len(self) else None
