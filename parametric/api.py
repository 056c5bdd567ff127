"""The public functions: they read a user's data, and give a solver its oracle."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from linquery.algebra.forms import Form
from linquery.errors import InputError, prefixed
from linquery.inputs.axis import Axis, read_matrix
from linquery.inputs.labels import as_series, down, is_series
from linquery.monitor import Monitor
from linquery.rationals import Rational, rational
from linquery.rounded.widening import precision_note
from linquery.support.floats import noting_precision
from parametric.paper.multidimensional import locate_point
from parametric.prepare.layout import fully_nested
from parametric.prepare.rounded_blocks import precision_of
from parametric.problem import BlockLP
from parametric.solution import Solution, run_solver
from parametric.solver import BlockSolver, method_settings

if TYPE_CHECKING:
    from parametric.guided.start import PrintedPoint


def solve(
    lp: BlockLP,
    c: Any,
    method: str = "auto",
    *,
    names: Sequence[str] | None = None,
    full_recursion: bool = False,
    numbers: str | None = None,
    start: Any = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    keep_path: bool = False,
    listener: Callable[[object], None] | None = None,
) -> Solution:
    """Solve a block LP exactly.

    Parameters:
        lp: the program.
        c: a cost for each variable. Within a traced function they may be its forms.
        method: "auto", the paper's "megiddo" or "npt", or "guided"; see `blockopt.solve`.
        names: of the variables; by default the labels of `lp` or of c, or else x0, x1, ….
        full_recursion: solve each `Polyhedron` by the paper's method too, with its rows as linking
            rows (Corollary 17), and not by the simplex method. It is far slower.
        numbers: "exact" or "float", for floats that may have been rounded; see `blockopt.solve`.
        start: a point to judge, as a vector or a mapping by name.
        time_limit, memory_limit: in seconds, and in bytes of the whole process.
        keep_path: keep every query. Otherwise a long run keeps none, and is made again if its
            `path` or `tree` is looked at.
        listener: is called with each event of the run.
    Returns: a `Solution`, with its certificate. Infeasible and unbounded are statuses, not errors.
    Raises: InputError for an argument that does not fit, and `Stopped` at a limit.
    Cost: for n small blocks and a fixed r, near linear in n, except by "npt". See `paper.megiddo`
        and `paper.npt`.

    >>> from parametric import BlockLP, Interval
    >>> knapsack = BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [4], "<=")
    >>> solution = solve(knapsack, [5, 6, 4], "npt")
    >>> solution.objective, solution.objective_form, solution.dual_forms
    (mpq(9,1), c0 + 2/3*c1, (1/3*c1,))
    """
    settings = method_settings(method, full_recursion)
    variables = variables_of(lp, names, c)
    solver = solver_of(lp, variables, method, full_recursion)
    with noting_precision() as given:
        c = variables.vector(c, "c", kept=Form)
    settings |= precision_note(precision_of(lp), given, numbers)
    monitor = Monitor(listener, time_limit, memory_limit)
    point = read_start(start, solver.program.names)
    return run_solver(solver, solver.program, c, monitor, settings, keep_path, start=point)


def variables_of(lp: BlockLP, names: Sequence[str] | None, c: Any) -> Axis:
    """The variables, under the given names, the labels of the program, or those of c."""
    if not isinstance(lp, BlockLP):
        raise InputError("expected a BlockLP; a model from a file goes to blockopt.solve")
    given = lp.labels if names is None else names
    if given is None and is_series(c := as_series(c)):
        defaults = Axis("variable", None, lp.size).named("x")
        given = defaults if set(c.index) == set(defaults) else None
    variables = Axis.of("variable", given, c, size=lp.size)
    if variables.names is not None:
        lp.check_order(variables.named("x"))
    return variables


def solver_of(lp: BlockLP, variables: Axis, method: str, full_recursion: bool) -> BlockSolver:
    """The solver of a block LP."""
    return BlockSolver.of(fully_nested(lp) if full_recursion else lp, method, variables.names)


def read_start(start: Any, names: Sequence[str]) -> PrintedPoint | None:
    """A point, if one is given. A mapping by name or position may leave out zeros."""
    if start is None:
        return None
    from parametric.guided.start import PrintedPoint

    zeros = [0] * len(names) if isinstance(start, Mapping) else None
    return PrintedPoint(Axis("variable", names).vector(start, "start", zeros))


def read_gap(gap: Any) -> Rational:
    """A relative gap."""
    with prefixed("the gap:"):
        fraction = rational(0 if gap is None else gap)
    if not 0 <= fraction <= 1:
        raise InputError(f"the gap must be from 0 to 1, such as 0.01 for one per cent, not {gap}")
    return fraction


def multidimensional_search(
    normals: Any, offsets: Any, test: Callable[[tuple[Any, ...], Any], Any]
) -> list[int]:
    """Theorem 2: locate a hidden point λ in R^r against m hyperplanes a·λ = f.

    Parameters:
        normals: a row a for each hyperplane.
        offsets: a number f for each.
        test: `test(a, f)` returns a number with the sign of a·λ − f. It is also asked about
            hyperplanes that are not among the given ones.
    Returns: the sign of a·λ − f for each hyperplane: −1, 0 or 1.
    Raises: InputError if the lengths differ.
    Cost: 2^O(r)·log m calls of `test`, in the worst case.

    >>> asked = []
    >>> def test(a, f):
    ...     asked.append(f)
    ...     return a[0] * 700 - f
    >>> multidimensional_search([[1]] * 1000, range(1000), test)[699:702], len(asked)
    ([1, 0, -1], 8)
    """
    planes = Axis.of("row", None, down(normals), offsets)
    matrix = read_matrix(planes.arranged(normals, "normals"), "normals")
    rights = planes.vector(offsets, "offsets")
    if len(matrix) != len(rights):
        raise InputError(f"there are {len(matrix)} normals but {len(rights)} offsets")
    return locate_point(matrix, rights, test)
