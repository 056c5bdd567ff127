"""Finds the pieces of the optimal value by solving at the corners of their envelope.

The optimal value is convex in the parameters, and never below the envelope of the solutions found
so far. Where the two agree at all corners of a piece, they agree between them, and that piece is
*finished*. A solve at a corner shows that they agree there, or gives a better solution or a ray.
This is the method of Eisner and Severance for one parameter, and Benson's for more.
Along one parameter an LP's resolver lists the breakpoints, and few corners are left to solve at.

The search owns the parameters, and chooses at which costs to solve.
"""

from __future__ import annotations

import time
from collections import OrderedDict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

from linquery.algebra.cones import Cone, Ints, lowest_terms, row_of
from linquery.algebra.forms import combine, constant_form
from linquery.algebra.valuation import Valuation
from linquery.monitor import Monitor
from linquery.program import Answer, Program, RegionCorner
from linquery.rationals import divide, homogeneous, simplify
from linquery.regions.envelope import Envelope, ValuePiece
from linquery.replaying.resolver import Resolved, Resolver, resolve
from linquery.running.limits import SharedLimits
from linquery.running.results import restate_result
from linquery.support.parallel import Pipeline
from linquery.trees.differences import changed_entries
from linquery.trees.exploration import Progress
from linquery.trees.parameters import Parameters

_AHEAD = 32
"""Corners that are handed out before the first result is in, as work for so many workers.

The order of the solves decides which of two equally good answers is found. So it is the same with
and without workers, and quick solves stay here in any case, where each is near the one before.
"""

_BUILDING = 2.5  # the tree of some pieces takes about so many times as long as their envelope


