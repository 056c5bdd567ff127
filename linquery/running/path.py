"""The record of one run: every question put to the oracle, its answer, and who asked."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, MutableSequence, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from linquery.algebra.forms import Form
from linquery.algebra.packed import Packed, PackedForms, definitions_in, pack_all, unpack
from linquery.algebra.questions import Among, Question, forms_of
from linquery.running.algorithms import Step
from linquery.support.garbage import paused_gc
from linquery.support.printing import Displayed, render


class Query(NamedTuple):
    """The question "form ≤ 0?", its answer, and its origin."""

    form: Form
    answer: bool
    step: Step
    block: int | None

    def __str__(self) -> str:
        return render(self, "text")

    def _repr_markdown_(self) -> str:
        return render(self, "markdown")


class Round(NamedTuple):
    """Questions that were put to the oracle together."""

    forms: Sequence[Form]
    answers: bytes
    step: Step
    blocks: Sequence[int] | None


class Chosen(Round):
    """An empty round, which says that the algorithm learnt just a winner from the last queries."""

    values: Among
    winner: int
    queries: int


class Chain(NamedTuple):
    """Consecutive questions with their answers and origins, in columns."""

    forms: list[Question]
    answers: MutableSequence[int]
    steps: list[Step]
    blocks: list[int | None]

    @staticmethod
    def empty() -> Chain:
        """No questions."""
        return Chain([], [], [], [])

    def add(self, form: Question, run: Chain, k: int) -> None:
        """Append a question with the answer and origin of the run's kth."""
        self.append(form, run.answers[k], run.steps[k], run.blocks[k])

    def append(self, form: Question, answer: int, step: Step, block: int | None) -> None:
        """Append a question."""
        self.forms.append(form)
        self.answers.append(answer)
        self.steps.append(step)
        self.blocks.append(block)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (definitions_in(f for one in self.forms for f in forms_of(one)), *self)


def _unpickled(definitions: object, *columns: Any) -> Chain:
    return Chain(*columns)


class Path(Displayed):
    """The queries of a run in order. Iterating gives each as a `Query`."""

    def __init__(self) -> None:
        self.chain = Chain([], bytearray(), [], [])
        self.ends = array("q")
        """For each round, the number of queries up to its end."""
        self._singles: dict[Packed, Packed] = {}
        self._choices: list[tuple[int, Chosen]] = []  # each with the queries up to its end

    def append(self, asked: Round) -> None:
        """Record one more round."""
        forms, answers, steps, blocks = self.chain
        count = len(asked.answers)
        if type(asked) is Chosen:
            return self._choices.append((len(answers), asked))
        if count == 1:
            block = asked.blocks[0] if asked.blocks else None
            return self.add(pack_all(asked.forms)[0], asked.answers[0], asked.step, block)
        forms += pack_all(asked.forms)
        answers += asked.answers
        steps += [asked.step] * count
        blocks += asked.blocks or [None] * count
        self.ends.append(len(answers))

    def add(self, form: Packed, answer: int, step: Step, block: int | None = None) -> None:
        """Record a round of one question. Plain Python often asks the same one again."""
        self.chain.append(self._singles.setdefault(form, form), answer, step, block)
        self.ends.append(len(self.chain.answers))

    @property
    def decisions(self) -> Chain:
        """What the algorithm has learnt: the queries, with each choice in place of its own."""
        if not self._choices:
            return self.chain
        kept, start = Chain.empty(), 0
        for end, chosen in [*self._choices, (len(self), None)]:
            for k in range(start, end - (chosen.queries if chosen else 0)):
                kept.add(self.chain.forms[k], self.chain, k)
            if chosen is not None:
                kept.append(chosen.values, chosen.winner, chosen.step, None)
            start = end
        return kept

    @property
    def rounds(self) -> list[Round]:
        """The queries, grouped as they were asked."""
        forms, answers, steps, blocks = self.chain
        return [
            Round(
                PackedForms(forms[start:end]),
                bytes(answers[start:end]),
                steps[start],
                None if blocks[start] is None else blocks[start:end],  # type: ignore[arg-type]
            )
            for start, end in zip([0, *self.ends], self.ends)
            if start < end
        ]

    def answers(self) -> Iterator[tuple[Form, bool]]:
        """Each question with its answer, as `RecordedOracle` takes them."""
        return zip(map(unpack, self.chain.forms), map(bool, self.chain.answers))

    def __len__(self) -> int:
        return len(self.chain.answers)

    def __iter__(self) -> Iterator[Query]:
        forms, answers, steps, blocks = self.chain
        return map(Query, map(unpack, forms), map(bool, answers), steps, blocks)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_singles": {}}

    def __repr__(self) -> str:
        return f"<Path: queries: {len(self):,}>"


class DeferredPath(Path):
    """The path of a run that kept no questions. Looking at them gets them back, once.

    `repeat` does that, as a rule by making the run again, and returns its result and its path.
    """

    def __init__(self, length: int, repeat: Callable[[], tuple[Any, Path]]) -> None:
        self._length, self._repeat, self._singles = length, repeat, {}

    @cached_property
    def repeated(self) -> tuple[Any, Path]:
        """The result and the path, which share their definitions."""
        with paused_gc():
            return self._repeat()

    @property
    def chain(self) -> Chain:  # type: ignore[override]
        return self.repeated[1].chain

    @property
    def decisions(self) -> Chain:
        return self.repeated[1].decisions

    @property
    def ends(self) -> array[int]:  # type: ignore[override]
        return self.repeated[1].ends

    def __len__(self) -> int:
        return super().__len__() if "repeated" in vars(self) else self._length
