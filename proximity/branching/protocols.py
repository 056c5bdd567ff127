"""What the tree gives its plug-ins, and what it takes from them.

A plug-in is made once for each tree, from its `Problem`. A rule never touches the tree: it returns
a `Deduction`, which is a change together with the step that proves it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, NamedTuple, Protocol, TypeAlias

from linquery.algebra.forms import Form
from linquery.certificates.steps import (
    BlockBound,
    Derived,
    DualBound,
    Multiplier,
    ProofStep,
    Split,
)
from linquery.monitor import Monitor
from linquery.program import Program, Vector
from linquery.rationals import Rational, floor
from linquery.running.algorithms import Algorithm
from parametric.prepare.layout import Layout
from parametric.simplex.dense import DenseTableau
from proximity.branching.nodes import Change, Node, Propagator
from proximity.cuts.separation import Separation
from proximity.search.incumbent import Incumbent


@dataclass(frozen=True)
class Problem:
    """What one tree maximises. The data are integers, and with blocks so are all bounds finite."""

    program: Program
    objective: Sequence[Form]
    """Costs that are known to be equal are one object here, and a cost of 0 is `ZERO`."""
    incumbent: Incumbent
    monitor: Monitor
    plugins: TreePlugins
    blocks: Sequence[Layout] = ()
    tableau: DenseTableau | None = None
    """An optimal tableau of the program's LP, if that has been solved."""
    free_rays: list[Vector] = field(default_factory=list)
    """Independent rays of the relaxation that cost nothing, as far as rules have found them."""
    steps: Sequence[ProofStep] = ()
    """Those that lead to the program from the one that the proof is about."""
    cuts: int = 0
    """How many of the last rows are cuts."""


class Unbounded(Exception):
    """The relaxation improves for ever along the ray, which is the one argument."""


class Relaxed(NamedTuple):
    """The relaxation of a node, solved. Without `x`, no point of the node beats the incumbent."""

    proof: Callable[[], Any]
    """Writes the `DualBound` or `Combination` which shows that, or else the bound `value`."""
    value: Form = Form()
    x: Sequence[Any] | None = None
    """The optimum. The guide's is only near it, and is fractional in some integer variable."""
    start: Any = None
    """From where the same relaxation solves the node's children."""
    reduced_costs: Callable[[Sequence[int]], list[Form]] | None = None
    """Computes those of some variables, by the multipliers of a `DualBound`."""
    mixtures: Sequence[Mixture] = ()
    tableau_row: Callable[[int], Mapping[int, Rational]] | None = None
    """Until the next solve: the factors of the rows that leave one basic variable of them all."""


class Mixture(NamedTuple):
    """Identical blocks by their variables, and the weights of the integer points that they mix."""

    blocks: Sequence[Sequence[int]]
    weights: Mapping[Vector, Rational]


class Relaxation(Protocol):
    """Bounds the nodes of one tree."""

    def solve(self, node: Node, start: Any) -> Algorithm[Relaxed]:
        """Maximise over a node, from the `start` of one that contains it. Raises Unbounded.

        The node has that one's rows first, and perhaps more. A row is dropped by taking its sides
        away. It may stop at a bound that does not beat the incumbent.
        """


def dual_bound(
    x: Sequence[Rational],
    y: Sequence[Multiplier],
    deficit: Rational | None = None,
    blocks: Sequence[BlockBound] = (),
) -> DualBound:
    """The step for multipliers y whose Lagrangian is greatest at x. A `deficit` refutes a node."""
    return DualBound(dict(compress(enumerate(x), x)), y, blocks, deficit)


class Focus(NamedTuple):
    """A node whose relaxation beats the incumbent at a point x that is not integer."""

    node: Node
    relaxed: Relaxed
    x: Sequence[Rational]
    number: int
    """How many nodes the tree has solved, this one included."""
    depth: int
    made_by: ProofStep | None
    """The step that left this node."""


class Child(NamedTuple):
    """A part of a node. `learn` is told by how much its bound falls below that of the node."""

    changes: Sequence[Change]
    learn: Callable[[Form], None] | None = None


class Deduction(NamedTuple):
    """A step, and the children that are its first subproblems. It has proved any others itself.

    With no child the node is closed. With one it is narrowed, and solved again if that cuts x off.
    """

    step: ProofStep
    children: Sequence[Child] = ()
    first: int = 0
    """The child to visit first."""
    row: Mapping[int, int] | None = None
    """The terms of a row that the step adds, whose activity the children may bound."""


def split(
    focus: Focus, terms: Mapping[int, int], learners: Sequence[Any] = (None, None)
) -> Deduction:
    """The two sides of an integer sum that is fractional at x, the nearer one first."""
    node, value = focus.node, sum_at(terms, focus.x)
    row = None if list(terms.values()) == [1] else terms
    k, below = next(iter(terms)) if row is None else len(node.lower) + len(node.rows), floor(value)
    children = Child([(k, None, below)], learners[0]), Child([(k, below + 1, None)], learners[1])
    return Deduction(Split(terms, below), children, 2 * (value - below) >= 1, row)


def sum_at(terms: Mapping[int, int], x: Sequence[Rational]) -> Rational:
    """The value of a sum at a point, or its change along a ray."""
    return sum([a * x[j] for j, a in terms.items()])


class Explorer(Protocol):
    """What a heuristic may ask of the tree."""

    propagator: Propagator

    def relax(self, node: Node, start: Any) -> Algorithm[Relaxed]:
        """Solve any node's relaxation, and offer its optimum to the incumbent if it is integer."""


Heuristic: TypeAlias = Callable[[Focus, Explorer], Algorithm[None]]
"""Looks for points, and offers them to the incumbent."""

Rule: TypeAlias = Callable[[Focus], Algorithm[Deduction | None]]
"""Closes, narrows, cuts or splits a node, or leaves it to the next rule."""


class Reduction(NamedTuple):
    """A step with one open subproblem, which has these changes and the row of a derived step."""

    step: ProofStep
    changes: Sequence[Change] = ()
    replaces: int | None = None
    """A row that the new one makes needless."""


Reducer: TypeAlias = Callable[[Problem, Node], Algorithm[list[Reduction]]]
"""Strengthens the root. Each reduction may rest on those before it, and no bounds may cross."""

Separator: TypeAlias = Callable[[Separation], Iterable[Derived | None]]
"""Gives rows that may cut off the optimum of the root's LP, each with the rows that it `uses`."""


class Effort(NamedTuple):
    """What a search spends on cuts."""

    patience: int
    """Entries of the matrix, added up over the nodes, before it strengthens the root."""
    rounds: int
    tailing_off: int
    """The rounds end when two of them close less than one such part of the gap."""
    bits: int
    """The precision of a cut's coefficients."""
    longest: int
    """The terms that a cut may have, besides twice those of a mean row."""


@dataclass(frozen=True)
class TreePlugins:
    """Each makes a plug-in for a problem. Rules are tried in order, and the last must split."""

    relaxation: Callable[[Problem], Relaxation]
    heuristics: Sequence[Callable[[Problem], Heuristic]]
    rules: Sequence[Callable[[Problem], Rule]]
    reducers: Sequence[Reducer]
    separators: Sequence[Separator]
    cut_relaxation: Callable[[Problem], Relaxation]
    """One that gives tableau rows."""
    effort: Effort
    propagates: bool
    """Whether it pays to follow the rows from the changed bounds of each node."""
