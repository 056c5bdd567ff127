"""The answer for one cost vector, as JSON and as text. `solve` and `replay` share it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any

from linquery.algebra.symbols import ParameterNames
from linquery.display.results import work_display
from linquery.monitor import Stats
from linquery.program import Answer, Program, Vector
from linquery.rationals import Rational, format_rational
from linquery.support.text import number_text

SHOWN = 30
"""The entries of a list that are printed without --all: about a screenful."""


@dataclass(frozen=True)
class Presentation:
    """An answer at one point. With `certificate` it includes the forms and the duals.

    `names` and `c` are the names and the values of what its forms are in: costs or parameters.
    """

    program: Program
    answer: Answer
    names: Sequence[str]
    c: Vector
    objective: Rational | None
    duals: Callable[[], Sequence[Rational] | None]
    stats: Stats
    certificate: bool
    everything: bool

    def data(self) -> dict[str, Any]:
        """The JSON object."""
        answer, names = self.answer, self.program.names
        data: dict[str, Any] = {
            "status": answer.status,
            "objective": exact(self.objective),
            "x": named(names, answer.x or ()),
            "stats": asdict(self.stats),
        }
        if isinstance(self.names, ParameterNames):
            data["at"] = dict(zip(self.names, map(exact, self.c)))
        if answer.proof is not None:
            data["proof"] = answer.proof
        if answer.ray is not None:
            data["ray"] = named(names, answer.ray)
        if answer.farkas is not None:
            data["farkas"] = named(self._row_names, answer.farkas)
        if self.certificate and answer.objective is not None:
            data["objective_form"] = answer.objective.format(self.names)
        if self.certificate and (duals := self.duals()) is not None:
            data["duals"] = named(self._row_names, duals)
        if self.certificate and answer.duals is not None:
            forms = zip(self._row_names, answer.duals)
            data["dual_forms"] = {name: y.format(self.names) for name, y in forms if y}
        return data

    def summary(self) -> Iterator[str]:
        """The first lines of the text."""
        answer, stats = self.answer, self.stats
        yield field("status", answer.status)
        if isinstance(self.names, ParameterNames):
            values = (f"{name} = {format_rational(a)}" for name, a in zip(self.names, self.c))
            yield field("at", ", ".join(values))
        if self.objective is not None:
            yield field("objective", number_text(self.objective))
        if self.certificate and answer.objective is not None:
            yield field("", "= " + answer.objective.format(self.names))
        if answer.proof is not None:
            yield field("proof", answer.proof)
        yield field("work", work_display(stats))

    def details(self) -> Iterator[str]:
        """The point, and whatever proves the status."""
        answer, names, everything = self.answer, self.program.names, self.everything
        if answer.x is not None:
            title = "solution" if answer.ray is None else "a feasible point"
            yield from vector_lines(title, names, answer.x, everything)
        if answer.ray is not None:
            yield from vector_lines("an improving ray", names, answer.ray, everything)
        if answer.farkas is not None and any(answer.farkas):
            title = "multipliers of the rows that contradict the bounds"
            yield from vector_lines(title, self._row_names, answer.farkas, everything)
        elif answer.farkas is not None:
            yield from ("", "some variable or row has a lower bound above its upper bound")
        if self.certificate and (values := self.duals()) is not None:
            forms, row_names = answer.duals, self._row_names
            used = [i for i, y in enumerate(forms or values) if y]
            rows = (
                (
                    row_names[i],
                    number_text(values[i]) + (f" = {forms[i].format(self.names)}" if forms else ""),
                )
                for i in used
            )
            yield from table("duals (zeros left out)", rows, len(used), everything)

    @property
    def _row_names(self) -> list[str]:
        return [row.name for row in self.program.rows]


def exact(value: Rational | None) -> str | None:
    """A number in JSON."""
    return None if value is None else format_rational(value)


def named(names: Sequence[str], values: Sequence[Rational]) -> dict[str, str]:
    """The non-zero entries of a vector in JSON."""
    return {name: format_rational(value) for name, value in zip(names, values) if value}


def ends_text(low: Rational | None, high: Rational | None) -> tuple[str, str]:
    """The ends of an interval, where None is infinite."""
    return "-inf" if low is None else number_text(low), "inf" if high is None else number_text(high)


def field(label: str, text: str) -> str:
    """A line of a summary."""
    return f"{label:<11}{text}"


def vector_lines(
    title: str, names: Sequence[str], values: Sequence[Rational], everything: bool
) -> Iterator[str]:
    """The non-zero entries of a vector as a table."""
    used = [(name, value) for name, value in zip(names, values) if value]
    suffix = ": all zeros" if not used else " (zeros left out)" if len(used) < len(names) else ""
    rows = ((name, number_text(value)) for name, value in used)
    return table(title + suffix, rows, len(used), everything)


def table(
    title: str, rows: Iterable[tuple[str, str]], count: int, everything: bool
) -> Iterator[str]:
    """Two aligned columns under a title. Only the rows that are shown get computed."""
    shown = list(rows if everything else islice(rows, SHOWN))
    width = min(max((len(name) for name, _ in shown), default=0), 40)
    yield from ("", title)
    yield from (f"  {name:<{width}}  {text}" for name, text in shown)
    if len(shown) < count:
        yield f"  ... and {count - len(shown):,} more (--all or --json lists them)"
