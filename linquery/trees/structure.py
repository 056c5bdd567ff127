"""What a comparison tree holds, and the ways to walk it and to add to it.

Nodes are entries of parallel lists. Node i asks "forms[query[i]] ≤ 0?" and goes on to yes[i] or
no[i]. Such a *reference* is a later node, or OPEN where nothing is recorded yet, or −2 − k for
ends[k], which is a `Leaf` or a `Closed` branch. If query[i] is None, the node is the `Choice`
choices[i], which has references of its own.

The *premises* of a branch are the domain's inequalities followed by the answers from the root down
to it. A choice gives one for each value that loses. Multipliers name a premise by its position
in that list.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from linquery.algebra.inequalities import Inequality
from linquery.algebra.packed import Packed, definitions_in, pack, unpack
from linquery.algebra.questions import Among, Question, difference, duels
from linquery.algebra.valuation import Valuation
from linquery.program import Answer, Program, Vector
from linquery.rationals import Rational, homogeneous
from linquery.running.algorithms import Step
from linquery.running.path import Chain
from linquery.support.printing import Displayed, render
from linquery.trees.domain import Domain
from linquery.trees.parameters import Parameters

OPEN = -1

CROSS_CHECK, PASSED = "cross-check", "passed"
"""A key of a function's settings, and its value unless that is the reason why there was none."""

REGIONS = "regions"
"""A key in the settings of a tree of regions. It lists the solutions that have no leaf yet."""

ROUNDED = "rounded"
"""A key in the settings of a tree whose program may have rounded numbers. It says which."""

RELAXED = "relaxed"
"""A key in the settings of a tree whose program is a model with its integrality dropped."""

Multipliers: TypeAlias = tuple[tuple[int, Rational], ...]
"""Pairs of a premise's position and a positive number."""


@dataclass(frozen=True)
class Leaf(Displayed):
    """What the algorithm returns for every c that comes this way."""

    result: Any
    """An `Answer` if the tree has a program, and otherwise the function's result. It has forms."""
    witness: Vector
    """One such c."""
    lemmas: tuple[Multipliers, ...] = ()
    """Sums of premises that the proof of an `Answer` needs."""

    def __repr__(self) -> str:
        return render(self, "summary")


@dataclass(frozen=True)
class Closed:
    """A branch that no c takes: this sum of its premises is a contradiction."""

    multipliers: Multipliers


class Choice(NamedTuple):
    """A node that goes on to `targets[k]` if `values[k]` is the first of the least value."""

    values: Sequence[int]
    """Indices of forms."""
    targets: list[int]


Asked: TypeAlias = int | tuple[int, int]
"""A query by the index of its form, or by two indices for the difference of their forms."""


class Branch(NamedTuple):
    """One outcome of one node: a bool for a query, and a position for a choice."""

    node: int
    answer: int

    def __str__(self) -> str:
        if self == ROOT:
            return "the root"
        if type(self.answer) is not bool:
            return f"node {self.node}, outcome {self.answer}"
        return f'node {self.node}, answer "{"yes" if self.answer else "no"}"'


ROOT = Branch(-1, True)


class Trail:
    """The answers from the root down to a branch, each as a pair (query, answer)."""

    def __init__(self) -> None:
        self.answers: list[tuple[Asked, bool]] = []
        self.distinct: dict[tuple[Asked, bool], int] = {}
        """Each different answer, with the depth at which it first occurs."""

    def copy(self) -> Trail:
        """A trail that moves on its own."""
        other = Trail()
        other.answers, other.distinct = self.answers.copy(), self.distinct.copy()
        return other

    def move(self, depth: int, added: Sequence[tuple[Asked, bool]]) -> None:
        """Keep the first `depth` answers and add some."""
        answers, distinct = self.answers, self.distinct
        while len(answers) > depth:
            if distinct[answers.pop()] == len(answers):
                distinct.popitem()
        for answer in added:
            distinct.setdefault(answer, len(answers))
            answers.append(answer)


