"""From a search to its comparison tree, and back if the tree is unfinished.

The tree first asks about each ray that makes the program unbounded, and then finds the piece. Where
no piece is finished it has an open branch, and its settings keep the solutions found there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from linquery.algebra.cones import Cone, Ints, dot, facets, form_of, lowest_terms, opposite
from linquery.algebra.inequalities import Inequality
from linquery.algebra.packed import pack_sorted
from linquery.checker.answers import check_numbers, conditions
from linquery.checker.rejection import Rejected
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Program, Vector
from linquery.rationals import divide, format_rational, rational
from linquery.regions import partition
from linquery.regions.envelope import ValuePiece
from linquery.regions.partition import Fragment
from linquery.regions.search import RegionSearch
from linquery.replaying.resolver import resolver_for
from linquery.running.algorithms import Step
from linquery.running.limits import SharedLimits
from linquery.support.garbage import paused_gc
from linquery.support.parallel import Pipeline
from linquery.support.watchdog import resident_bytes
from linquery.trees.exploration import Progress
from linquery.trees.prover import Prover
from linquery.trees.structure import REGIONS, ROOT, Branch, Closed, Leaf, Structure
from linquery.trees.with_solver import TreeWithSolver

AT_CORNERS = "solves at the corners of its region"
"""The `proof` of an integer answer."""

_RAY, _FACET = Step("ray"), Step("facet")

_MOMENT = 0.5  # seconds


def find_regions(
    tree: TreeWithSolver,
    tasks: Pipeline[Any],
    max_regions: int | None,
    limits: SharedLimits,
    listener: Callable[[Progress], None] | None,
) -> None:
    """Go on with a tree of regions. However that ends, the tree then holds all that is known."""
    program, parameters, solver = tree.program, tree.parameters, tree._needed_solver()
    if program is None or parameters is None or tree.domain.fixed:
        raise InputError("a tree of regions needs a program, and parameters that are all free")
    begun: list[tuple[RegionSearch, Prover]] = []

    def work(monitor: Monitor) -> None:
        stated = tree.domain.inequalities
        domain = Prover.start(tree.domain, tree.dimension).assume_all(dict(enumerate(stated)))
        if isinstance(domain, tuple):
            return _take_nodes(tree, _Nodes(tree).closed(Closed(domain)))
        cone = Cone.of([s.form for s in stated], range(tree.dimension))
        search = RegionSearch(program, parameters, cone)
        search.take_up([*_unfinished(tree, program), *(leaf.result for leaf in tree.leaves)])
        begun.append((search, domain))
        search.run(resolver_for(solver), tasks, limits, max_regions, listener, monitor)

    try:
        limits.attempt(work)
    finally:
        if begun:
            _rebuild(tree, *begun[0], limits)


def _rebuild(tree: Structure, search: RegionSearch, domain: Prover, limits: SharedLimits) -> None:
    """Give the tree new nodes, unless the limits leave those with fewer solutions than it has.

    The search may have ended at a limit, so this gets a moment and a tenth more memory.
    """
    nodes, left = _Nodes(tree), limits.remaining()
    memory = limits.memory and max(limits.memory, resident_bytes()) + limits.memory // 10
    limits = SharedLimits.after(None if left is None else max(left, _MOMENT), memory)
    with paused_gc():
        ended = limits.attempt(lambda _: nodes.build(search, domain))
        if ended or len(nodes.placed) >= len({leaf.result.x for leaf in tree.leaves}):
            _take_nodes(tree, nodes.with_unplaced(search))


class _Nodes:
    """Makes the nodes in a tree of its own, so that the user's changes all at once.

    That tree is valid wherever the work is interrupted.
    """

    def __init__(self, tree: Structure) -> None:
        assert tree.program is not None
        self._program, self._parameters = tree.program, tree.parameters
        self._symbols, self._premises = range(tree.dimension), len(tree.domain.inequalities)
        self._tree = Structure(tree.dimension, settings=tree.settings | {REGIONS: []})
        self.placed: set[ValuePiece] = set()

    def closed(self, end: Closed) -> Structure:
        self._tree.graft(ROOT, None, end)
        return self._tree

    def with_unplaced(self, search: RegionSearch) -> Structure:
        """The tree, with the solutions that have no leaf in its settings."""
        tree = self._tree
        for piece in () if tree.complete else search.envelope.cones:
            if piece not in self.placed:  # in this order they are quickest to take up again
                x = enumerate(piece.answer.x or ())
                tree.settings[REGIONS].append({str(j): format_rational(a) for j, a in x if a})
        return tree

    def build(self, search: RegionSearch, cell: Prover) -> None:
        tree, branch = self._tree, ROOT
        if search.infeasible is not None:
            tree.graft(ROOT, None, Leaf(search.infeasible, cell.witness()))
            return
        for answer, gains in self._needed_rays(search, cell):
            unbounded = cell.assume(self._premises, gains)
            bounded = cell.assume(self._premises, gains.negated())
            if isinstance(bounded, tuple):
                lemmas = cell.lemmas([gains], self._premises)
                tree.graft(branch, None, Leaf(answer, cell.witness(), lemmas))
                return
            if not isinstance(unbounded, tuple):
                node = tree.split(branch, pack_sorted(-gains.form), _RAY)
                tree.graft(Branch(node, False), None, Leaf(answer, unbounded.witness()))
                branch, cell, self._premises = Branch(node, True), bounded, self._premises + 1
        self._add_pieces(search, branch)

    def _needed_rays(self, search: RegionSearch, cell: Prover) -> list[tuple[Answer, Inequality]]:
        """The rays with their conditions, without those that the others make redundant."""
        kept = {
            k: (answer, gains)
            for k, answer in enumerate(search.envelope.rays, self._premises)
            for gains in conditions(self._program, answer, self._parameters)
        }
        for k in list(kept):
            alone = {i: gains if i == k else gains.negated() for i, (_, gains) in kept.items()}
            if isinstance(cell.assume_all(alone), tuple):
                del kept[k]
        return list(kept.values())

    def _add_pieces(self, search: RegionSearch, top: Branch) -> None:
        tree, cones, answers, fragments = self._tree, search.envelope.cones, {}, []
        for piece in sorted(cones, key=ValuePiece.slopes):
            if (cone := cones[piece]) is not None and search.is_finished(cone):
                generators = sorted(cone.generators)
                fragments.append(Fragment(piece, cone, facets(generators, cone.size)[0]))
                corners = tuple(search.corners[corner] for corner in generators)
                proof = AT_CORNERS if self._program.integer else None
                answers[piece] = replace(piece.answer, corners=corners, proof=proof)
        # Unless the fragments fill it, the cell is followed too.
        cell = search.envelope.bounded if len(answers) < len(cones) else None
        stack = [(top, fragments, cell)] if fragments else []
        while stack:
            branch, fragments, cell = stack.pop()
            if len(fragments) == 1:
                ((piece, cone, sides),) = fragments
                for side in sides:
                    if cell is not None and cell is not (cell := cell.cut(side)):
                        branch = Branch(self._ask(branch, side), True)
                tree.graft(branch, None, Leaf(answers[piece], _inner_point(cone)))
                self.placed.add(piece)
                continue
            row, below, above = partition.divide(fragments, 1 if self._program.maximize else -1)
            node = self._ask(branch, row)
            halves = [
                (Branch(node, False), above, cell and cell.cut(opposite(row))),
                (Branch(node, True), below, cell and cell.cut(row)),
            ]
            stack += halves if next(filter(None, row)) > 0 else halves[::-1]  # from left to right

    def _ask(self, branch: Branch, row: Ints) -> int:
        return self._tree.split(branch, pack_sorted(form_of(row, self._symbols)), _FACET)


def _inner_point(cone: Cone) -> Vector:
    """A point off the boundary of a polyhedron, in short decimals if it has its full dimension."""
    vertices = [v for v in cone.rays if v[-1]]
    shares = [[divide(a, v[-1] * len(vertices) or 1) for a in v[:-1]] for v in cone.rays]
    middle = tuple(rational(sum(entries)) for entries in zip(*shares))
    sides, equations = facets(cone.generators, cone.size)
    for digits in () if equations else count():
        near = tuple(divide(round(a * 10**digits), 10**digits) for a in middle)
        point = lowest_terms((*near, 1))
        if all(dot(side, point) < 0 for side in sides):
            return near
    return middle


def _unfinished(tree: Structure, program: Program) -> Iterator[Answer]:
    """The solutions in the settings. Those claim nothing, so infeasible ones are left out."""
    listed = tree.settings[REGIONS]
    for entries in listed if isinstance(listed, list) else ():
        with suppress(AttributeError, InputError, Rejected):
            x = tuple(rational(entries.get(str(j), 0)) for j in range(len(program.names)))
            check_numbers(program, answer := Answer("optimal", x))
            yield answer


def _take_nodes(tree: Structure, built: Structure) -> None:
    parts = ["settings", "root", "forms", "query", "yes", "no", "step", "block", "ends"]
    vars(tree).update({part: getattr(built, part) for part in parts}, _form_index={})
