"""Bounds on Graver elements (section 6 of the paper) and on proximity (section 4).

r is the number of linking rows, `delta` (Δ) bounds the absolute values of their entries, and G
bounds the ℓ1 norm of the Graver elements of each block's own rows. Rows are equations: an
inequality counts with its slack column. Bounds on variables change nothing, because a
sign-compatible part of the step between two points of a box stays in the box.

Every function returns a proved upper bound for all arguments ≥ 0, and grows with each of them.
"""

from __future__ import annotations

from linquery.monitor import Monitor
from proximity.structure.forests import preorder
from proximity.structure.lattice import Lattice
from proximity.structure.matrices import Matrix
from proximity.structure.treedepth import elimination_forest
from proximity.theory.graver import WorkLimitError, graver_basis

CHEAP_WORK = 300_000
"""The steps that `graver_norm` spends on the basis before it settles for a bound."""


def linked_norm_bound(r: int, delta: int, G: int) -> int:
    """Proposition 12: the ℓ1 norm of a Graver element of blocks and linking rows together.

    Such an element splits into Graver elements of the blocks. Their linking images have entries
    of at most ΔG and sum to zero, so in Steinitz order the prefix sums stay within rΔG of zero.
    Two equal prefix sums would split the element, so the points of that cube outnumber the parts.
    A column that is in no block's rows is a block with G = 1.

    Parameters:
        r, delta, G: the number of linking rows, their largest absolute entry, and the blocks'
            largest Graver norm.
    Returns: the bound, an int.
    Cost: one power.

    >>> linked_norm_bound(1, 2, 3)
    39
    """
    return G * _cube_points(r, delta, G)


def few_rows_norm_bound(s: int, delta: int) -> int:
    """(2sΔ + 1)^s, for a matrix with s rows: Proposition 12 with each column as a block.

    Parameters:
        s, delta: the number of rows, and their largest absolute entry.
    Returns: the bound, an int.
    Cost: one power.

    >>> few_rows_norm_bound(2, 1)
    25
    """
    return linked_norm_bound(s, delta, 1)


def treedepth_norm_bound(depth: int, delta: int) -> int:
    """(3Δ)^(2^depth − 1), for a matrix of that dual treedepth. It has over 2^depth bits.

    By Proposition 12 one more level turns G into G(2ΔG + 1) ≤ 3ΔG². That needs Δ ≥ 1. For Δ = 0
    the formula gives 0, but the Graver elements are the unit vectors, so the bound is 1.

    Parameters:
        depth, delta: the matrix's dual treedepth, and its largest absolute entry.
    Returns: the bound, an int.
    Cost: one power.

    >>> treedepth_norm_bound(2, 1)
    27
    """
    return int((3 * delta) ** (2**depth - 1)) if delta else 1


def graver_norm(
    matrix: Matrix, *, work_limit: int = CHEAP_WORK, monitor: Monitor | None = None
) -> int:
    """A value for G: the largest ℓ1 norm of a Graver element of the matrix, or a bound on it.

    Columns that repeat up to sign are dropped first. They only add elements of norm 2 and share out
    the entries of other elements, so very wide matrices with small entries are cheap.
    """
    monitor = monitor or Monitor()
    non_zero = [max(c, tuple([-a for a in c])) for c in matrix.columns if any(c)]
    distinct = sorted(set(non_zero))
    trivial = 2 if len(distinct) < len(non_zero) else 1 if len(non_zero) < matrix.width else 0
    core = Matrix(tuple(zip(*distinct)), len(distinct))
    try:
        basis = graver_basis(core, work_limit=work_limit, monitor=monitor)
    except WorkLimitError:
        return max(trivial, _structural_bound(core, monitor))
    return max([trivial, *(sum(map(abs, g)) for g in basis)])


def rounding_radius(r: int, G: int) -> int:
    """r³G bounds ‖x* − y*‖₁, from a vertex x* of the relaxation to its rounding y*.

    At most r blocks move (Lemma 5), each by at most r²G within its minimal face (Proposition 6).

    >>> rounding_radius(2, 4)
    32
    """
    return r**3 * G


