"""Splits the cells of leaves into cases, in each of which a function has one value.

The function is a linear algorithm too. Run at one c, it gives a value for all c that answer its
questions in the same way. Its runs grow into a tree of its own, and each way down that tree either
ends in a value, or is shown to be empty, or has a point at which the function is run again.

With alternatives, each has its own tree, and leaves with the same result share it. So do results
that differ only in their forms: the function then gets a new symbol for each of those.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property, partial
from typing import Any, NamedTuple

from linquery.algebra.forms import Form, combine, from_terms, written_terms
from linquery.algebra.packed import pack_sorted
from linquery.algebra.questions import Question, outcomes, restated
from linquery.algebra.valuation import Valuation
from linquery.checker.parts import Cells, LeafCell, Part, Point
from linquery.errors import LimitError, NotRepeatableError
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Answer
from linquery.running.algorithms import Step
from linquery.running.cross_check import cross_check, explaining_failures
from linquery.running.functions import run_on_forms
from linquery.running.path import Path
from linquery.running.results import Raised, convert_result, fresh, map_forms
from linquery.running.tracers import as_tracer

Watch = Callable[[], AbstractContextManager[Any]]


class Share(NamedTuple):
    """Some leaves, and the alternatives from position `first` on, if there are any."""

    leaves: Sequence[LeafCell]
    alternatives: Sequence[Any] | None
    first: int
    cells: Callable[[], Cells]


class Case(NamedTuple):
    """The function's value on a part, which may be empty, for the alternative at a position."""

    value: Any
    part: Part
    item: int
    watched: Any


class _End(NamedTuple):
    value: Any
    key: int
    """The same for equal values."""
    watched: Any


class _Node:
    """Where some answers lead. Until a run comes here it has neither `question` nor `end`."""

    __slots__ = ("end", "question", "ways")

    def __init__(self) -> None:
        self.question: Question | None = None
        self.ways: list[_Node] = []
        self.end: _End | None = None


class _Unshared(Exception):
    """The function does not treat new symbols as it treats the forms that they stand for."""


class Splitter:
    """The cases of `fn(c, result, *alternative)`. Each run on forms is made within a `watch()`.

    Without `alternatives` it is `fn(c, result)`, and the leaves share nothing.
    """

    def __init__(
        self,
        fn: Callable[..., Any],
        alternatives: Sequence[Any] | None,
        cells: Cells,
        watch: Watch = nullcontext,
    ) -> None:
        self._fn, self._cells, self._watch = fn, cells, watch
        self._extras = [()] if alternatives is None else [(item,) for item in alternatives]
        self._shares = alternatives is not None
        self._costs = Form.costs(len(cells.leaves[0].witness))
        self._monitor = Monitor()
        self._keys: dict[Hashable, int] = {}
        self._checked: set[object] = set()
        self.obstacle: str | None = None
        """Why the function was not cross-checked on plain numbers."""

    def cases(self) -> Iterator[Case]:
        """For each alternative, cases that cover every leaf's cell."""
        groups: dict[Hashable, int] = {}
        for k, leaf in enumerate(self._cells.leaves):
            key = result_key(leaf.result) if self._shares else k
            groups[key] = groups.get(key, 0) | 1 << k
        shapes: dict[Hashable, list[tuple[_Result, _Result]]] = {}
        for leaves in groups.values():
            own, shape = (_Result(self._cells, leaves, is_shape) for is_shape in (False, True))
            key = result_key(shape.given) if self._shares else leaves
            shapes.setdefault(key, []).append((own, shape))
        for results in shapes.values():
            for item in range(len(self._extras)):
                shared = _Node() if len(results) > 1 else None
                for own, shape in results:
                    try:
                        yield from self._walk(shared or _Node(), shape if shared else own, item)
                    except _Unshared:
                        shared = None
                        yield from self._walk(_Node(), own, item)

    def _walk(self, root: _Node, result: _Result, item: int) -> Iterator[Case]:
        stack = [(root, Part(self._cells, result.leaves))]
        while stack:
            node, part = stack.pop()
            if node.question is node.end is None and (point := part.point()) is not None:
                self._run(root, result, item, point)
                if node.question is node.end is None:
                    raise _not_repeatable()
            if node.end is not None:
                yield Case(result.stated(node.end), part, item, node.end.watched)
            elif node.question is not None:
                parts = [part.narrowed(facts) for facts in result.facts(node.question)]
                ways = [way for way in zip(node.ways, parts) if way[1].leaves]
                for own in parts:
                    own.family = parts
                # A way that no run has taken goes first. If it is empty, the other is implied.
                stack += sorted(ways, key=lambda way: way[0].question is way[0].end is None)

    def _run(self, node: _Node, result: _Result, item: int, point: Point) -> None:
        """Run the function at a point, and add its way to its tree."""
        try:
            asked, end, obstacle = self._checked_run(result, item, point)
        except (LimitError, MemoryError):
            raise
        except Exception:
            if not result.forms:
                raise
            raise _Unshared from None
        if obstacle is not None and result.forms:
            raise _Unshared
        self.obstacle = self.obstacle or obstacle
        for question, outcome in asked.items():
            if node.question is node.end is None:
                node.question, node.ways = question, [_Node() for _ in outcomes(question)]
            if node.question != question:
                raise _not_repeatable()
            node = node.ways[outcomes(question).index(outcome)]
        if node.question is not None:
            raise _not_repeatable()
        node.end = end

    def _checked_run(
        self, result: _Result, item: int, point: Point
    ) -> tuple[dict[Question, int], _End, str | None]:
        """Each different question with its outcome, the value, and why it is not cross-checked."""
        cells, (c, leaf), extra = self._cells, point, self._extras[item]

        def call(convert: Callable[[Form], Any], given: Any = result.own) -> Any:
            costs = list(map(convert, self._costs))
            return self._fn(costs, convert_result(given, convert), *map(fresh, extra))

        def inside(other: Any) -> bool:
            taken = (result.facts(one)[outcomes(one).index(way)] for one, way in asked.items())
            return cells.holds(other, leaf, [fact for facts in taken for fact in facts])

        work = partial(call, as_tracer, result.given)
        oracle = ExactOracle((*c, *map(Valuation.at(c).value, result.forms)) if result.forms else c)
        with explaining_failures(call, c), self._watch() as watched:
            value, may_round = run_on_forms(work, oracle, Step(), self._monitor, path := Path())
        asked = {cells.plain(one): way for one, way in zip(*path.decisions[:2])}
        # Other points take longest. They are tried once for each alternative and each result.
        is_first = not (self._shares and self._checked >= {item, result})
        self._checked |= {item, result}
        fixed = cells.domain.fixed if is_first else range(len(c))
        end = _End(value, self._keys.setdefault(result_key(value), len(self._keys)), watched)
        return asked, end, cross_check(call, result.stated(end), c, fixed, inside, may_round)


