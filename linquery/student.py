"""The student is the oracle: an algorithm asks, and there is no cost vector at all.

>>> quiz = Quiz(max, 3)
>>> quiz
Question 1. Is c1 <= c0?
>>> quiz.answer(False).answer(True).result
c1
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol

from linquery.algebra.feasibility import FeasibleSet, Refutation
from linquery.algebra.forms import Form, primitive
from linquery.algebra.inequalities import Inequality
from linquery.display.notation import Notation
from linquery.display.results import result_formula
from linquery.driver import Solver, drive
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.printers import register_display
from linquery.program import Vector
from linquery.running.functions import Function, FunctionSolver
from linquery.support.printing import Displayed
from linquery.support.text import counted
from linquery.trees.tree import Tree
from linquery.widgets import Bundle, Panel, button, words

__all__ = ["ContradictionError", "Quiz"]


class ContradictionError(InputError):
    """No cost vector fits the answers. `proof` has some of them, each with a multiplier."""

    def __init__(self, message: str, proof: Sequence[tuple[Inequality, int]]) -> None:
        super().__init__(message)
        self.proof = tuple(proof)


class _Traced(Protocol):
    @property
    def tree(self) -> Tree: ...


class Quiz(Displayed):
    """Puts the questions of `fn`, a function of `dimension` costs, to whoever calls `answer`.

    A question that was answered before is not put again.
    """

    question: Inequality | None
    """What is to be affirmed or denied; None when the algorithm is done."""
    result: Any
    """What the algorithm returned, with its forms; None until it is done."""

    def __init__(self, fn: Function, dimension: int, *, names: Sequence[str] | None = None) -> None:
        solver = FunctionSolver(fn, dimension)
        self._begin(Tree.empty(solver, dimension=dimension, names=names))

    @classmethod
    def of(cls, run: _Traced) -> Quiz:
        """The quiz for the algorithm behind a solution or a traced run. Its costs play no part."""
        quiz = cls.__new__(cls)
        quiz._begin(run.tree)
        return quiz

    @property
    def answers(self) -> tuple[Inequality, ...]:
        """What the answers so far say about c."""
        return tuple(Inequality.answered(*entry) for entry in self._given.items())

    @property
    def witness(self) -> Vector:
        """A cost vector of which all the answers so far are true."""
        return tuple(self._regions[-1].witness().values())

    def answer(self, yes: bool) -> Quiz:
        """Answer the question. One that contradicts earlier answers is refused, with a proof."""
        if self.question is None:
            raise InputError("there is no question left to answer")
        if not isinstance(yes, bool):
            raise InputError(f"an answer is True or False, not {yes!r}")
        said = Inequality.answered(self.question.form, yes)
        region = self._regions[-1].meet({len(self._given): said})
        if not isinstance(region, FeasibleSet):
            raise self._contradiction([*self.answers, said], region)
        self._given[self.question.form] = yes
        self._regions.append(region)
        return self._advance()

    def undo(self) -> Quiz:
        """Take back the last answer, if there is one."""
        if self._given:
            self._given.popitem()
            self._regions.pop()
        return self._advance()

    def buttons(self) -> Panel:
        """The quiz for Jupyter, with buttons for yes, no and undo."""
        objections: list[Bundle] = []

        def press(yes: bool | None) -> None:
            objections.clear()
            try:
                self.undo() if yes is None else self.answer(yes)
            except InputError as error:
                objections.append({"text/plain": str(error)})
            panel.refresh()

        controls = [
            button("Yes", lambda: press(True)),
            button("No", lambda: press(False)),
            button("Undo", lambda: press(None)),
        ]
        panel = Panel(controls, lambda: [words(self), *objections])
        return panel

    def __repr__(self) -> str:
        return str(self)

    def _begin(self, tree: Tree) -> None:
        assert tree.solver is not None
        self._solver: Solver[Any] = tree.solver
        self._names = tree.names
        self._given: dict[Form, bool] = {}
        self._regions = [FeasibleSet.whole(range(tree.dimension))]
        self._advance()

    def _advance(self) -> Quiz:
        """Run the algorithm from its start, up to the first question that has no answer yet."""
        try:
            self.result = drive(self._solver(Monitor()), _Notes(self._given))[0]
            self.question = None
        except _Unanswered as stop:
            self.result, self.question = None, Inequality(stop.form)
        return self

    def _contradiction(self, said: list[Inequality], proof: Refutation) -> ContradictionError:
        total = sum((said[k].form * times for k, times in proof), Form())
        strict = any(said[k].strict for k, _ in proof)
        lines = [
            "No costs fit that answer, so it is not taken. You would have said:",
            *(
                f"  {said[k].format(self._names)}   (answer {k + 1}, times {times})"
                for k, times in proof
            ),
            f"These add up to {Inequality(total, strict)}.",
        ]
        return ContradictionError("\n".join(lines), [(said[k], times) for k, times in proof])

    def _display(self, n: Notation) -> str:
        if self.question is not None:
            asked = n.math(n.inequality(self.question, self._names))
            return f"{n.strong(f'Question {len(self._given) + 1}.')} Is {asked}?"
        outcome = f"The result is {n.math(result_formula(self.result, self._names, n))}"
        example = n.math(f"c = ({', '.join(map(n.number, self.witness))})")
        return (
            f"{n.strong('No more questions.')} {outcome}. "
            f"For example, {example} fits your {counted(len(self._given), 'answer')}."
        )


register_display(Quiz, Quiz._display)


class _Unanswered(Exception):
    def __init__(self, form: Form) -> None:
        self.form = form


class _Notes:
    """An oracle that knows only what the student has said."""

    def __init__(self, given: dict[Form, bool]) -> None:
        self._given = given

    def ask(self, queries: Sequence[Form]) -> list[bool]:
        forms = list(map(primitive, queries))
        for form in forms:
            if form not in self._given:
                raise _Unanswered(form)
        return [self._given[form] for form in forms]
