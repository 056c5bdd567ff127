"""What a reader needs beside the steps: the problem, the function, and how to judge a test."""

from __future__ import annotations

from collections.abc import Iterator

from linquery.algebra.forms import Form
from linquery.display.notation import Notation
from linquery.display.programs import program_display
from linquery.program import Vector
from linquery.rationals import Rational, magnitude
from linquery.support.text import counted
from parametric.stepping.frames import Frame, RestrictedSolve, unknown_part
from parametric.stepping.narration import Narrator
from parametric.stepping.settings import ProgramSetting, RatioSetting

_TERMS = 8  # of a sum, as in the display of a program
_EPSILON = Form.epsilon(1)


def lesson(frame: Frame, notation: Notation) -> Lesson:
    """The lesson for the frame's kind of search."""
    if isinstance(frame.setting, ProgramSetting):
        return _ProgramLesson(frame, notation)
    return (Lesson if frame.setting.is_convex else _RatioLesson)(frame, notation)


class Lesson(Narrator):
    """For a convex function. `question` and `objection` need the frame of a verdict."""

    def problem(self) -> str:
        """What the run is to solve, with the costs."""
        return self._n.page(self._statement(), self._entries("c", self._setting.costs))

    def function(self) -> str:
        """What the function of this search is."""
        return (
            f"{self._defined()} is the value of the given function. The search takes it to be "
            "convex and piecewise linear, and sees only its values and the comparisons it makes."
        )

    def rule(self) -> str:
        """How the verdict follows from the values."""
        m, what = self._n.math("m"), "least value" if self._setting.dimension > 1 else "value"
        return (
            f"A test finds the {what} {m} of {self._L} on a hyperplane, and on its copies shifted "
            f"by {self._shift(-1)} and {self._shift(1)}, a step that is positive but tiny. "
            f"{self._L} is convex. So if a value is below {m}, any optimum lies on that side. "
            "If none is, the hyperplane holds an optimum."
        )

    def question(self) -> str:
        """The hyperplane at c, and the values that its test has found."""
        frame = self._frame
        assert frame.pending is not None
        at_c = unknown_part(frame.pending) + self._setting.value(frame.pending)
        values = self._n.bullets(
            f"{self._reading(one)} at {self._relation(at_c - _EPSILON * one.shift, 0)}"
            for one in frame.solves
        )
        finds = "The test finds:" if at_c == frame.pending else "With c put in, the test finds:"
        return self._n.page(f"{self._n.strong('Where is the optimum?')} {finds}", values)

    def objection(self, side: int) -> str:
        """Why the values rule out this side, which is not the verdict."""
        verdict, m = self._frame.verdict, self._n.math("m")
        assert verdict is not None
        solve = self._frame.solves[1 + (side or verdict)]
        found = f"at the shift {self._shift(solve.shift)} the value is {self._minimum(solve)}"
        if not side:
            return f"The best on the hyperplane is {m}, but {found}. That is less, and so better."
        if solve.rise:
            return (
                f"On that side, {found}, which is above {m}. {self._L} is convex, so further out "
                "it only rises."
            )
        return (
            f"On that side, {found} too. {self._L} is convex, so it never falls further out. That "
            "side may tie with the hyperplane, but cannot hold every optimum."
        )

    def _statement(self) -> str:
        unknowns = counted(self._setting.dimension, "unknown")
        return f"{self._n.strong('Problem')}: minimise a function {self._L} of {unknowns}."

    def _reading(self, solve: RestrictedSolve) -> str:
        return self._minimum(solve)

    def _defined(self) -> str:
        return self._n.strong(self._n.math(f"{self._setting.letter}({self._n.words('λ')})"))

    def _entries(self, letter: str, vector: Vector) -> str:
        """A vector with an entry for each cost, whose symbol begins with its letter."""
        n = self._n
        entries = (
            f"{letter}{n.indexed(j, self._names)[1:]} = {n.number(a)}" for j, a in enumerate(vector)
        )
        return f"Here {n.math(n.listed(entries, len(vector), 'value'))}." if vector else ""


