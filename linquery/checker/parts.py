"""Parts of some leaves' cells, each shown to have a point or to be empty.

A part is cut out by *facts*: inequalities, which are numbered as they are met. A point counts once
it is substituted, and a contradiction once its multipliers are added up. A contradiction is kept,
since it also empties any other part that has the facts in it, in any leaf that has the rest of it
among its premises. A set of leaves is an int with a bit for each.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from linquery.algebra.forms import combine, written_terms
from linquery.algebra.inequalities import Inequality
from linquery.algebra.packed import pack_sorted
from linquery.algebra.questions import Question, conditions, outcomes, restated
from linquery.algebra.valuation import Valuation
from linquery.checker.premises import Search
from linquery.checker.rejection import require
from linquery.program import Vector
from linquery.rationals import Rational
from linquery.running.results import convert_result
from linquery.trees.domain import Domain, Restriction
from linquery.trees.structure import Branch, Leaf, Multipliers, Structure

Contradiction: TypeAlias = tuple[tuple[Inequality, Rational], ...]
"""Inequalities with positive multipliers, whose sum has no cost left in it and is false."""


_POINTS = 200  # that are kept for one set of leaves; each is tried on every later alternative


class LeafCell(NamedTuple):
    """A leaf with its premises. They are multiplied out, and the fixed costs are put in."""

    branch: Branch
    result: Any
    witness: Vector
    premises: Sequence[Inequality]


def leaf_cells(tree: Structure) -> Iterator[LeafCell]:
    """Each leaf with its premises."""
    restricted = Restriction(tree.domain.fixed).inequality
    stated = list(map(restricted, tree.domain.inequalities))
    premise = cache(lambda answer: restricted(tree.condition(*answer)))
    for branch, end, trail in tree.walk():
        if isinstance(end, Leaf):
            result = convert_result(end.result, lambda form: form)
            yield LeafCell(branch, result, end.witness, [*stated, *map(premise, trail.distinct)])


class Point(NamedTuple):
    """A cost vector, and the position of the leaf in whose cell it lies."""

    c: Vector
    leaf: int


class _Refuted(NamedTuple):
    """These facts do not hold together in these leaves."""

    facts: frozenset[int]
    leaves: int
    proof: Contradiction


class Cells:
    """Some leaves, and what is known of their parts. `whole` searches among all free costs."""

    def __init__(self, leaves: Sequence[LeafCell], domain: Domain, whole: Search) -> None:
        self.leaves, self.domain, self._whole = leaves, domain, whole
        self.restricted = Restriction(domain.fixed).form
        self.facts: list[Inequality] = []
        self.refuted: defaultdict[int, list[_Refuted]] = defaultdict(list)
        """The contradictions that each fact is in."""
        self.weak: list[int] = []
        """For each fact the same one without its strictness, which holds wherever that does."""
        self._numbers: dict[Hashable, int] = {}
        self._holders: defaultdict[int, int] = defaultdict(int)
        self._premises = [[self.number(one) for one in leaf.premises] for leaf in leaves]
        for k, premises in enumerate(self._premises):
            for fact in premises:
                self._holders[fact] |= 1 << k
                self._holders[self.weak[fact]] |= 1 << k
        self._searches: dict[int, Search] = {}
        self._outcomes: dict[Question, list[list[int]]] = {}
        self._plain: dict[Question, Question] = {}
        self._tried: set[tuple[int, ...]] = set()
        self.points: defaultdict[int, list[tuple[Point, Valuation]]] = defaultdict(list)
        """For a set of leaves, some points that were found in them. They spare most searches."""

    def number(self, fact: Inequality) -> int:
        """The number of an inequality that is multiplied out in the free costs."""
        key = frozenset(written_terms(fact.form).items()), fact.strict
        if (k := self._numbers.get(key)) is None:
            self.weak.append(self.number(Inequality(fact.form)) if fact.strict else len(self.facts))
            k = self._numbers[key] = len(self.facts)
            self.facts.append(fact)
        return k

    def plain(self, question: Question) -> Question:
        """A question in the free costs, as every run writes it."""
        if question not in self._plain:
            self._plain[question] = restated(question, self.restricted, pack_sorted)
        return self._plain[question]

    def outcomes(self, question: Question) -> list[list[int]]:
        """The facts of each outcome of a question in the free costs."""
        if question not in self._outcomes:
            ways = (conditions(question, outcome) for outcome in outcomes(question))
            self._outcomes[question] = [list(map(self.number, way)) for way in ways]
        return self._outcomes[question]

    def refutation(self, leaf: int, facts: Sequence[int]) -> Multipliers | None:
        """Multipliers against some facts in the whole cell of a leaf. Only the first call looks."""
        if (leaf, *facts) in self._tried:
            return None
        self._tried.add((leaf, *facts))
        found = self.search(leaf).assume_all({k: self.facts[k] for k in facts})
        return found if isinstance(found, tuple) else None

    def search(self, leaf: int) -> Search:
        """The search in the cell of a leaf."""
        if leaf not in self._searches:
            found = self._whole.assume_all({k: self.facts[k] for k in self._premises[leaf]})
            require(not isinstance(found, tuple), "the leaf's cell is empty")
            self._searches[leaf] = found  # type: ignore[assignment]
        return self._searches[leaf]

    def holds(self, c: Vector, leaf: int, facts: Iterable[int]) -> bool:
        """Whether c is in the cell of a leaf, and satisfies some facts."""
        is_fixed = all(c[j] == value for j, value in self.domain.fixed.items())
        return is_fixed and self.satisfies(Valuation.at(c), [*facts, *self._premises[leaf]])

    def satisfies(self, values: Valuation, facts: Iterable[int]) -> bool:
        """Whether some facts hold at a point."""
        for k in facts:
            left = values.scaled(written_terms((fact := self.facts[k]).form).items())
            if left > 0 or (fact.strict and not left):
                return False
        return True

    def learn(
        self, multipliers: Multipliers, facts: frozenset[int], last: Sequence[int]
    ) -> _Refuted:
        """Check and keep a contradiction between some of these facts and some premises.

        It needs only one strict inequality. That is one of the `last` facts, if it can be.
        """
        require(
            all(0 <= k < len(self.facts) and a > 0 for k, a in multipliers),
            "a multiplier is not positive, or refers to no premise",
        )
        strict = [k for k, _ in multipliers if self.facts[k].strict]
        kept = max(strict, key=last.__contains__, default=None)
        multipliers = tuple([(k if k == kept else self.weak[k], a) for k, a in multipliers])
        proof = check_contradiction([(self.facts[k], a) for k, a in multipliers])
        used, leaves = frozenset([k for k, _ in multipliers if k in facts]), -1
        for k, _ in multipliers:
            leaves &= -1 if k in used else self._holders[k]
        refuted = _Refuted(used, leaves, proof)
        for k in used:
            self.refuted[k].append(refuted)
        return refuted


def check_contradiction(terms: Sequence[tuple[Inequality, Rational]]) -> Contradiction:
    """The terms, if they add up to something false. Their multipliers must be positive."""
    total = combine([a for _, a in terms], [one.form for one, _ in terms])
    is_strict = any(one.strict for one, _ in terms)
    is_false = total.is_constant and not Inequality(total, is_strict).holds_at(())
    require(is_false, "the prover's multipliers give no contradiction")
    return tuple(terms)


class Part:
    """Where some facts hold, in some leaves. Those in which it is known to be empty drop out."""

    def __init__(self, cells: Cells, leaves: int, parent: Part | None = None) -> None:
        self.cells, self.leaves = cells, leaves
        self.facts: frozenset[int] = frozenset()
        """Those on its `way`, with their weak twins, less those above it that were implied."""
        self._new: set[int] = set()
        self._added: Sequence[int] = ()
        self._parent = parent
        self.proofs: list[Contradiction] = []
        """Those by which leaves have dropped out here."""
        self.family: Sequence[Part] = ()
        """Parts that make up the parent, this among them. If it alone is left, it is implied."""
        self._searches: dict[int, Search] = {}
        self._pool: list[tuple[Point, Valuation]] = (
            cells.points[leaves] if parent is None else parent._pool
        )
        self._points = self._pool[:] if parent is None else None

    def narrowed(self, added: list[int]) -> Part:
        """The part of this one in which more facts hold."""
        part = Part(self.cells, self.leaves, self)
        new = {*added, *map(self.cells.weak.__getitem__, added)}
        kept = self.facts - self._new if self._is_alone(-1) else self.facts
        part.facts, part._new, part._added = kept | new, new - kept, added
        part._drop(new)
        return part

    def point(self, among: int = -1) -> Point | None:
        """A point of the part in one of these leaves, or None if it is shown to have none."""
        for known, _ in self._known() if self.leaves & among else ():
            if among >> known.leaf & 1:
                return known
        while left := self.leaves & among:
            leaf = (left & -left).bit_length() - 1
            if self._parent is None:
                return Point(self.cells.leaves[leaf].witness, leaf)
            # If the last facts are false by themselves, that settles them for every other case too.
            alone = None if self.family else self.cells.refutation(leaf, self._added)
            if isinstance(found := alone or self._search(leaf), tuple):
                refuted = self.cells.learn(found, self.facts, self._added)
                require(refuted.leaves >> leaf & 1, "a multiplier refers to no premise")
                self.proofs.append(refuted.proof)
                part: Part | None = self
                while part is not None and refuted.facts <= part.facts:
                    part.leaves, part = part.leaves & ~refuted.leaves, part._parent
                continue
            c = found.witness(nearby=True)
            require(
                self.cells.holds(c, leaf, self.way()), "a point from the prover is outside its case"
            )
            if len(self._pool) < _POINTS:
                self._pool.append((Point(c, leaf), Valuation.at(c)))
            return Point(c, leaf)
        return None

    def way(self) -> list[int]:
        """All the facts that cut it out."""
        facts, part = list[int](), self
        while part._parent is not None:
            facts += part._added
            part = part._parent
        return facts

    def _known(self) -> list[tuple[Point, Valuation]]:
        """The points of the pool that lie in it."""
        way, part, satisfies = [], self, self.cells.satisfies
        while (points := part._points) is None:
            assert part._parent is not None
            way.append(part)
            part = part._parent
        for part in reversed(way):
            part._points = points = [one for one in points if satisfies(one[1], part._added)]
        return points

    def _is_alone(self, leaves: int) -> bool:
        """Whether the rest of its family is empty in these leaves."""
        others = (one.leaves & leaves for one in self.family if one is not self)
        return bool(self.family) and not any(others)

    def _drop(self, new: Iterable[int]) -> None:
        facts, leaves, known = self.facts, self.leaves, self.cells.refuted
        for fact in new:
            for needed, where, proof in known.get(fact, ()):
                if where & leaves and needed <= facts:
                    self.proofs.append(proof)
                    if not (leaves := leaves & ~where):
                        break
        self.leaves = leaves

    def _search(self, leaf: int) -> Search | Multipliers:
        """The search within the part in one leaf. It goes on from the nearest one above."""
        way, part = [], self
        while part._parent is not None and leaf not in part._searches:
            way.append(part)
            part = part._parent
        search = part._searches.get(leaf) or self.cells.search(leaf)
        for part in reversed(way):
            if not part._is_alone(1 << leaf):
                found = search.assume_all({k: self.cells.facts[k] for k in part._added})
                if isinstance(found, tuple):
                    return found
                search = found
            part._searches[leaf] = search
        return search
