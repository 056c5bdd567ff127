"""A frame in words and formulas.

The words are plain ASCII, and users' names only ever occur within formulas, where the notation
escapes them. So the same sentences serve as text, as Markdown and as LaTeX.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from linquery.algebra.forms import Form, scale, terms_of
from linquery.display.notation import LINES, TERMS, Notation
from linquery.program import Vector
from linquery.rationals import divide
from linquery.support.text import counted
from parametric.events import SearchFinished
from parametric.stepping.frames import Frame, RestrictedSolve, unknown_part

_SPACES = {1: "line", 2: "plane"}


class Narrator:
    """Tells one frame of the search on a function. Subclasses have the words for other searches."""

    def __init__(self, frame: Frame, notation: Notation) -> None:
        self._frame, self._setting, self._n = frame, frame.setting, notation
        self._names = frame.setting.names
        self._L, self._lam = notation.math(frame.setting.letter), notation.math(notation.words("λ"))

    def card(self) -> str:
        """The step, with all that is needed to understand it alone."""
        frame, test = self._frame, ""
        if frame.kind in ("solve", "verdict"):
            solves = self._n.bullets(map(self._solved, frame.solves))
            test = self._n.page(f"The hyperplane under test is {self.claim(0)}.", solves)
        return self._n.page(self._event(), test, self._known(), self._settled(), self._ending())

    def entry(self) -> str:
        """The step, for a reader who has seen the steps before it."""
        frame = self._frame
        if frame.kind == "solve":
            return self._solved(frame.solves[-1])
        known = self._known() if frame.kind == "verdict" else ""
        settled = self._settled() if frame.kind == "test" else ""
        return self._n.page(self._event(), known, settled, self._ending())

    def claim(self, side: int) -> str:
        """The statement that the form under test has this sign."""
        assert self._frame.pending is not None
        return self._relation(self._frame.pending, side)

    def _event(self) -> str:
        frame = self._frame
        title, tell = {
            "start": ("Start", self._start),
            "round": ("Queries", self._round),
            "pairing": ("Pairing", self._pairing),
            "test": (f"Test {len(frame.levels[-1].tests)}", self._test),
            "solve": ("Restricted solve", self._solve),
            "verdict": ("Verdict", self._verdict),
            "recall": ("No test needed", self._recall),
            "end": ("End", lambda: self._found(frame.optimum)),
        }[frame.kind]
        where = f" (level {frame.level})" if frame.level else ""
        return f"{self._n.strong(f'{title}{where}.')} {tell()}"

    def _opening(self) -> str:
        """What the search over all λ is to find."""
        return f"Run the function {self._L} at the unknown {self._lam} that minimises it."

    def _found(self, optimum: SearchFinished | None) -> str:
        """How the search ends."""
        if optimum is None:
            return f"There is no minimum: {self._L} falls for ever."
        return f"{self._L} is least at {self._optimal_point(optimum)}."

    def _outcome(self, result: Any) -> str:
        """What the whole run has found."""
        least = result.value
        text = "is unbounded"
        if least is not None:
            text = f"has the minimum {self._n.math(self._n.number(least))}"
        return f"The function {text}. The search made {counted(result.stats.tests, 'test')}."

    def _ending(self) -> str:
        if (result := self._frame.result) is None:
            return ""
        return " ".join([self._n.strong("Result."), self._outcome(result), *result.assumptions])

    def _start(self) -> str:
        frame = self._frame
        if not frame.level:
            return self._opening()
        space = _SPACES.get(self._setting.dimension - frame.level, "subspace")
        return f"Minimise {self._L} on the {space} {self._point(frame.levels[-1].lam)}."

    def _round(self) -> str:
        n, posed = self._n, self._frame.posed
        if len(posed) == 1:
            ((form, block),) = posed
            goes = "is a hyperplane to be located" if unknown_part(form) else "needs no test"
            who = f"The block {name}" if (name := self._asker(block)) else "The run"
            return f"{who} asks for the sign of {self._form(form)}. That {goes}."
        named = ((self._asker(block), self._form(form)) for form, block in posed[:LINES])
        rows = [f"{name}: {form}" if name else form for name, form in named]
        return n.page(
            f"{counted(len(posed), 'sign')} are asked for at once. A form with {self._lam} in it "
            "is a hyperplane to be located, and the others need no test.",
            self._list(rows, len(posed)),
        )

    def _list(self, rows: list[str], count: int) -> str:
        """Not a table, in whose narrow columns some pages break a formula at every symbol."""
        return self._n.bullets(rows + [f"and {count - len(rows):,} more"] * (count > len(rows)))

    def _asker(self, block: int) -> str:
        name = self._setting.block_name(block)
        return name and self._n.math(self._n.name(name))

    def _solve(self) -> str:
        return f"The one at the shift {self._shift(self._frame.solves[-1].shift)} is done."

    def _solved(self, solve: RestrictedSolve) -> str:
        choice = f", where the blocks choose {self._x(solve.x)}" if solve.x else ""
        value = f"Shift {self._shift(solve.shift)}: minimum {self._minimum(solve)}"
        return f"{value} at {self._point(solve.lam)}{choice}."

    def _verdict(self) -> str:
        frame = self._frame
        assert frame.verdict is not None
        if frame.verdict:
            return (
                f"The minimum falls towards {self._shift(frame.verdict)}. Since {self._L} is "
                f"convex, every optimum has {self.claim(frame.verdict)}."
            )
        return (
            f"The minimum falls on neither side, so some optimum has {self.claim(0)}. This is case "
            "(i), which ends the search at this level."
        )

    def _pairing(self) -> str:
        n, pairs = self._n, self._frame.pairs
        lines = ([self._relation(form, 0) for form in pair] for pair in pairs[: LINES // 2])
        P, Q = n.math("P"), n.math("Q")
        rows = [f"{h} and {g}, with {P}: {p} and {Q}: {q}" for h, g, p, q in lines]
        return n.page(
            f"The search forms {counted(len(pairs), 'pair')} of hyperplanes. In each, the sides "
            f"of {P} and {Q} settle at least one of the two.",
            self._list(rows, len(pairs)),
        )

    def _test(self) -> str:
        return (
            f"On which side of {self.claim(0)} are the optima? Minimise "
            f"{self._L} on it, and on its copies moved by {self._shift(-1)} and {self._shift(1)}. "
            f"Call the minimum on it {self._n.math('m')}."
        )

    def _recall(self) -> str:
        frame = self._frame
        assert frame.verdict is not None
        return (
            f"Every optimum has {self.claim(frame.verdict)}, because this "
            "hyperplane is parallel to one that was tested, and lies no nearer."
        )

    def _known(self) -> str:
        if self._frame.kind == "end" or self._frame.verdict == 0:
            return ""
        bounds = [self._relation(known.form, -1) for known in self._frame.known]
        return f"Known about {self._lam}: {', '.join(bounds) or 'nothing yet'}."

    def _settled(self) -> str:
        if self._frame.kind == "end" or not (settled := self._frame.settled):
            return ""
        return (
            f"Tests leave out {counted(len(settled), 'settled block')}, whose choice is known. "
            f"Fixing it lowers {self._L} only where no optimum can be."
        )

    def _optimal_point(self, optimum: SearchFinished) -> str:
        n, point = self._n, self._point(optimum.lam)
        if all(form.is_constant for form in optimum.lam):
            return point
        numbers = _vector(n.number(self._setting.value(form)) for form in optimum.lam)
        return f"{point}, which is {n.math(numbers)} for these costs"

    def _relation(self, form: Form, side: int) -> str:
        """The statement that a form has a sign, solved for its first λ."""
        leading = next(iter(terms_of(unknown_part(form)).values()), 1)
        monic = scale(form, divide(1, leading))
        left = unknown_part(monic)
        sides = (self._n.form(part, self._names) for part in (left, left - monic))
        relation = ("=", self._n.greater, self._n.less)[side if leading > 0 else -side]
        return self._n.math(f" {relation} ".join(sides))

    def _form(self, form: Form) -> str:
        return self._n.math(self._n.form(form, self._names))

    def _shift(self, shift: int) -> str:
        step = self._n.form(Form.epsilon(self._frame.level + 1) * shift)
        return self._n.math(f"+{step}" if shift > 0 else step)

    def _minimum(self, solve: RestrictedSolve) -> str:
        if not solve.rise:
            return self._n.math("m")
        (slope,) = terms_of(solve.rise).values()
        sign, size = ("+", solve.rise) if slope > 0 else (self._n.minus, -solve.rise)
        return self._n.math(f"m {sign} {self._n.form(size)}")

    def _point(self, lam: Sequence[Form]) -> str:
        n = self._n
        return n.math(f"{n.words('λ')} = {_vector(n.form(form, self._names) for form in lam)}")

    def _x(self, x: Vector, name: Callable[[int], str] | None = None) -> str:
        n, used = self._n, [(place, a) for place, a in enumerate(x) if a]
        name = name or self._setting.variable_name
        parts = [n.math(f"{n.variable(name(place))} = {n.number(a)}") for place, a in used[:TERMS]]
        if len(used) > TERMS:
            parts.append(n.math(n.omitted(len(used) - TERMS, "value")))
        return ", ".join(parts) or n.math("x = 0")


def _vector(entries: Iterable[str]) -> str:
    listed = list(entries)
    return listed[0] if len(listed) == 1 else f"({', '.join(listed)})"