@dataclass(eq=False, repr=False)
class Structure:
    """Everything about a tree that its file holds."""

    dimension: int
    names: tuple[str, ...] | None = None
    costs: Vector | None = None
    program: Program | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    domain: Domain = field(default_factory=Domain)
    root: int = OPEN
    forms: list[Packed] = field(default_factory=list)
    query: list[int | None] = field(default_factory=list)
    yes: list[int] = field(default_factory=list)
    no: list[int] = field(default_factory=list)
    step: list[Step] = field(default_factory=list)
    block: list[int | None] = field(default_factory=list)
    ends: list[Leaf | Closed] = field(default_factory=list)
    parameters: Parameters | None = None
    """If there are any, the forms, `names`, `costs`, domain and witnesses are about them."""
    choices: dict[int, Choice] = field(default_factory=dict)
    _baseline: Any = field(default=None, init=False)  # what replay has worked out
    _form_index: dict[Packed, int] = field(default_factory=dict, init=False)

    @property
    def leaves(self) -> list[Leaf]:
        """The leaves, in the order in which they were found."""
        return [end for end in self.ends if isinstance(end, Leaf)]

    @property
    def result_names(self) -> tuple[str, ...] | None:
        """The names for showing a result: those of a program's variables, or of the costs."""
        return self.program.names if self.program else self.names

    @property
    def is_of_regions(self) -> bool:
        """Whether a search for regions made it. Without parameters the key may be a user's own."""
        return self.parameters is not None and REGIONS in self.settings

    @property
    def open_branches(self) -> int:
        """The number of branches that are neither explored nor closed."""
        more = sum([len(choice.targets) - 2 for choice in self.choices.values()])
        return len(self.query) + more + 1 - len(self.ends)

    @property
    def complete(self) -> bool:
        """Whether every c in the domain reaches a leaf. `verify` proves it."""
        return not self.open_branches

    @property
    def cross_checked(self) -> bool:
        """Whether the function gave each leaf's result on plain numbers too, by the tree's word."""
        return self.settings.get(CROSS_CHECK) == PASSED

    @property
    def cross_check_obstacle(self) -> str | None:
        """Why the function was not cross-checked, if the tree says."""
        note = self.settings.get(CROSS_CHECK)
        return None if note is None or note == PASSED else str(note)

    def end(self, reference: int) -> Leaf | Closed | None:
        """What a negative reference stands for; None if it is OPEN."""
        return None if reference == OPEN else self.ends[-2 - reference]

    def form(self, asked: Asked) -> Packed:
        """The form of a query."""
        if isinstance(asked, tuple):
            return pack(difference(self.forms[asked[0]], self.forms[asked[1]]))
        return self.forms[asked]

    def condition(self, asked: Asked, answer: bool) -> Inequality:
        """What an answer to a query says."""
        return Inequality.answered(unpack(self.form(asked)), answer)

    def question(self, node: int) -> Question:
        """What a node asks."""
        if (k := self.query[node]) is None:
            return Among(map(self.forms.__getitem__, self.choices[node].values))
        return self.forms[k]

    def targets(self, node: int) -> dict[int, int]:
        """The reference to which each outcome of a node leads."""
        if self.query[node] is None:
            return dict(enumerate(self.choices[node].targets))
        return {True: self.yes[node], False: self.no[node]}

    def branches(self, node: int) -> list[Branch]:
        """The branches that leave a node."""
        return [Branch(node, outcome) for outcome in self.targets(node)]

    def target(self, branch: Branch) -> int:
        """The reference at which a branch arrives."""
        node, answer = branch
        if node in self.choices:
            return self.choices[node].targets[answer]
        return self.root if node < 0 else (self.yes if answer else self.no)[node]

    def answers(self, node: int, outcome: int) -> list[tuple[Asked, bool]]:
        """The premises that an outcome of a node adds, as a `Trail` has them."""
        if (k := self.query[node]) is None:
            return list(duels(self.choices[node].values, outcome))
        return [(k, bool(outcome))]

    def conditions(self, branch: Branch) -> list[Inequality]:
        """The same premises as inequalities."""
        return [self.condition(*answer) for answer in self.answers(*branch)]

    def outcome(self, node: int, values: Valuation) -> int:
        """The outcome of a node at a point."""
        if (k := self.query[node]) is not None:
            return values.holds(self.forms[k])
        scaled = [values.scaled(zip(value[::2], value[1::2])) for value in self.question(node)]
        return scaled.index(min(scaled))

    def follow(self, point: Sequence[int]) -> tuple[int, int]:
        """The reference at which a `homogeneous` point ends up, and the questions on its way."""
        last, asked = self.descend(Valuation(point))
        return self.target(last), asked

    def answer_at(self, c: Vector) -> Answer | None:
        """A program's answer at c, if a leaf has it. One that is infeasible holds for any c."""
        end = self.end(self.follow(homogeneous(c))[0]) if self.domain.admits(c) else None
        answers = (leaf.result for leaf in self.leaves if leaf.result.status == "infeasible")
        return end.result if isinstance(end, Leaf) else next(answers, None)

    def descend(self, values: Valuation, branch: Branch = ROOT) -> tuple[Branch, int]:
        """The last branch that a point takes from this one on, and the questions on its way."""
        forms, query, yes, no = self.forms, self.query, self.yes, self.no
        (node, answer), at, asked, holds = branch, self.target(branch), 0, values.holds
        while at >= 0:
            node, asked = at, asked + 1
            if (k := query[at]) is None:
                at = self.choices[at].targets[answer := self.outcome(at, values)]
            else:
                at = yes[at] if (answer := holds(forms[k])) else no[at]
        return Branch(node, answer), asked

    def route(self, point: Sequence[int] | Valuation) -> Iterator[Branch]:
        """The branches that `follow` takes."""
        at, values = self.root, point if isinstance(point, Valuation) else Valuation(point)
        while at >= 0:
            yield (branch := Branch(at, self.outcome(at, values)))
            at = self.target(branch)

    def walk(self) -> Iterator[tuple[Branch, Leaf | Closed, Trail]]:
        """Each end with the way to it. The one `Trail` is changed in place from end to end."""
        trail, query, yes, no = Trail(), self.query, self.yes, self.no
        stack = [] if self.root == OPEN else [(0, ROOT.node, ROOT.answer, self.root)]
        while stack:
            depth, parent, answer, at = stack.pop()
            if parent >= 0:
                k = query[parent]
                trail.move(
                    depth, self.answers(parent, answer) if k is None else [(k, answer is True)]
                )
                depth = len(trail.answers)
            if at < 0:
                yield Branch(parent, answer), self.ends[-2 - at], trail
            elif query[at] is None:
                ways = reversed(self.targets(at).items())
                stack += [(depth, at, outcome, child) for outcome, child in ways if child != OPEN]
            else:  # the same, written out since a path may have millions of queries
                if no[at] != OPEN:
                    stack.append((depth, at, False, no[at]))
                if yes[at] != OPEN:
                    stack.append((depth, at, True, yes[at]))

    def graft(self, branch: Branch, chain: Chain | None, end: Leaf | Closed | None) -> int:
        """Put the chain's questions and then `end` at an open branch; return the first new node.

        If it is interrupted, the tree stays as it was.
        """
        columns: list[list[Any]] = [self.query, self.yes, self.no, self.step, self.block]
        first, forms, ends = len(self.query), len(self.forms), len(self.ends)
        try:
            self.ends += [] if end is None else [end]
            if chain is not None and chain.forms:
                self._add_nodes(chain, OPEN if end is None else -2 - ends)
                self._link(branch, first)
            else:
                self._link(branch, -2 - ends)
        except BaseException:
            self._link(branch, OPEN)
            for column in columns:
                del column[first:]
            del self.forms[forms:], self.ends[ends:]
            self.choices = {node: one for node, one in self.choices.items() if node < first}
            self._form_index = {}
            raise
        return first

    def split(self, branch: Branch, form: Packed, step: Step) -> int:
        """Put a question with two open branches at an open branch, and return its node."""
        return self.graft(branch, Chain([form], [True], [step], [None]), None)

    def __getstate__(self) -> tuple[object, dict[str, Any]]:
        return definitions_in(self.forms), vars(self) | {"_form_index": {}, "_baseline": None}

    def __setstate__(self, state: tuple[object, dict[str, Any]]) -> None:
        vars(self).update(state[1])

    def _add_nodes(self, chain: Chain, last: int) -> None:
        if not self._form_index:
            self._form_index = {form: k for k, form in enumerate(self.forms)}
        index, forms, query = self._form_index, self.forms, self.query
        onward = [*range(len(query) + 1, len(query) + len(chain.forms)), last]
        self.yes += [to if answer else OPEN for to, answer in zip(onward, chain.answers)]
        self.no += [OPEN if answer else to for to, answer in zip(onward, chain.answers)]
        self.step += chain.steps
        self.block += chain.blocks

        for question, answer, to in zip(chain.forms, chain.answers, onward):
            if type(question) is not Among:
                query.append(k := index.setdefault(question, len(forms)))
                if k == len(forms):
                    forms.append(question)
                continue
            for form in question:
                if index.setdefault(form, len(forms)) == len(forms):
                    forms.append(form)
            node, targets = len(query), [OPEN] * len(question)
            targets[answer], self.yes[node], self.no[node] = to, OPEN, OPEN
            self.choices[node] = Choice(tuple(map(index.__getitem__, question)), targets)
            query.append(None)

    def _link(self, branch: Branch, reference: int) -> None:
        if branch == ROOT:
            self.root = reference
        elif branch.node in self.choices:
            self.choices[branch.node].targets[branch.answer] = reference
        else:
            (self.yes if branch.answer else self.no)[branch.node] = reference