class RegionSearch:
    """One search of a `domain`, which is a cone. An interrupt leaves what it has found right."""

    def __init__(self, program: Program, parameters: Parameters, domain: Cone) -> None:
        self._program, self._parameters = program, parameters
        self._sense, self._symbols = 1 if program.maximize else -1, range(len(parameters.names))
        self.envelope = Envelope(domain)
        self.corners: dict[Ints, RegionCorner] = {}
        """The corners at which the envelope is known to be the optimal value."""
        self.infeasible: Answer | None = None
        self._unfinished: OrderedDict[ValuePiece, None] = OrderedDict()
        self._frontier: OrderedDict[ValuePiece, None] = OrderedDict()
        """The unfinished pieces beside a finished one. They go first, so that part grows."""
        self._mapping = 0.0  # seconds spent on the envelope

    def take_up(self, answers: Iterable[Answer]) -> None:
        """Go on from earlier answers, whose points are feasible."""
        pieces, near = {}, None
        for answer in answers:
            if answer.ray is not None:
                self._exclude(answer)
            elif answer.x is not None and answer.x not in pieces:
                pieces[answer.x] = near = self._piece(answer, near)
            self.corners.update((lowest_terms(one.point), one) for one in answer.corners or ())
        if self.envelope.bounded.has_point:
            started = time.monotonic()
            self.envelope.add_anywhere(pieces.values())
            self._mapping += time.monotonic() - started

    def is_finished(self, cone: Cone) -> bool:
        """Whether the piece with this cone is one of the optimal value, with its true extent."""
        return all(corner in self.corners for corner in cone.generators)

    def run(
        self,
        resolver: Resolver,
        tasks: Pipeline[Resolved],
        limits: SharedLimits,
        max_regions: int | None,
        listener: Callable[[Progress], None] | None,
        monitor: Monitor,
    ) -> None:
        """Search until every piece is finished, or just the time to make the tree is left.

        The caller's `monitor` enforces the limits on this process.
        """
        self._review(list(self.envelope.cones))
        asked: dict[Ints, Callable[[], Resolved]] = {}
        here, ahead = resolver.is_quick or not tasks.is_parallel, 1 if resolver.is_quick else _AHEAD
        allowed = SharedLimits(limits.at) if here else limits
        swept: Iterator[bool] | None = None
        while self.infeasible is None and self.envelope.bounded.has_point:
            finished, left = self._progress().leaves, limits.remaining()
            share = finished / (len(self.envelope.cones) or 1)
            monitor.reserved = _BUILDING * self._mapping * share
            if max_regions is not None and finished >= max_regions:
                return
            if left is not None and left <= monitor.reserved:
                return
            if swept is None and self.corners:
                swept = self._sweeps(resolver, monitor)
            if not (swept and next(swept, False)):
                while len(asked) < ahead and (corner := self._next(asked)) is not None:
                    asked[corner] = self._task(resolver, corner, allowed)
                    if not here:
                        tasks.put(asked[corner])
                if not asked:
                    return
                task = asked.pop(corner := next(iter(asked)))
                # A worker's task is awaited even if needless: cancelling it can upset Dask.
                found = None if here else tasks.get(limits.remaining())
                if self._is_unsolved(corner):
                    self._use(corner, found or task(), resolver)
            if listener is not None and self._progress().leaves > finished:
                listener(self._progress())

    def _sweeps(self, resolver: Resolver, monitor: Monitor) -> Iterator[bool]:
        """With one parameter, take in the breakpoints on both sides of a proved corner in turn."""
        envelope = self.envelope
        corners = (v for v in envelope.at if not self._unfinished.keys().isdisjoint(envelope.at[v]))
        origin = next((v for v in corners if len(v) == 2 and v[1] and v in self.corners), None)
        if origin is None:
            return
        for way in (1, -1):
            near = next(iter(envelope.at.get(origin, envelope.cones)))
            start = near.start = near.start or resolver.start(near.answer)
            for t, found in resolver.sweep(self._parameters, divide(*origin), way, start, monitor):
                corner = int(t.numerator), int(t.denominator)
                if envelope.bounded.part((-way * corner[1], way * corner[0])) is None:
                    break  # the domain ends here
                near = self._piece(found.answer, near)
                near.start, started = found.start, time.monotonic()
                changed = envelope.add_anywhere([near])
                self._mapping += time.monotonic() - started
                self.corners.setdefault(corner, _proved(corner, found))
                self._review([*changed, *envelope.at.get(corner, ())])
                yield True

    def _progress(self) -> Progress:
        return Progress(len(self.envelope.cones) - len(self._unfinished), len(self._unfinished))

    def _next(self, asked: Collection[Ints]) -> Ints | None:
        """An unsolved corner of the first piece in line that has one."""
        cones = self.envelope.cones
        if not cones:
            return None if asked else max(self.envelope.bounded.rays, key=lambda v: v[-1] > 0)
        in_line = filter(None, map(cones.get, chain(self._frontier, self._unfinished)))
        corners = (corner for cone in in_line for corner in cone.generators)
        return next((v for v in corners if v not in self.corners and v not in asked), None)

    def _is_unsolved(self, corner: Ints) -> bool:
        envelope = self.envelope
        return not envelope.cones or (corner in envelope.at and corner not in self.corners)

    def _task(
        self, resolver: Resolver, corner: Ints, limits: SharedLimits
    ) -> Callable[[], Resolved]:
        start = None
        if corner in self.envelope.at:
            piece = next(reversed(self.envelope.at[corner]))
            start = piece.start = piece.start or resolver.start(piece.answer)
        return partial(_solve_at, resolver, self._parameters, corner, start, limits)

    def _use(self, corner: Ints, found: Resolved, resolver: Resolver) -> None:
        answer = found.answer
        if answer.x is None:
            self.infeasible = answer
            return
        if answer.ray is not None:
            self._exclude(answer)
            return self._review([*self._unfinished, *self.envelope.cones])
        near = next(iter(self.envelope.at.get(corner, ())), None)
        piece, started = self._piece(answer, near), time.monotonic()
        changed = self.envelope.add(piece, corner)
        self._mapping += time.monotonic() - started
        if changed:
            piece.start = found.start or resolver.start(answer)
        if corner in self.envelope.at:
            self.corners[corner] = _proved(corner, found)
            changed += self.envelope.at[corner]
        self._review(changed)

    def _review(self, pieces: Iterable[ValuePiece]) -> None:
        """Put pieces that have changed in line, or take them out if they are finished or gone."""
        envelope, frontier = self.envelope, self._frontier
        for piece in pieces:
            if (cone := envelope.cones.get(piece)) is not None and not self.is_finished(cone):
                self._unfinished.setdefault(piece)
                continue
            self._unfinished.pop(piece, None)
            frontier.pop(piece, None)
            corners = () if cone is None else cone.generators
            near = {p: None for v in corners for p in envelope.at[v] if p in self._unfinished}
            frontier.update(near)
            if len(near) == 1:  # as along one parameter: going straight on keeps the start near
                frontier.move_to_end(next(iter(near)), last=False)

    def _piece(self, answer: Answer, near: ValuePiece | None) -> ValuePiece:
        """The piece of an answer. Its value is quicker to find from a piece with a `near` x."""
        assert answer.x is not None
        offset = self._program.offset
        if near is None or near.answer.x is None or near.answer.objective is None:
            value = self._parameters.value(answer.x, offset)
        else:
            old, costs = near.answer.x, self._parameters.forms
            new = changed_entries(answer.x, old)
            steps = [a - old[j] for j, a in new.items()]
            value = combine(steps, map(costs.__getitem__, new), near.answer.objective)
        plain = Answer("optimal", answer.x, value, weights=answer.weights)
        return ValuePiece.of(plain, value * self._sense, self._symbols)

    def _exclude(self, answer: Answer) -> None:
        gain = row_of(self._parameters.value(answer.ray or ()) * self._sense, self._symbols)
        if self.envelope.bounded.cut(gain) is not self.envelope.bounded:
            self.envelope = self.envelope.without(answer, gain)


def _solve_at(
    resolver: Resolver, parameters: Parameters, corner: Ints, start: object, limits: SharedLimits
) -> Resolved:
    """The task for one corner. Its duals or its certificate come back in numbers."""
    costs = parameters.costs(corner[:-1], corner[-1])
    found = resolve(resolver, costs, start, limits, "if better")
    if found.answer.certificate is not None:
        value = Valuation.at(costs).value
        answer = restate_result(found.answer, lambda form: constant_form(simplify(value(form))))
        return replace(found, answer=answer)
    if found.duals is not None or found.answer.duals is None:
        return found
    *duals, denominator = homogeneous(map(Valuation.at(costs).value, found.answer.duals))
    return replace(found, duals=(duals, denominator))


def _proved(corner: Ints, found: Resolved) -> RegionCorner:
    """The multiple of the corner at which the duals are integers."""
    if found.duals is None:
        return RegionCorner(corner, None, found.answer.certificate)
    duals, denominator = found.duals
    scaled = lowest_terms([*(a * denominator for a in corner), *duals])
    return RegionCorner(scaled[: len(corner)], scaled[len(corner) :])
