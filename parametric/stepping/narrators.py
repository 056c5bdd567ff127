"""The words in which the searches on a block LP and on a ratio differ from that on a function."""

from __future__ import annotations

from linquery.display.notation import Notation
from linquery.support.text import counted
from parametric.events import SearchFinished
from parametric.solution import Solution
from parametric.stepping.frames import Frame, RestrictedSolve
from parametric.stepping.narration import Narrator
from parametric.stepping.settings import ProgramSetting
from parametric.technique.results import MinimumRatio


def narrator(frame: Frame, notation: Notation) -> Narrator:
    """The narrator for the frame's kind of search."""
    if isinstance(frame.setting, ProgramSetting):
        return _ProgramNarrator(frame, notation)
    return (Narrator if frame.setting.is_convex else _RatioNarrator)(frame, notation)


class _ProgramNarrator(Narrator):
    _setting: ProgramSetting

    def _opening(self) -> str:
        n, setting, lp = self._n, self._setting, self._setting.lp
        rows = [
            f"{self._form(lam)} for {n.math(n.name(row.name))}" + (f" times {k}" if k > 1 else "")
            for lam, row, k in zip(self._frame.levels[0].lam, lp.links, lp.linking.scales)
        ]
        text = (
            f"Run {counted(len(lp.blocks), 'block')} at the unknown {self._lam} that minimises "
            f"{self._L}. The multipliers are {', '.join(rows)}."
        )
        if all(j is None for j in setting.variables):
            return (
                f"{text} This search has no costs: it misses the linking rows as little as it can."
            )
        if not setting.program.maximize:
            text += f" The program minimises, so the search maximises with {n.math(n.minus + 'c')}."
        if setting.earlier:
            text += (
                " This is a further search, with other artificial bounds on the variables:"
                " it looks for a ray, or for an optimum that touches none of those bounds."
            )
        return text

    def _verdict(self) -> str:
        mixing = (
            f" Mixing the blocks' choices on the two sides gives a choice for which {self._L} is "
            "level across the hyperplane."
        )
        return super()._verdict() + mixing * (self._frame.verdict == 0)

    def _found(self, optimum: SearchFinished | None) -> str:
        if optimum is None:
            return (
                f"There is no minimum: {self._L} falls for ever, or a block is empty. No point "
                "within the bounds of this search is feasible."
            )
        setting = self._setting
        if self._frame.is_solved:
            meaning = "The linking rows are met by"
        elif setting.program.integer:
            meaning = "That solves only the relaxation, in which values may be fractions:"
        elif any(optimum.x[len(setting.program.names) :]):
            meaning = "The linking rows cannot be met. They are missed least by"
        elif len(optimum.x) > len(setting.program.names):
            meaning = "That gives just a feasible point:"
        elif setting.earlier:
            meaning = "The best direction in which the feasible set is unbounded is"
        else:
            meaning = "That is no optimum yet, as it touches an artificial bound:"
        least = f"{self._L} is least at {self._optimal_point(optimum)}."
        return f"{least} {meaning} {self._x(optimum.x)}."

    def _outcome(self, result: Solution) -> str:
        n, form, value = self._n, result.objective_form, result.objective
        names = result.program.names
        x, ray = (self._x(one or (), names.__getitem__) for one in (result.x, result.ray))
        if form is not None and value is not None:
            text = (
                f"The optimal value{' over the integers' * bool(result.program.integer)} is "
                f"{n.math(n.form(form, result.symbols[0]))}, which is {n.math(n.number(value))} "
                f"for these costs. It is reached at {x}."
            )
        elif result.ray is not None:
            text = f"The program is unbounded. From {x} it improves for ever along {ray}."
        else:
            text = "The program is infeasible."
        return f"{text} The oracle answered {counted(result.stats.queries, 'query', 'queries')}."


class _RatioNarrator(Narrator):
    def _opening(self) -> str:
        weights = self._n.math(f"c {self._n.minus} {self._n.words('λ')} d")
        return (
            f"Run the solver on the weights {weights}, where {self._lam} is the least ratio, which "
            f"is unknown. The least weight {self._L} is zero there."
        )

    def _test(self) -> str:
        return f"On which side of {self.claim(0)} is the least ratio? Run the solver there."

    def _solve(self) -> str:
        return "The solver has run."

    def _solved(self, solve: RestrictedSolve) -> str:
        n, at = self._n, f"At {self._point(solve.lam)}"
        if not solve.x:
            return f"{at} nothing has a negative weight."
        number = n.math(n.number(self._setting.value(solve.rise)))
        weight = self._form(solve.rise) if solve.shift else number
        return f"{at} it returns {self._x(solve.x)}, of weight {weight}."

    def _verdict(self) -> str:
        side = self._frame.verdict
        assert side is not None
        reason = (
            "A weight is zero here, and none is negative",
            "All weights are positive, so each point's ratio is greater",
            "A weight is negative, so that point's ratio is less",
        )[side]
        return f"{reason}. The least ratio has {self.claim(side)}."

    def _found(self, optimum: SearchFinished | None) -> str:
        if optimum is None:
            return "The solver has no point."
        return f"The least ratio is {self._optimal_point(optimum)}, at {self._x(optimum.x)}."

    def _outcome(self, result: MinimumRatio) -> str:
        return f"The search made {counted(result.stats.tests, 'test')}."
