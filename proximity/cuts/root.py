"""Strengthening the root of a tree: reductions, and then rounds of cuts.

Meanwhile each row keeps its number, and one that is dropped only loses its sides. In the end the
rows that are left make a new program. Its steps have those cuts that are in it or serve in a proof.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from linquery.algebra.forms import Form
from linquery.certificates.steps import Derived, ProofStep
from linquery.program import Row
from linquery.rationals import floor, magnitude
from linquery.running.algorithms import Algorithm, Batch, Step, are_positive
from parametric.simplex.vectors import HUGE
from proximity.branching.nodes import Node, narrowed
from proximity.branching.protocols import Problem, Separator
from proximity.cuts.separation import TOLERANCE, Separation, length

_PARALLEL = 0.95  # the cosine at which a cut is left out for a deeper one of the same round
_MOST = 200  # cuts in one round
_IN_VAIN = 12  # cuts in a row that are too long, after which a separator's round is over


def strengthened(problem: Problem) -> Algorithm[tuple[Problem, Form | None]]:
    """The problem with a stronger program, and the bound of its LP unless that settles it."""
    root = _Root(problem)
    for reducer in () if problem.cuts else problem.plugins.reducers:
        reductions = yield from reducer(problem, root.node)
        root.node = narrowed(root.node, [one for _, changes, _ in reductions for one in changes])
        root.extend([step for step, _, _ in reductions], [row for _, _, row in reductions])
    bound = yield from root.cut()
    return root.problem(), bound


class _Root:
    def __init__(self, problem: Problem) -> None:
        self._problem, program = problem, problem.program
        self.node = Node(program.rows, program.lower, program.upper)
        self._rows = list(program.rows)  # with all their sides
        self._steps: list[ProofStep] = []
        self._cuts: dict[int, Derived] = {}

    @property
    def _first_cut(self) -> int:
        return len(self._rows) - len(self._cuts) - self._problem.cuts

    def extend(self, steps: Sequence[ProofStep], dropped: Iterable[int | None]) -> None:
        """Take steps, and the rows of those that derive one. Then drop some rows."""
        self._rows += [self._row(step) for step in steps if isinstance(step, Derived)]
        rows = [*self.node.rows, *self._rows[len(self.node.rows) :]]
        for i in dropped:
            if i is not None:
                rows[i] = rows[i]._replace(lower=None, upper=None)
        self.node = replace(self.node, rows=rows)
        self._steps += steps

    def cut(self) -> Algorithm[Form | None]:
        """Add cuts, and drop those that have room to spare, while that lowers the bound.

        The last separator joins when the others tail off. Its dense cuts would crowd theirs out.
        """
        problem, plugins, first = self._problem, self._problem.plugins, self._first_cut
        relaxation, bounds, start = plugins.cut_relaxation(problem), list[Form](), None
        stages, begun = [plugins.separators[:-1], plugins.separators], 0
        entries = (magnitude(a) for row in self.node.rows for a in row.terms.values())
        rounds = plugins.effort.rounds if max(entries, default=0) < HUGE else 0
        while True:
            yield Batch(())
            relaxed = yield from relaxation.solve(self.node, start)
            if relaxed.x is None or not (yield from problem.incumbent.is_beaten_by(relaxed.value)):
                return None
            yield from problem.incumbent.report_bound(relaxed.value)
            bounds.append(relaxed.value)
            if not rounds or relaxed.tableau_row is None:
                return relaxed.value
            model = self.node, problem.program.integer, relaxed.x, relaxed.tableau_row
            point = Separation(*model, first, plugins.effort.bits)
            cuts = list[Derived]()
            while stages and not cuts and len(bounds) <= rounds:
                if (yield from self._is_falling(bounds[0], bounds[begun:])):
                    cuts = self._chosen(point, stages[0])
                if not cuts:
                    stages, begun = stages[1:], len(bounds) - 1
            room = (
                (i, point.distances[point.n + i] / point.lengths[point.n + i]) for i in point.cuts
            )
            spare = [i for i, distance in room if distance > TOLERANCE]
            self._cuts |= dict(enumerate(cuts, len(self.node.rows)))
            self.extend(cuts, spare)
            if not cuts:
                return relaxed.value
            start = relaxed.start

    def problem(self) -> Problem:
        """The problem for the rows that are left."""
        problem, rows, cuts = self._problem, self.node.rows, self._cuts
        live = [i for i, row in enumerate(rows) if row[2:] != (None, None)]
        needed = {*live, *range(len(rows) - len(cuts))}
        for i in reversed(cuts):
            needed.update(cuts[i].uses or () if i in needed else ())
        places = {i: k for k, i in enumerate(sorted(needed))}
        steps = self._steps[: len(self._steps) - len(cuts)]
        steps += [
            replace(cuts[i], uses=[places[k] for k in cuts[i].uses or ()])
            for i in places
            if i in cuts
        ]
        if steps and isinstance(last := steps[-1], Derived):
            steps[-1] = replace(last, keeps=[places[i] for i in live[:-1]])
        else:
            live = list(places)
        kept = tuple(self._rows[i] for i in live)
        program = replace(
            problem.program, rows=kept, lower=tuple(self.node.lower), upper=tuple(self.node.upper)
        )
        count = sum(i >= self._first_cut for i in live)
        return replace(
            problem, program=program, steps=[*problem.steps, *steps], cuts=count, tableau=None
        )

    def _row(self, step: Derived) -> Row:
        is_integer = self._problem.program.integer.issuperset(step.terms)
        return Row("", step.terms, None, floor(step.upper) if is_integer else step.upper)

    def _is_falling(self, first: Form, bounds: Sequence[Form]) -> Algorithm[bool]:
        """Whether the last rounds did much, beside what is left or, at first, what they all did."""
        if len(bounds) < 3:
            return True
        best, last = self._problem.incumbent.cutoff, bounds[-1]
        lately = (bounds[-3] - last) * self._problem.plugins.effort.tailing_off
        gaps = [] if best is None else [last - best]
        gaps += [] if gaps and self._problem.cuts else [first - last]
        return any((yield from are_positive([lately - gap for gap in gaps], Step("cuts"))))

    def _chosen(self, point: Separation, separators: Sequence[Separator]) -> list[Derived]:
        """The deepest of the separators' cuts that are short, and not nearly parallel."""
        plugins, monitor, found = self._problem.plugins, self._problem.monitor, []
        monitor.work += 10 * sum(map(len, point.rows))
        model = [len(point.rows[i]) for i in point.model_rows]
        longest = plugins.effort.longest + 2 * sum(model) // (len(model) or 1)
        for separator in separators:
            in_vain = 0
            for cut in filter(None, separator(point)):
                monitor.check()
                monitor.work += 20 * len(cut.terms)
                if (in_vain := in_vain + 1 if len(cut.terms) > longest else 0) > _IN_VAIN:
                    break
                depth = 0 if in_vain else point.depth(self._row(cut))
                found += [(depth, cut)] * (depth > 100 * TOLERANCE)
        chosen: list[Derived] = []
        columns: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for _, cut in sorted(found, key=lambda pair: -pair[0]):
            size, cosines = length(cut.terms.values()), [0.0] * (len(chosen) + 1)
            for j, a in cut.terms.items():
                for k, b in columns[j]:
                    cosines[k] += a * b
            if max(cosines) < _PARALLEL * size and len(chosen) < _MOST:
                for j, a in cut.terms.items():
                    columns[j].append((len(chosen), a / size))
                chosen.append(cut)
        return chosen
