"""Explores below one open branch: the task that a worker runs.

The solver is run at a witness of the branch's cell. A query of that run becomes a node if some c in
the cell, as narrowed by the nodes before it, answers the other way; that side is a new open branch.
Nodes hold their queries multiplied out in the free costs, which are few.
What a task returns depends on its arguments alone, and not on where or when it runs.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from linquery.algebra.definitions import has_definitions
from linquery.algebra.packed import Packed, pack_sorted, unpack
from linquery.algebra.questions import Among, Question, forms_of, restated
from linquery.checker.answers import conditions
from linquery.checker.steps import StepChecker
from linquery.driver import Solver
from linquery.errors import LinqueryError
from linquery.monitor import Monitor
from linquery.program import Program, Vector
from linquery.rationals import format_rational
from linquery.running.functions import FunctionSolver
from linquery.running.limits import SharedLimits
from linquery.running.path import Chain
from linquery.running.results import restate_result
from linquery.trees.domain import Restriction
from linquery.trees.parameters import Parameters
from linquery.trees.prover import Prover
from linquery.trees.runs import check_asked, not_repeatable, record
from linquery.trees.structure import ROOT, Branch, Closed, Leaf

_LEAVES = 64  # of one task: enough to pay for sending it, and few enough to share the work
_QUERIES = 20_000  # a task of long runs ends sooner, after this many
_NOTED_COSTS = 100  # a longer cost vector would drown the error that it is added to


@dataclass(frozen=True)
class Opening:
    """An open branch that some c takes."""

    cell: Prover
    premises: int
    """How many premises the branch has, implied ones included."""
    odds: int = 1
    """A descent that picks evenly among the possible outcomes comes here once in so many times."""
    settled: int = 0
    """Every run in the cell starts with this many queries whose answers the cell implies."""
    digest: int = hash(())
    """The hash of those queries."""
    expected: tuple[Packed, ...] = ()
    """Other queries that every run in the cell must ask, in the free costs."""
    witness: Vector | None = None


class Fork(NamedTuple):
    """A decision of a run that its cell leaves open, and what its other outcomes lead to."""

    question: Question
    place: int
    """Its position among the run's decisions."""
    others: dict[int, Opening | Closed]
    onward: Opening


def forks(opening: Opening, run: Chain, restriction: Restriction) -> Iterator[Fork]:
    """The new nodes of a run that was made in the opening's cell."""
    asked = [
        restated(one, restriction.form, pack_sorted)
        if type(one) is Among or has_definitions(one)
        else one
        for one in run.forms
    ]
    if hash(tuple(asked[: opening.settled])) != opening.digest:
        raise not_repeatable("a later run asked other questions")
    if opening.expected:
        forms = (restriction.form(unpack(form)) for one in asked for form in forms_of(one))
        check_asked(map(unpack, opening.expected), forms)
    seen = set(asked[: opening.settled])
    for k in range(opening.settled, len(asked)):
        if asked[k] in seen:
            continue
        seen.add(asked[k])
        question = restated(asked[k], restriction.form, pack_sorted)
        cell, parts = opening.cell.split(opening.premises, question, run.answers[k])
        if parts:
            odds = opening.odds * (1 + list(map(type, parts.values())).count(Prover))
            place = opening.premises + len(parts), odds, k + 1, hash(tuple(asked[: k + 1]))
            opening = Opening(cell, *place)
            others = {
                outcome: Closed(part) if isinstance(part, tuple) else Opening(part, *place)
                for outcome, part in parts.items()
            }
            yield Fork(question, k, others, opening)


@dataclass
class Findings:
    """What a task found. Branches count its new nodes from 0, and ROOT is where it began."""

    grafts: list[tuple[Branch, Chain, Leaf, list[tuple[Branch, Closed]]]] = field(
        default_factory=list
    )
    """New nodes with their leaf, and the outcomes of their choices that no c has."""
    openings: list[tuple[Branch, Opening]] = field(default_factory=list)
    stopped: bool = False
    interrupted: bool = False
    obstacle: str | None = None
    """Why one of its runs was not cross-checked."""


@dataclass(frozen=True)
class Task:
    """Explores some leaves below an opening, but no more than are `wanted`."""

    solver: Solver[Any]
    program: Program | None
    parameters: Parameters | None
    limits: SharedLimits
    wanted: int | None
    opening: Opening

    def __call__(self) -> Findings:
        findings = Findings(openings=[(ROOT, self.opening)])
        try:
            findings.stopped = not self.limits.attempt(partial(self._fill, findings))
        except KeyboardInterrupt:  # its leaves go into the tree first
            findings.interrupted = True
        return findings

    @cached_property
    def _checker(self) -> StepChecker | None:
        return None if self.program is None else StepChecker(self.program)

    def _fill(self, findings: Findings, monitor: Monitor) -> None:
        nodes, most = 0, _LEAVES if self.wanted is None else min(self.wanted, _LEAVES)
        while findings.openings and len(findings.grafts) < most and monitor.queries < _QUERIES:
            place, opening = findings.openings.pop()
            chain, leaf, others = self._explore(opening, nodes, monitor, findings)
            findings.openings += [(at, end) for at, end in others if isinstance(end, Opening)]
            nodes += len(chain.forms)
            closed = [(at, end) for at, end in others if isinstance(end, Closed)]
            findings.grafts.append((place, chain, leaf, closed))

    def _explore(
        self, opening: Opening, first: int, monitor: Monitor, findings: Findings
    ) -> tuple[Chain, Leaf, list[tuple[Branch, Opening | Closed]]]:
        """The new nodes from `first` on, the leaf that they lead to, and their other branches."""
        monitor.check()
        cell = opening.cell
        witness = cell.witness() if opening.witness is None else opening.witness
        try:
            result, path, obstacle = record(self.solver, witness, monitor, cell.domain)
        except Exception as error:
            if hasattr(error, "add_note") and len(witness) <= _NOTED_COSTS:
                error.add_note(f"while exploring c = ({', '.join(map(format_rational, witness))})")
                if isinstance(self.solver, FunctionSolver) and not isinstance(error, LinqueryError):
                    error.add_note(f"with catch={type(error).__name__} it would become a leaf")
            raise
        findings.obstacle = findings.obstacle or obstacle
        run, restriction = path.decisions, Restriction(cell.domain.fixed)
        chain, others = Chain.empty(), list[tuple[Branch, Opening | Closed]]()
        last = opening
        for question, k, ends, onward in forks(opening, run, restriction):
            others += [(Branch(first + len(chain.forms), way), end) for way, end in ends.items()]
            chain.add(question, run, k)
            last = onward
        if not cell.domain.fixed:  # then the checker finds the conditions as they are written
            result = restate_result(result, restriction.form)
        leaf = Leaf(result, witness)
        if self.program is not None:
            needed = conditions(self.program, result, self.parameters, self._checker)
            leaf = replace(leaf, lemmas=last.cell.lemmas(needed, last.premises))
        return chain, leaf, others
