"""A frame in words and formulas.

The words are plain ASCII, and users' names only ever occur within formulas, where the notation
escapes them. So the same sentences serve as text, as Markdown and as LaTeX.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from linquery.algebra.forms import Form, scale, terms_of
from linquery.display.notation import TERMS, Notation
from linquery.program import Vector
from linquery.rationals import divide
from linquery.support.text import counted
from parametric.stepping.frames import Frame, RestrictedSolve, unknown_part

_SPACES = {1: "line", 2: "plane"}
_RELATIONS = {-1: "<", 0: "=", 1: ">"}


class Narrator:
    """Tells one frame in one notation."""

    def __init__(self, frame: Frame, notation: Notation) -> None:
        self._frame, self._setting, self._n = frame, frame.setting, notation
        self._names = frame.setting.program.names
        self._L, self._lam = notation.math("L"), notation.math(notation.words("λ"))

    def card(self) -> str:
        """The step, with all that is needed to understand it alone."""
        frame = self._frame
        pending = ""
        if frame.kind in ("solve", "verdict") and frame.pending is not None:
            pending = f"The hyperplane under test is {self._relation(frame.pending, 0)}."
        return self._n.page(self._event(), pending, self._solves(), self._known())

    def entry(self) -> str:
        """The step, for a reader who has seen the steps before it."""
        return self._n.page(self._event(), self._known() if self._frame.kind == "verdict" else "")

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
            "end": ("End", self._end),
        }[frame.kind]
        where = f" (level {frame.level})" if frame.level else ""
        return f"{self._n.strong(f'{title}{where}.')} {tell()}"

    def _start(self) -> str:
        n, setting, frame = self._n, self._setting, self._frame
        if frame.level:
            space = _SPACES.get(len(setting.unknowns) - frame.level, "subspace")
            return f"Minimise {self._L} on the {space} {self._point(frame.levels[-1].lam)}."
        lp = setting.lp
        rows = [
            f"{self._form(lam)} for {n.math(n.name(row.name))}" + (f" times {k}" if k > 1 else "")
            for lam, row, k in zip(frame.levels[0].lam, lp.links, lp.linking.scales)
        ]
        text = (
            f"Run {counted(len(lp.blocks), 'block')} at the unknown {self._lam} that minimises "
            f"{self._L}. The multipliers are {', '.join(rows)}."
        )
        if not setting.program.maximize:
            text += f" The program minimises, so the search maximises with {n.math('-c')}."
        if setting.earlier:
            text += (
                " This is a further search, with other bounds on the open sides of the variables:"
                " it looks for a ray, or for an optimum that touches none of those bounds."
            )
        return text

    def _round(self) -> str:
        n, posed = self._n, self._frame.posed
        rows = (
            (n.math(n.name(self._setting.block_name(block))), self._form(form))
            for form, block in posed
        )
        return n.page(
            f"The blocks ask for {counted(len(posed), 'sign')}. A form with {self._lam} in it is "
            "a hyperplane to be located, and the others go to the oracle.",
            n.table(("block", "asks for the sign of"), rows, len(posed)),
        )

    def _pairing(self) -> str:
        n, pairs = self._n, self._frame.pairs
        rows = ([self._relation(form, 0) for form in pair] for pair in pairs)
        return n.page(
            f"The search forms {counted(len(pairs), 'pair')} of hyperplanes. In each, the sides "
            f"of {n.math('P')} and {n.math('Q')} settle at least one of the two.",
            n.table(("first", "second", n.math("P"), n.math("Q")), rows, len(pairs)),
        )

    def _test(self) -> str:
        assert self._frame.pending is not None
        return (
            f"On which side of {self._relation(self._frame.pending, 0)} are the optima? Minimise "
            f"{self._L} on it, and on its copies moved by {self._shift(-1)} and {self._shift(1)}. "
            f"Call the minimum on it {self._n.math('m')}."
        )

    def _solve(self) -> str:
        solve = self._frame.solves[-1]
        return (
            f"At the shift {self._shift(solve.shift)} the minimum is {self._minimum(solve)}, "
            f"at {self._point(solve.lam)}, where the blocks choose {self._x(solve.x)}."
        )

    def _verdict(self) -> str:
        frame = self._frame
        assert frame.pending is not None and frame.verdict is not None
        relation = self._relation(frame.pending, frame.verdict)
        if frame.verdict:
            return (
                f"The minimum falls towards {self._shift(frame.verdict)}. Since {self._L} is "
                f"convex, every optimum has {relation}."
            )
        return (
            f"The minimum falls on neither side, so some optimum has {relation}. This is case "
            "(i), which ends the search at this level. Mixing the blocks' choices on the two "
            f"sides gives a choice for which {self._L} is level across the hyperplane."
        )

    def _recall(self) -> str:
        frame = self._frame
        assert frame.pending is not None and frame.verdict is not None
        return (
            f"Every optimum has {self._relation(frame.pending, frame.verdict)}, because this "
            "hyperplane is parallel to one that was tested, and lies no nearer."
        )

    def _end(self) -> str:
        n, optimum = self._n, self._frame.optimum
        if optimum is None:
            return (
                f"There is no minimum: {self._L} falls for ever, or a block is empty. No point "
                "within the bounds of this search is feasible."
            )
        numbers = _vector(n.number(self._setting.value(form)) for form in optimum.lam)
        return (
            f"{self._L} is least at {self._point(optimum.lam)}, which is {n.math(numbers)} for "
            f"these costs. The linking rows are met by {self._x(optimum.x)}."
        )

    def _solves(self) -> str:
        n, solves = self._n, self._frame.solves
        rows = (
            (self._shift(s.shift), self._minimum(s), self._point(s.lam), self._x(s.x))
            for s in solves
        )
        return n.table(("shift", "minimum", "at", "the blocks choose"), rows, len(solves))

    def _known(self) -> str:
        if self._frame.kind == "end" or self._frame.verdict == 0:
            return ""
        bounds = [self._relation(known.form, -1) for known in self._frame.known]
        return f"Known about {self._lam}: {', '.join(bounds) or 'nothing yet'}."

    def _relation(self, form: Form, side: int) -> str:
        """That the form has a sign, solved for its first λ."""
        leading = next(iter(terms_of(unknown_part(form)).values()), 1)
        monic = scale(form, divide(1, leading))
        left = unknown_part(monic)
        sides = (self._n.form(part, self._names) for part in (left, left - monic))
        return self._n.math(f" {_RELATIONS[side if leading > 0 else -side]} ".join(sides))

    def _form(self, form: Form) -> str:
        return self._n.math(self._n.form(form, self._names))

    def _shift(self, shift: int) -> str:
        step = self._n.form(Form.epsilon(self._frame.level + 1) * shift)
        return self._n.math(f"+{step}" if shift > 0 else step)

    def _minimum(self, solve: RestrictedSolve) -> str:
        if not solve.rise:
            return self._n.math("m")
        (slope,) = terms_of(solve.rise).values()
        sign, size = ("+", solve.rise) if slope > 0 else ("-", -solve.rise)
        return self._n.math(f"m {sign} {self._n.form(size)}")

    def _point(self, lam: Sequence[Form]) -> str:
        n = self._n
        return n.math(f"{n.words('λ')} = {_vector(n.form(form, self._names) for form in lam)}")

    def _x(self, x: Vector) -> str:
        n, used = self._n, [(place, a) for place, a in enumerate(x) if a]
        name = self._setting.variable_name
        parts = [n.math(f"{n.variable(name(place))} = {n.number(a)}") for place, a in used[:TERMS]]
        if len(used) > TERMS:
            parts.append(n.math(n.omitted(len(used) - TERMS, "value")))
        return ", ".join(parts) or n.math("x = 0")


def _vector(entries: Iterable[str]) -> str:
    listed = list(entries)
    return listed[0] if len(listed) == 1 else f"({', '.join(listed)})"