class _Result:
    """The result of some leaves as the function is `given` it: as it is, or as just its shape."""

    def __init__(self, cells: Cells, leaves: int, is_shape: bool) -> None:
        self._cells, self.leaves = cells, leaves
        first = cells.leaves[(leaves & -leaves).bit_length() - 1]
        self.own, self._dimension, self._is_shape = first.result, len(first.witness), is_shape
        self.forms: list[Form] = []
        """What the symbols after the costs stand for, once the result is `given`."""
        self._questions: dict[Question, Question] = {}
        self._values: dict[int, Any] = {}

    @cached_property
    def given(self) -> Any:
        def symbol(form: Form) -> Form:
            if form.is_constant:
                return form
            self.forms.append(self._cells.restricted(form))
            return Form.cost(self._dimension + len(self.forms) - 1)

        return convert_result(self.own, symbol) if self._is_shape else self.own

    def stated(self, end: _End) -> Any:
        """A value of the function in the costs alone. Equal ones are the same object."""
        if end.key not in self._values:
            self._values[end.key] = map_forms(end.value, self._form)
        return self._values[end.key]

    def facts(self, question: Question) -> list[list[int]]:
        """The facts of each outcome."""
        if self.forms and question not in self._questions:
            self._questions[question] = restated(question, self._form, pack_sorted)
        return self._cells.outcomes(self._questions.get(question, question))

    def _form(self, form: Form) -> Form:
        terms, n = dict(written_terms(self._cells.restricted(form))), self._dimension
        factors = [terms.pop(n + k, 0) for k in range(len(self.forms))]
        return combine(factors, self.forms, from_terms(terms))


def result_key(data: Any) -> Hashable:
    """A key that two results share only if no function could tell them apart."""
    if isinstance(data, (list, tuple, dict, set, frozenset)):
        return type(data), *map(result_key, data.items() if isinstance(data, dict) else data)
    if isinstance(data, Answer):
        return id(data)
    key: Any = type(data), data, data.message if isinstance(data, Raised) else None
    return key  # type: ignore[no-any-return]


def _not_repeatable() -> NotRepeatableError:
    return NotRepeatableError("after the same answers, the claim asked different questions")
