"""Programs as they would be written on a board."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from linquery.algebra.symbols import CONSTANT
from linquery.display.notation import LINES, Notation
from linquery.program import Bound, Hull, Program, Vector
from linquery.support.text import clipped, counted

_GROUPS = 8  # lines of bounds, and lines of hulls: half as many as of rows
_MEMBERS = 6  # variables or points that fit one such line
_NOTE = 60  # characters that fit beside a row


def program_size(program: Program) -> str:
    """The size of a program, such as "5 variables (2 integer), 3 rows"."""
    integer = f" ({len(program.integer):,} integer)" if program.integer else ""
    hulls = f", {counted(len(program.hulls), 'hull')}" if program.hulls else ""
    rows = counted(len(program.rows), "row")
    return f"{counted(len(program.names), 'variable')}{integer}, {rows}{hulls}"


def program_display(
    program: Program,
    notation: Notation,
    title: str = "Program",
    costs: Vector | None = None,
    note: Callable[[int], str] | None = None,
) -> str:
    """The objective, which is symbolic without `costs`, and the first constraints of each kind.

    `note` gives the words beside a row, from its index. By default they are the row's name.
    """
    writer = _Writer(program, notation)
    constraints = [*writer.rows(note or (lambda i: program.rows[i].name))]
    constraints += [(formula, "") for formula in writer.sets()]
    lines = [("maximise" if program.maximize else "minimise", writer.objective(costs), "")]
    lines += [("" if k else "subject to", *line) for k, line in enumerate(constraints)]
    heading = f"{notation.strong(notation.prose(title))}: {program_size(program)}"
    return notation.page(heading, notation.system(lines))


class _Writer:
    def __init__(self, program: Program, notation: Notation) -> None:
        self.program, self.notation = program, notation

    def objective(self, costs: Vector | None) -> str:
        program, notation = self.program, self.notation
        terms = dict(enumerate((1,) * len(program.names) if costs is None else costs))
        terms[CONSTANT] = program.offset

        def with_cost(j: int) -> str:
            return notation.symbol(j, program.names) + notation.times + self._variable(j)

        spell = with_cost if costs is None else self._variable
        return notation.sum({j: a for j, a in terms.items() if a}, spell, 8)

    def rows(self, note: Callable[[int], str]) -> Iterator[tuple[str, str]]:
        rows = self.program.rows
        for i, row in enumerate(rows[:LINES]):
            total, words = self.notation.sum(row.terms, self._variable, 8), note(i)
            yield self._between(total, row.lower, row.upper), words and f"({clipped(words, _NOTE)})"
        if len(rows) > LINES:
            yield self.notation.omitted(len(rows) - LINES, "row"), ""

    def sets(self) -> Iterator[str]:
        """The bounds, with variables that share them on one line; the hulls; integrality."""
        program, notation = self.program, self.notation
        in_hulls = {j for hull in program.hulls for j in hull.variables}
        groups: dict[tuple[Bound, Bound], list[int]] = {}
        for j, bounds in enumerate(zip(program.lower, program.upper)):
            if j not in in_hulls:
                groups.setdefault(bounds, []).append(j)
        for bounds in list(groups)[:_GROUPS]:
            yield self._between(self._variables(groups.pop(bounds)), *bounds)
        if groups:
            yield notation.omitted(sum(map(len, groups.values())), "bounded variable")
        yield from map(self._hull, program.hulls[:_GROUPS])
        if len(program.hulls) > _GROUPS:
            yield notation.omitted(len(program.hulls) - _GROUPS, "hull")
        if program.integer:
            yield self._variables(sorted(program.integer)) + notation.words("  integer")

    def _hull(self, hull: Hull) -> str:
        notation = self.notation
        member = f"({self._variables(hull.variables)}) {notation.member} "
        if hull.points is None:
            return member + notation.words("a polytope given by an algorithm")
        listed = partial(notation.listed, limit=_MEMBERS)
        points = (f"({listed(map(notation.number, p), len(p), 'number')})" for p in hull.points)
        inside = listed(points, len(hull.points), "point")
        return member + notation.words("conv") + inside.join(notation.braces)

    def _between(self, middle: str, lower: Bound, upper: Bound) -> str:
        notation = self.notation
        if upper is None:
            if lower is None:
                return middle + notation.words("  free")
            return f"{middle} {notation.at_least} {notation.number(lower)}"
        if lower == upper:
            return f"{middle} = {notation.number(upper)}"
        start = "" if lower is None else f"{notation.number(lower)} {notation.at_most} "
        return f"{start}{middle} {notation.at_most} {notation.number(upper)}"

    def _variable(self, j: int) -> str:
        return self.notation.variable(self.program.names[j])

    def _variables(self, indices: Sequence[int]) -> str:
        return self.notation.listed(
            map(self._variable, indices), len(indices), "variable", _MEMBERS
        )
