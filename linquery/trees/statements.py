"""What `verify` did and did not prove, in words."""

from __future__ import annotations

from collections.abc import Iterator

from linquery.algebra.forms import Form
from linquery.checker.audit import Audit
from linquery.display.notation import TEXT
from linquery.program import Answer, Vector
from linquery.support.names import printable
from linquery.support.text import counted, listed, number_text
from linquery.trees.counterexamples import CounterexampleSearch
from linquery.trees.parameters import Parameters
from linquery.trees.structure import Leaf, Structure

_MEANING = {
    "optimal": "x is feasible and optimal for {} in the cell",
    "infeasible": "the program is infeasible",
    "unbounded": "the program is unbounded for {} in the cell",
}


def is_one_run(tree: Structure) -> bool:
    """Whether the tree is that of a solve: one leaf, which the tree's own costs reach."""
    is_single = not (tree.complete or tree.is_of_regions) and len(tree.ends) == 1
    is_single &= tree.program is not None
    if is_single and isinstance(end := tree.ends[0], Leaf) and end.witness == tree.costs:
        return True  # which the checker confirms, and need not be walked again
    return is_single and tree.costs is not None and tree.answer_at(tree.costs) is not None


def statement(tree: Structure, answer: Answer | None, point: Vector | None, whose: str) -> str:
    """What a proved tree shows: its `answer` at a point, and the costs that it is about."""
    domain, parts = tree.domain.describe(tree.dimension, tree.names), []
    if tree.program is None:
        return f"the claim holds for {domain}"
    if tree.complete:
        parts.append(f"the tree has the answer for {domain}")
    elif not is_one_run(tree):
        parts.append(f"the answers of {_leaves(len(tree.leaves))} hold in their cells")
    if answer is not None and point is not None:
        value = answer.objective and answer.objective.evaluate(point)
        optimum = f", with the objective {number_text(value or 0)}" * (answer.status == "optimal")
        values = (f"{printable(t)} = {number_text(a)}" for t, a in zip(tree.names or (), point))
        at = listed(values, len(point)) if tree.parameters else f"{whose} costs"
        parts.append(f"at {at} the status is {answer.status}{optimum}")
    if tree.parameters is not None:
        parts.append(_movement(tree.parameters, tree.program.names))
    return "; ".join(parts)


def _movement(parameters: Parameters, variables: tuple[str, ...]) -> str:
    """How the parameters move the costs."""
    moving = sorted({j for column in parameters.columns for j in column})
    idle = [printable(t) for t, column in zip(parameters.names, parameters.columns) if not column]

    def costs(some: list[int]) -> str:
        forms: list[Form] = parameters.forms
        texts = (f"{TEXT.symbol(j, variables)} = {forms[j].format(parameters.names)}" for j in some)
        return listed(texts, len(some))

    fixed = sorted(set(range(len(variables))).difference(moving))
    parts = [
        f"the parameters give {costs(moving)}" if moving else "",
        f"no cost moves with {listed(idle, len(idle))}" if idle else "",
        f"the {'other ' * bool(moving)}costs are fixed at {costs(fixed)}" if fixed else "",
    ]
    return "; ".join(filter(None, parts))


def checked(tree: Structure, audit: Audit) -> Iterator[str]:
    """What an audit has shown."""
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
    every = "every c" if tree.parameters is None else "all values of the parameters"
    for status, count in audit.proved.items():
        yield f"{_MEANING[status].format(every)}{proviso} ({_leaves(count)})"
    if count := audit.unproved["optimal"]:
        yield f"x is feasible, and integer where it must be{proviso} ({_leaves(count)})"
    if audit.claim_spoke:
        yield "the claim holds for every c that reaches a leaf"


def gaps(tree: Structure, audit: Audit, search: CounterexampleSearch | None) -> Iterator[str]:
    """What an audit lacks for a proof of the results."""
    if not tree.leaves:
        cause = "no c lies in its domain" if tree.complete else "it has no leaves"
        yield f"any result: the tree proves nothing, because {cause}"
    if hulls := _unlisted_hulls(tree):
        yield (
            f"feasibility and optimality in {counted(hulls, 'hull')} "
            "known only through a user's algorithm"
        )
    for status, count in audit.unproved.items():
        what = "optimality" if status == "optimal" else "infeasibility"
        yield f"{what} ({_leaves(count)}), because {audit.obstacle}{_tried(search)}"


def claim_gaps(tree: Structure, audit: Audit, has_claim: bool) -> Iterator[str]:
    """What is lacking for a proof of the claim, which a function's tree needs."""
    if has_claim and not tree.complete:
        yield "the claim on the whole domain, since the tree is incomplete"
    if has_claim and tree.leaves and not audit.claim_spoke:
        yield "the claim, which gave no verdict on any leaf and so proves nothing"
    if not has_claim and tree.program is None and tree.leaves:
        yield "any property of the results, since no claim was given"


def caveats(tree: Structure, audit: Audit) -> Iterator[str]:
    """What is not checked, and need not be for a proof."""
    if not (tree.complete or is_one_run(tree)):
        yield f"the costs that take an open branch ({_branches(tree.open_branches)})"
    if tree.program is None:
        yield "that the tree is what the function does, since the function is not in it"
    if tree.program is None and tree.cross_check_obstacle is not None:
        yield f"that it does the same on plain numbers: {printable(tree.cross_check_obstacle)}"
    if audit.claim_spoke and (silent := len(tree.leaves) - audit.claim_spoke):
        yield f"the results about which the claim states nothing ({_leaves(silent)})"
    if audit.claim_obstacle is not None:
        yield f"that the claim does the same on plain numbers: {audit.claim_obstacle}"


def _tried(search: CounterexampleSearch | None) -> str:
    if search is None:
        return ""
    limit = ", before a limit ended the search" if search.cut_short else ""
    if search.no_solver is not None:
        return (
            f"; the other leaves gave no counterexample{limit}, and {printable(search.no_solver)}"
        )
    return f"; the other leaves and {counted(search.solved, 'solve')} gave no counterexample{limit}"


def _unlisted_hulls(tree: Structure) -> int:
    return len(tree.program.unlisted_hulls) if tree.program else 0


def _leaves(count: int) -> str:
    return counted(count, "leaf", "leaves")


def _branches(count: int) -> str:
    return counted(count, "branch", "branches")
