"""What the paper's methods tell a listener as they run. Pictures and transcripts build on these.

`depth` is 0 for the outermost program and counts up in nested blocks. `level` is 0 for the search
over all of λ-space and counts the hyperplanes that the search is restricted to. A hyperplane is a
form that is zero on it. λ belongs to the linking rows scaled to integer coefficients, and to a
maximisation.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from linquery.algebra.forms import Form
from linquery.program import Vector
from parametric.problem import BlockLP

Points: TypeAlias = tuple[tuple[int, Vector], ...]
"""Some blocks, each with a point of it."""


@dataclass(frozen=True)
class SearchStarted:
    """A search begins. `lp` has bounded blocks, and `objective` is to be maximised over it."""

    depth: int
    lp: BlockLP
    objective: tuple[Form, ...]


@dataclass(frozen=True)
class SubspaceEntered:
    """The blocks' algorithms start at the unknown optimum of the subspace `lam`."""

    depth: int
    level: int
    lam: tuple[Form, ...]


@dataclass(frozen=True)
class QueriesPosed:
    """One round of some blocks' algorithms, run at the unknown optimum of a subspace."""

    depth: int
    level: int
    forms: tuple[Form, ...]
    blocks: tuple[int, ...]
    """Who asks each form. Index n + k is the slack of linking row k."""


@dataclass(frozen=True)
class TestStarted:
    """The search asks on which side of a hyperplane the optimum of the subspace `lam` lies."""

    __test__ = False

    depth: int
    level: int
    test: int
    hyperplane: Form
    lam: tuple[Form, ...]


@dataclass(frozen=True)
class RestrictedSolved:
    """L, with `Settled` blocks fixed, was minimised where hyperplane = shift·ε (−1, 0 or 1)."""

    depth: int
    level: int
    test: int
    shift: int
    lam: tuple[Form, ...]
    x: Vector
    rise: Form
    """The minimum here less the minimum on the hyperplane itself: a multiple of ε."""


@dataclass(frozen=True)
class Verdict:
    """The hyperplane's form has sign `side` at every optimum; 0 means that it holds one."""

    depth: int
    level: int
    test: int | None
    """None if the side followed from an earlier test of a parallel hyperplane."""
    hyperplane: Form
    side: int


@dataclass(frozen=True)
class Paired:
    """Megiddo's pairing step. Each entry is (h_i, h_j, P, Q), as in `paper.multidimensional`."""

    depth: int
    level: int
    pairs: tuple[tuple[Form, Form, Form, Form], ...]


@dataclass(frozen=True)
class Settled:
    """Blocks whose queries are all answered, each with its point at every optimum.

    In the later tests of this subspace, `megiddo` minimises L with these points fixed.
    """

    depth: int
    level: int
    points: Points


@dataclass(frozen=True)
class SearchFinished:
    """L is least at `lam`, and `x` is optimal. A search that finds no minimum ends without this."""

    depth: int
    lam: tuple[Form, ...]
    x: Vector