def element_count_bound(r: int, delta: int, G: int) -> int:
    """(r⁴ΔG + 1)(2rΔG + 1)^r bounds the number of Graver elements in y* − z*.

    Their linking images sum to v = A(y* − x*), and ‖v‖₁ ≤ rΔ·r³G. In Steinitz order each prefix
    sum is within rΔG, in every entry, of a point of the segment from 0 to v, and so also of that
    point rounded down. The rounded points number at most ‖v‖₁ + 1, and by Lemma 8 the prefix sums
    all differ.

    >>> element_count_bound(1, 2, 4)
    153
    """
    return (r * delta * rounding_radius(r, G) + 1) * _cube_points(r, delta, G)


def radius_from_rounded(r: int, delta: int, G: int) -> int:
    """Theorem 10: if there is an integer solution, an optimal one z* is this near to y* in ℓ1.

    y* must be integral, lie on the minimal faces of an optimal vertex x* of the relaxation over
    the blocks' integer hulls, and be within `rounding_radius` of x*. The proof's last display
    counts Graver elements, and each of them can have norm G: hence the factor. For rΔ ≥ 1 the
    product is still below the (2rΔG + 1)^(r + 4) that the theorem states.

    Parameters:
        r, delta, G: the number of linking rows, their largest absolute entry, and the blocks'
            largest Graver norm.
    Returns: the bound, an int.
    Cost: one power.

    >>> radius_from_rounded(1, 2, 4)
    612
    """
    return G * element_count_bound(r, delta, G)


def radius_from_vertex(r: int, delta: int, G: int) -> int:
    """Theorem 4: if there is an integer solution, an optimal one z* is this near to x* in ℓ1.

    x* must be an optimal vertex of the relaxation over the blocks' integer hulls.

    Parameters:
        r, delta, G: the number of linking rows, their largest absolute entry, and the blocks'
            largest Graver norm.
    Returns: the bound, an int.
    Cost: one power.

    >>> radius_from_vertex(1, 2, 4)
    616
    """
    return rounding_radius(r, G) + radius_from_rounded(r, delta, G)


def _cube_points(r: int, delta: int, G: int) -> int:
    """The number of points of ℤ^r within rΔG of zero in every entry."""
    return int((2 * r * delta * G + 1) ** r)


def _structural_bound(matrix: Matrix, monitor: Monitor) -> int:
    """The least bound that Proposition 12 gives along an elimination forest.

    Dependent rows do not change the kernel and are left out. Each chain of rows links the
    subtrees below it, unless treating the whole subtree as a few rows gives less.
    """
    span = Lattice(matrix.width)
    rows: list[dict[int, int]] = []
    for row in sorted(matrix.sparse_rows(), key=len):
        monitor.check()
        span.add_sparse(row)
        if span.rank > len(rows):
            rows.append(row)
    if len(rows) == matrix.width:
        return 0
    delta = max(abs(a) for row in rows for a in row.values())
    parents = elimination_forest(rows, monitor).parents
    # By parent, for each child: the rows in its subtree, the rows in its chain, the G below that.
    below: dict[int | None, list[tuple[int, int, int]]] = {}

    def bound(size: int, chain: int, G: int) -> int:
        flat = few_rows_norm_bound(size, delta)
        if chain * (G.bit_length() - 1) > flat.bit_length():  # G^chain alone is larger
            return flat
        return min(flat, linked_norm_bound(chain, delta, G))

    for i in reversed(preorder(parents)):
        children = below.pop(i, [])
        if len(children) == 1:
            size, chain, G = children[0]
        else:
            size, chain = sum(child[0] for child in children), 0
            G = max((bound(*child) for child in children), default=1)
        below.setdefault(parents[i], []).append((size + 1, chain + 1, G))
    return max(bound(*root) for root in below[None])