class _ProgramLesson(Lesson):
    _setting: ProgramSetting

    def function(self) -> str:
        n, setting = self._n, self._setting
        profits = self._sum(dict(enumerate(map(setting.value, setting.objective))))
        return n.page(
            f"{self._defined()} is the Lagrangian, which puts the prices {self._lam} on the "
            "linking rows. It is the greatest value of",
            n.system([("", line, "") for line in (profits, *self._charges())]),
            f"when each block, and any slack, chooses for itself. {self._L} is convex. Its minimum "
            "is the most that the first line can be with every bracket zero, if that is possible.",
            " ".join(self._remarks()),
        )

    def _statement(self) -> str:
        return program_display(self._setting.program, self._n, "Model")

    def _charges(self) -> Iterator[str]:
        """A line for each linking row as the search has it, and one for the slacks' bounds."""
        n, lp, limits = self._n, self._setting.lp, []
        for k, (row, scale) in enumerate(zip(lp.links, lp.linking.scales), 1):
            sides = [scale * side for side in (row.upper, row.lower) if side is not None] or [0]
            total = self._sum({j: a * scale for j, a in row.terms.items()}, -sides[0])
            if row.upper is None or row.lower != row.upper:
                slack = n.variable(f"slack{k}")
                total += f" {n.minus if row.upper is None else '+'} {slack}"
                widths = [n.number(sides[0] - low) for low in sides[1:]]
                if row.lower != row.upper:
                    limits.append(f" {n.at_most} ".join(["0", slack, *widths]))
            yield f"{n.minus} {n.form(Form.unknown(k))} ({total})"
        if limits:
            yield n.words("with ") + n.comma.join(limits)

    def _sum(self, terms: dict[int, Rational], constant: Rational = 0) -> str:
        n, name = self._n, self._setting.variable_name
        nonzero = {j: a for j, a in terms.items() if a}
        total = n.sum(nonzero, lambda j: n.variable(name(j)), _TERMS)
        sign = "+" if constant > 0 else n.minus
        return f"{total} {sign} {n.number(magnitude(constant))}" if constant else total

    def _remarks(self) -> Iterator[str]:
        """How this search differs from the model."""
        setting, program = self._setting, self._setting.program
        has_costs = any(j is not None for j in setting.variables)
        if not has_costs:
            yield "This search leaves out the costs, and charges for missing a row."
        elif not program.maximize:
            yield "The model minimises, so the costs are negated."
        if program.integer:
            yield (
                "This is a relaxation: a block may choose any mixture of its integer points. Rows "
                "are divided by common factors, and their sides rounded inwards."
            )
        if len(program.rows) > len(setting.lp.links):
            yield "The model's other rows belong to the blocks."
        if has_costs and len(setting.earlier) == 1 and not program.integer:
            yield "This search is for a ray: a block chooses a direction in which it is unbounded."
        yield "Artificial bounds stand in for missing ones, so that all values are finite."
        yield f"Ties are broken by an infinitesimal tilt, far larger than {self._form(_EPSILON)}."


class _RatioLesson(Lesson):
    _setting: RatioSetting

    def problem(self) -> str:
        denominator = self._entries("d", self._setting.problem.denominator)
        return self._n.page(super().problem(), denominator)

    def function(self) -> str:
        n = self._n
        weight = n.math(f"(c {n.minus} {n.words('λ')} d)·x")
        return (
            f"{self._defined()} is the least weight {weight} of a point. A point's weight is "
            f"negative exactly if its ratio is below {self._lam}. So {self._L} falls as "
            f"{self._lam} grows, and is zero at the least ratio, which is the optimum."
        )

    def rule(self) -> str:
        return (
            f"A test runs the solver at one value of {self._lam}. The least ratio is below that "
            "value if the weight is negative, equal to it if zero, and above it if positive. If "
            "the solver finds no negative weight and returns nothing, it runs again at the tiny "
            f"shift {self._shift(1)}: a negative weight there means equal, and otherwise above."
        )

    def objection(self, side: int) -> str:
        last, verdict = self._frame.solves[-1], self._frame.verdict
        assert verdict is not None
        where = "At the tested value"
        if last.shift:
            where += " no weight is negative, and just above it"
        meaning = (
            "that point has exactly this ratio, and no point has less",
            "every point has a greater ratio",
            "that point has a smaller ratio already",
        )[verdict]
        return f"{where} the solver finds {self._reading(last)}. So {meaning}."

    def _statement(self) -> str:
        n = self._n
        return (
            f"{n.strong('Problem')}: minimise the ratio {n.math('c·x / d·x')} over the points "
            f"{n.math('x')} that the solver can return. Each has {n.math(f'd·x {n.greater} 0')}."
        )

    def _reading(self, solve: RestrictedSolve) -> str:
        if not solve.x:
            return "no negative weight"
        step = _EPSILON * (solve.shift * self._setting.problem.size(solve.x))
        return f"the weight {self._form(self._setting.value(solve.rise) - step)}"
