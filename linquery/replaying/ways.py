"""The four ways to an exact answer, the cheapest first.

path          The costs reach a recorded leaf.
certificate   They do not, but the conditions that prove a known answer hold for them.
warm          The solver goes on from the best stored solution.
fresh         It starts from nothing. A path can only be added to the tree in this way.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from linquery.algebra.definitions import has_definitions
from linquery.algebra.matching import FormSet
from linquery.algebra.packed import unpack
from linquery.algebra.questions import Among, forms_of, restated
from linquery.errors import InputError
from linquery.monitor import Stats
from linquery.replaying.baseline import Baseline
from linquery.replaying.resolver import Resolved, Resolver, resolve
from linquery.replaying.result import Replay
from linquery.replaying.scenario import Scenario
from linquery.replaying.stored import Certified
from linquery.running.limits import SharedLimits
from linquery.running.path import Chain, Path
from linquery.trees.domain import Domain, Restriction
from linquery.trees.runs import check_asked, note_cross_check, record
from linquery.trees.structure import OPEN, ROOT, Branch, Leaf, Structure
from linquery.trees.substitution import in_parameters


@dataclass(frozen=True)
class Solved:
    """A recorded run of the solver. It has its queries only if they are to be grafted."""

    result: Any
    stats: Stats
    chain: Chain | None
    obstacle: str | None = None


class Attempt:
    """One replay, in steps, so that the solver may run elsewhere.

    `check` sees the replay before anyone else, and before its path is added to the tree.
    """

    def __init__(
        self, baseline: Baseline, scenario: Scenario, grow: bool, check: Callable[[Replay], Replay]
    ) -> None:
        self._tree, self._route, self._answers = baseline.tree, baseline.route, baseline.answers
        self._scenario, self._check, self._inside = scenario, check, baseline.admits(scenario)
        self._grow = grow and self._inside
        self._left_at: Branch | None = None
        self._best: Certified | None = None

    def look_up(self) -> Replay | None:
        """The replay from what the tree holds, if that settles it."""
        tree, answers, scenario = self._tree, self._answers, self._scenario
        if self._inside and (self._grow or not self._route.surely_leaves(scenario)):
            last, asked = self._route.descend(scenario)
            if (at := tree.target(last)) != OPEN:
                if not isinstance(end := tree.end(at), Leaf):
                    raise InputError(
                        "the tree is damaged: these costs take a branch that it calls impossible"
                    )
                leaf = answers.stored(end.result) if answers else None
                return self._check(Replay(tree, scenario, end.result, asked, certified=leaf))
            self._left_at = last
            self._route.note_exit(scenario, last)
        for known in answers.candidates(scenario) if answers and not self._grow else ():
            self._best = self._best or known
            if (looked_at := known.holds(scenario)) is not None:
                return self._replay(known.answer, Stats(looked_at, 1), "certificate", known)
        return None

    def task(self, limits: SharedLimits) -> Callable[[], Solved | Resolved]:
        """The solver's part."""
        tree, answers, scenario = self._tree, self._answers, self._scenario
        if self._grow or answers is None:
            guided = answers if tree.settings.get("method") == "guided" else None
            source = guided.resolver() if guided else Resolver(tree._needed_solver())
            return partial(_recorded, source, scenario, tree.domain, self._grow, limits)
        resolver, start = answers.resolver(), answers.start(self._best)
        *costs, denominator = scenario.integer_costs if resolver.is_quick else (*scenario.costs, 1)
        return partial(resolve, resolver, tuple(costs), start, limits, "always", denominator)

    def finish(self, done: Solved | Resolved) -> Replay:
        """The replay from the task's result."""
        tree, scenario = self._tree, self._scenario
        if isinstance(done, Resolved):
            assert self._answers is not None
            found, how = self._answers.remember(scenario, done), "warm" if done.warm else "fresh"
            return self._replay(found.answer, done.stats, how, found, done.duals)
        replay = self._replay(done.result, done.stats, "fresh")
        if done.chain is not None:
            chain = _new_queries(tree, scenario, done.chain, tree._extending())
            note_cross_check(tree, tree._needed_solver(), done.obstacle)
            tree.graft(self._left_at or ROOT, chain, Leaf(done.result, scenario.vector))
        return replay

    def _replay(self, result: Any, stats: Stats, *rest: Any) -> Replay:
        """The checked replay for a scenario that reaches no leaf. The `rest` is for `Replay`."""
        return self._check(Replay(self._tree, self._scenario, result, stats, self._left_at, *rest))


def _recorded(
    source: Resolver, scenario: Scenario, domain: Domain, grow: bool, limits: SharedLimits
) -> Solved:
    monitor = limits.monitor()

    def run() -> tuple[Any, Path, str | None]:
        asking = in_parameters(source.for_recording(scenario.costs, monitor), scenario.parameters)
        return record(asking, scenario.vector, monitor, domain)

    result, path, obstacle = monitor.enforce(run)
    return Solved(result, monitor.stats, path.decisions if grow else None, obstacle)


def _new_queries(tree: Structure, scenario: Scenario, whole: Chain, same_function: bool) -> Chain:
    """A run's queries as they are in the domain, less those that are constant or asked already.

    One whose definitions cancel stays, since it spares the checker multiplying them out.
    """
    known = list(dict.fromkeys(tree.question(node) for node, _ in tree.route(scenario.point)))
    asked = whole.forms
    if tree.domain.fixed:
        restricted = Restriction(tree.domain.fixed).form
        known, asked = ([restated(one, restricted) for one in some] for some in (known, asked))
    if same_function:
        check_asked(
            *((unpack(f) for one in some for f in forms_of(one)) for some in (known, asked))
        )
    queries = FormSet(unpack(one) for one in known if type(one) is not Among)
    choices = [list(map(unpack, one)) for one in known if type(one) is Among]
    chain, seen = Chain.empty(), set()
    for k, question in enumerate(asked):
        if question in seen:
            continue
        seen.add(question)
        if type(question) is Among:
            is_new = list(map(unpack, question)) not in choices
        else:
            form = unpack(question)
            is_new = form not in queries and (has_definitions(question) or not form.is_constant)
        if is_new:
            chain.add(question, whole, k)
    return chain
