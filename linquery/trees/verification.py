"""`verify`: runs the checker on a tree, and says in words what it did and did not prove."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass

from gmpy2 import mpq

from linquery.checker.audit import Audit
from linquery.checker.claims import Claim
from linquery.checker.models import check_model
from linquery.checker.rejection import Rejected
from linquery.errors import InputError
from linquery.program import Program
from linquery.rationals import format_rational
from linquery.support.garbage import paused_gc
from linquery.support.names import printable
from linquery.support.printing import render
from linquery.support.text import counted
from linquery.trees.prover import Prover
from linquery.trees.structure import ROOT, Branch, Structure

BUDGET = 2_000_000  # steps in listing integer points: a few seconds

_MEANING = {
    "optimal": "x is feasible and optimal for every c in the cell",
    "infeasible": "the program is infeasible",
    "unbounded": "the program is unbounded for every c in the cell",
}
_SHOWN = 20  # costs of a counterexample that fit a line of text


@dataclass(frozen=True)
class Failure:
    """The first fault that the checker found."""

    reason: str
    node: int | None = None
    """The node whose branch ends in the fault; None for the root or the tree as a whole."""
    answer: bool | None = None
    """Which of that node's branches it is."""
    counterexample: tuple[mpq, ...] | None = None
    """A cost vector at which the claim or the answer is false, if one is known."""

    def __str__(self) -> str:
        text = printable(self.reason)
        if self.node is not None:
            text = f"{Branch(self.node, bool(self.answer))}: {text}"
        if (c := self.counterexample) is not None:
            shown = [*map(format_rational, c[:_SHOWN]), *(["…"] if len(c) > _SHOWN else [])]
            text += f", for c = ({', '.join(shown)})"
        return text


@dataclass(frozen=True, repr=False)
class Report:
    """The outcome of `verify`. It is true if the tree is valid."""

    complete: bool = False
    """Whether it is proved that every c of the domain reaches a leaf."""
    proved: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    """What a valid tree may still be wrong or silent about."""
    failure: Failure | None = None
    relaxation: bool = False
    """Whether the tree is about the given model only with integrality dropped."""

    @property
    def valid(self) -> bool:
        """Whether every check passed."""
        return self.failure is None

    def __bool__(self) -> bool:
        return self.valid

    def __repr__(self) -> str:
        if self.failure is not None:
            return f"<Report: invalid: {self.failure}>"
        rest = f", {len(self.unchecked)} not checked" if self.unchecked else ""
        return f"<Report: valid, {'' if self.complete else 'in'}complete{rest}>"

    def __str__(self) -> str:
        if self.failure is not None:
            return f"invalid: {self.failure}"
        return "\n".join(
            [
                f"valid, {'' if self.complete else 'in'}complete",
                *(f"proved: {line}" for line in self.proved),
                *(f"not checked: {line}" for line in self.unchecked),
            ]
        )

    def _repr_markdown_(self) -> str:
        return render(self, "markdown")


def verify(
    tree: Structure,
    claim: Claim | None = None,
    *,
    model: Program | None = None,
    budget: int = BUDGET,
) -> Report:
    """Check a tree from its own content, without its solver.

    Parameters:
        tree: of a program or of a function.
        claim: `claim(c, result)` is a property to prove for every c that reaches a leaf. It is
            plain Python that may compare forms, and returns a bool or an iterable of bools.
        model: the program that the tree should be about.
        budget: the most steps for listing an integer program's points.
    Returns: a `Report`. A tree that is wrong is reported, not raised.
    Raises: InputError for an argument of the wrong kind, and what `claim` raises.
    Cost: near linear in an LP's tree. A claim takes a small LP for each question that it asks.

    >>> import linquery
    >>> verify(linquery.explore(max, 2), lambda c, best: best >= c[0]).valid
    True
    """
    if not isinstance(tree, Structure):
        raise InputError("verify needs a tree, such as run.tree or load(path)")
    if not isinstance(model, Program | None):
        raise InputError("`model` must be a Program, such as model.program")
    if claim is not None and not callable(claim):
        raise InputError("`claim` must be a function; give a program as model=...")
    audit = Audit(tree, Prover.of_cell, claim, budget)
    try:
        with paused_gc() if claim is None else nullcontext():  # a claim may make cycles
            audit.run()
        audit.branch = None
        relaxation = model is not None and check_model(tree.program, model)
    except Rejected as error:
        node, answer = (None, None) if audit.branch in (None, ROOT) else audit.branch
        point = None if error.counterexample is None else tuple(map(mpq, error.counterexample))
        return Report(failure=Failure(str(error), node, answer, point))
    proved, unchecked = list(_proved(tree, audit)), list(_unchecked(tree, audit))
    if claim is not None:
        proved.append("the claim holds for every c that reaches a leaf")
    elif tree.program is None:
        unchecked.append("any property of the results, since no claim was given")
    if relaxation:
        proved.append("the tree is about the relaxation of the model, without its integrality")
        unchecked.append("anything about the model's integer solutions")
    elif model is not None:
        proved.append("the tree is about the given model")
    return Report(tree.complete, tuple(proved), tuple(unchecked), relaxation=relaxation)


def _proved(tree: Structure, audit: Audit) -> Iterator[str]:
    leaves = len(tree.leaves)
    if tree.query:
        yield f"each query is affine in c ({counted(len(tree.query), 'node')})"
    if closed := len(tree.ends) - leaves:
        yield f"no c takes a closed branch ({_branches(closed)})"
    if leaves:
        yield f"each witness lies in its cell ({_leaves(leaves)})"
    domain = tree.domain.describe(tree.dimension, tree.names)
    if tree.complete:
        yield f"the leaves cover {domain}" if leaves else f"the domain, {domain}, is empty"
    proviso = ", if the unlisted hulls agree" if _unlisted_hulls(tree) else ""
    for status, count in audit.proved.items():
        yield f"{_MEANING[status]}{proviso} ({_leaves(count)})"
    if count := audit.unproved["optimal"]:
        yield f"x is feasible, and whole where it must be{proviso} ({_leaves(count)})"


def _unchecked(tree: Structure, audit: Audit) -> Iterator[str]:
    if not tree.complete:
        yield f"the costs that take an open branch ({_branches(tree.open_branches)})"
    if tree.program is None:
        yield "that the tree is what the function does, since the function is not in it"
    if hulls := _unlisted_hulls(tree):
        yield (
            f"feasibility and optimality in {counted(hulls, 'hull')} "
            "known only through a user's algorithm"
        )
    for status, count in audit.unproved.items():
        what = "optimality" if status == "optimal" else "infeasibility"
        yield f"{what} ({_leaves(count)}), because {audit.obstacle}"


def _unlisted_hulls(tree: Structure) -> int:
    return sum(hull.points is None for hull in tree.program.hulls) if tree.program else 0


def _leaves(count: int) -> str:
    return counted(count, "leaf", "leaves")


def _branches(count: int) -> str:
    return counted(count, "branch", "branches")
