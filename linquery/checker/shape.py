"""Checks that the parts of a tree fit together. The other checks rely on it.

The nodes form one tree, every index is in range, every vector has its length, and every form is
affine in c alone: it has no ε, no λ and no zero coefficient. A definition has no constant either.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sized
from itertools import chain, islice

from linquery.algebra.definitions import Computed, Definition
from linquery.algebra.forms import Form, written_terms
from linquery.algebra.symbols import CONSTANT
from linquery.checker.rejection import Rejected, require
from linquery.program import Answer, Program
from linquery.running.results import map_forms
from linquery.trees.parameters import Parameters
from linquery.trees.structure import OPEN, Leaf, Structure

MAX_DIMENSION = 10_000_000  # so that a short file cannot ask for lists that fill the memory
_MAX_PARAMETERS = 1000  # likewise, where cones of them are worked out

_PARTS = {  # by status: what an answer must have, and what it may have besides
    "optimal": ({"x", "objective"}, {"duals", "corners", "certificate"}),
    "infeasible": (set[str](), {"farkas", "certificate"}),
    "unbounded": ({"x", "ray"}, set[str]()),
}


class _Sound(Computed[None]):
    """Checks forms, and each definition in them once."""

    def __init__(self, dimension: int) -> None:
        self._dimension = dimension

    def compute(self, definition: Definition) -> None:
        self.check_symbols(definition.terms, 0, "a definition")
        require(all(definition.terms.values()), "a definition has a zero coefficient")

    def check_form(self, form: Form) -> None:
        self.check_symbols(written_terms(form), CONSTANT, "a form")
        require(all(written_terms(form).values()), "a form has a zero coefficient")

    def check_symbols(self, symbols: Iterable[object], least: int, what: str) -> None:
        for symbol in symbols:
            if type(symbol) is Definition:
                self[symbol]
            elif type(symbol) is not int:
                raise Rejected(f"{what} has an index that is not an integer")
            elif not least <= symbol < self._dimension:
                raise Rejected(f"{what} is not affine in c: a symbol is out of range")


def check_shape(tree: Structure) -> None:
    """Raise Rejected unless the tree is well formed."""
    n, sound = tree.dimension, _Sound(tree.dimension)
    require(0 <= n <= MAX_DIMENSION, f"the dimension must be from 0 to {MAX_DIMENSION:,}")
    _check_length(tree.names, n, '"names"')
    require(tree.names is None or len(set(tree.names)) == n, "two costs have the same name")
    _check_length(tree.costs, n, '"costs"')
    _check_range(tree.domain.fixed.keys(), 0, n, "a fixed cost")
    for inequality in tree.domain.inequalities:
        sound.check_form(inequality.form)
    if tree.parameters is not None:
        _check_parameters(tree, tree.parameters)
    elif tree.program is not None:
        require(tree.program.names == tree.names, "a tree with a program must have its names")
    if tree.program is not None:
        _check_program(tree.program, len(tree.program.names))
    _check_queries(tree, sound)
    _check_nodes(tree)
    for k, end in enumerate(tree.ends):
        if isinstance(end, Leaf):
            try:
                _check_leaf(end, tree, sound)
            except Rejected as error:
                raise Rejected(f"end {k}: {error}") from None


def _check_queries(tree: Structure, sound: _Sound) -> None:
    forms = tree.forms
    require(
        not any(length % 2 for length in set(map(len, forms))),
        "a query has an index with no number",
    )
    entries = list(chain.from_iterable(forms))
    sound.check_symbols(set(entries[::2]), CONSTANT, "a query")
    require(all(islice(entries, 1, None, 2)), "a query has a zero coefficient")
    distinct = sum([len(set(form[::2])) for form in forms])
    require(2 * distinct == len(entries), "a query has the same index twice")


def _check_nodes(tree: Structure) -> None:
    nodes = len(tree.query)
    for name in ("yes", "no", "step", "block"):
        _check_length(getattr(tree, name), nodes, f'"{name}"')
    _check_range(tree.choices.keys(), 0, nodes, "the node of a choice")
    asked = [k for k in tree.query if k is not None]
    require(len(asked) + len(tree.choices) == nodes, "each node needs a query or a choice")
    references = [tree.root, *tree.yes, *tree.no]
    for node, (values, targets) in tree.choices.items():
        is_bare = tree.query[node] is None and tree.yes[node] == tree.no[node] == OPEN
        require(is_bare, f"node {node} is a choice, and cannot have a query, a yes or a no")
        require(
            len(values) == len(targets) > 1, "a choice needs two or more values, each leading on"
        )
        require(not any(0 <= to <= node for to in targets), f"node {node} leads back")
        asked += values
        references += targets
    _check_range(asked, 0, len(tree.forms), "a node's form")
    for children in (tree.yes, tree.no):
        for node, child in enumerate(children):
            if 0 <= child <= node:
                raise Rejected(f"node {node} leads back to node {child}")
    references = [to for to in references if to != OPEN]
    _check_range(references, -1 - len(tree.ends), nodes, "a reference")
    require(
        len(set(references)) == len(references) == nodes + len(tree.ends),
        "the nodes do not form a tree: each node and each end must be referred to exactly once",
    )


def _check_parameters(tree: Structure, parameters: Parameters) -> None:
    require(tree.program is not None, "only the tree of a program can have parameters")
    require(parameters.names == tree.names, "a tree with parameters must have their names")
    variables = tree.program.names if tree.program else ()
    require(len(set(variables)) == len(variables), "two variables have the same name")
    _check_length(parameters.base, len(variables), '"base"')
    _check_length(parameters.columns, tree.dimension, '"columns"')
    for column in parameters.columns:
        _check_range(column.keys(), 0, len(variables), "a parameter's variable")
        require(all(column.values()), "a parameter has a zero entry")


def _check_program(program: Program, n: int) -> None:
    _check_length(program.lower, n, '"lower"')
    _check_length(program.upper, n, '"upper"')
    _check_range(program.integer, 0, n, "an integer variable")
    _check_range([j for row in program.rows for j in row.terms], 0, n, "a row's variable")
    require(all(all(row.terms.values()) for row in program.rows), "a row has a zero coefficient")
    in_hulls = [j for hull in program.hulls for j in hull.variables]
    _check_range(in_hulls, 0, n, "a hull's variable")
    require(len(set(in_hulls)) == len(in_hulls), "a variable occurs twice in the hulls")
    require(
        all(program.lower[j] is None and program.upper[j] is None for j in in_hulls),
        "a variable of a hull has bounds of its own",
    )
    for hull in program.hulls:
        for point in hull.points or ():
            _check_length(point, len(hull.variables), "a point of a hull")


def _check_leaf(leaf: Leaf, tree: Structure, sound: _Sound) -> None:
    _check_length(leaf.witness, tree.dimension, "the witness")
    answer, program = leaf.result, tree.program
    if program is None:
        map_forms(answer, sound.check_form)
        return
    require(isinstance(answer, Answer), "the result is not an answer to the program")
    require(answer.status in list(_PARTS), "the status is not optimal, infeasible or unbounded")
    needed, allowed = _PARTS[answer.status]
    for part in ("x", "objective", "duals", "farkas", "ray", "corners", "certificate", "bound"):
        if getattr(answer, part) is None:
            require(part not in needed, f'an {answer.status} answer needs "{part}"')
        else:
            require(part in needed | allowed, f'an {answer.status} answer cannot have "{part}"')
    _check_length(answer.x, len(program.names), '"x"')
    _check_length(answer.ray, len(program.names), '"ray"')
    if answer.corners is not None:
        require(answer.duals is None, 'an answer cannot have both "duals" and "corners"')
        few = tree.parameters is not None and tree.dimension <= _MAX_PARAMETERS
        require(few, f'"corners" need a tree with parameters, and at most {_MAX_PARAMETERS:,}')
        for point, duals, _ in answer.corners:
            _check_length(point, tree.dimension + 1, "a corner")
            _check_length(duals, len(program.rows), "a corner's list of duals")
    _check_length(answer.duals, len(program.rows), '"duals"')
    _check_length(answer.farkas, len(program.rows), '"farkas"')
    for form in (answer.objective, *(answer.duals or ())):
        if form is not None:
            sound.check_form(form)
    _check_range(answer.weights.keys(), 0, len(program.hulls), "a hull with weights")
    for k, weights in answer.weights.items():
        _check_length(weights, len(program.hulls[k].points or ()), "a list of weights")


def _check_length(values: Sized | None, length: int, what: str) -> None:
    if values is not None and len(values) != length:
        raise Rejected(f"{what} has {len(values):,} entries instead of {length:,}")


def _check_range(indices: Collection[int], start: int, stop: int, what: str) -> None:
    if indices and not start <= min(indices) <= max(indices) < stop:
        raise Rejected(f"{what} is out of range")
