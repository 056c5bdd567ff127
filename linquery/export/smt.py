"""A tree's claims as an SMT-LIB problem that is unsatisfiable exactly when they all hold.

The problem asks for a fault: a c that takes a closed branch, a witness outside its cell, or a c in
a leaf's cell at which the leaf is wrong. The tree's multipliers and lemmas are left out, and the
program is written once with x and the duals as parameters, so the SMT solver does its own
arithmetic and finds its own proofs.
"""

from __future__ import annotations

import json
from collections.abc import Iterator

from linquery.checker.claims import Claim, splitter_for, verdicts
from linquery.checker.parts import Cells, leaf_cells
from linquery.errors import InputError
from linquery.export import terms
from linquery.export.smt_program import ProgramText
from linquery.trees.sharing import cells_of
from linquery.trees.structure import OPEN, ROOT, Branch, Leaf, Structure


def smt_lines(tree: Structure, claim: Claim | None, complete: bool) -> Iterator[str]:
    """The lines of the problem."""
    answers = (leaf.result for leaf in tree.leaves)
    program = None if tree.program is None else ProgramText(tree.program, answers, tree.parameters)
    letter = "c" if tree.parameters is None else "t"
    c = terms.CostTerms([f"{letter}{j}" for j in range(tree.dimension)], "d")
    yield from _header(tree, claim, complete)
    yield "(set-logic ALL)"
    for j, symbol in enumerate(c.costs):
        name = f" ; {json.dumps(tree.names[j])}" if tree.names else ""
        yield f"(declare-const {symbol} Real){name}"
    for j, cost in enumerate(tree.parameters.forms if tree.parameters else ()):
        yield f"(define-fun c{j} () Real {c.form(cost)})"
    if program is not None:
        yield from program.definitions()
    domain = _in_domain(tree, c)
    yield from (*c.declarations(), f"(define-fun domain () Bool {domain})")
    for k in range(len(tree.forms)):
        question = c.inequality(tree.condition(k, True))
        yield from (*c.declarations(), f"(define-fun q{k} () Bool {question})")

    faults, room = [], 1_000_000 + 100 * len(tree.query)
    for branch, at in _branches(tree):
        if at >= 0:
            yield f"(declare-const n{at} Bool)"
            yield f"(assert (=> n{at} {_taken(tree, branch, c)}))"
        elif at == OPEN and complete:
            faults.append(_taken(tree, branch, c))
    leaves = leaf_cells(tree)
    for k, (branch, end, trail) in enumerate(tree.walk()):
        fault = _taken(tree, branch, c)
        if isinstance(end, Leaf):
            witness = terms.CostTerms(list(map(terms.number, end.witness)), f"d{k}_")
            path = [witness.inequality(tree.condition(*answer)) for answer in trail.distinct]
            if (room := room - len(path) - len(witness) - len(tree.domain.inequalities)) < 0:
                raise InputError("the leaves' paths pass the limit of smt2; use verify instead")
            right = [] if program is None else [program.correct(end.result, c)]
            if claim is not None:
                right.append(_claim_holds(claim, cells_of([next(leaves)], tree.domain), c))
            inside = terms.every([_in_domain(tree, witness), *path])
            fault = f"(or (not {inside}) (and {fault} (not {terms.every(right)})))"
            yield from (*c.declarations(), *witness.declarations())
        yield f"(define-fun fault{k} () Bool {fault}) ; {branch}"
        faults.append(f"fault{k}")
    yield f"(assert {terms.some([*faults, *(program.faults() if program else ())])})"
    yield "(check-sat)"


def _header(tree: Structure, claim: Claim | None, complete: bool) -> Iterator[str]:
    yield "; A comparison tree exported by linquery. unsat means:"
    yield "; - no c of the domain takes a closed branch, and each witness lies in its cell"
    if tree.program is not None:
        yield "; - each leaf's answer to the program is right for every c in its cell"
    if claim is not None:
        yield "; - the stated claim holds for every c that reaches a leaf"
    if tree.complete or complete:
        yield "; - every c of the domain reaches a leaf"
    else:
        yield "; It says NOTHING about the costs that take an open branch: the tree is incomplete."
    if not tree.leaves:
        yield "; It says NOTHING about any result: the tree has no leaves."
    if tree.program is None and claim is None:
        yield "; It says NOTHING about the results at the leaves: no claim was stated."


def _branches(tree: Structure) -> Iterator[tuple[Branch, int]]:
    """Each branch with its reference, a node's own before those that leave it."""
    yield ROOT, tree.root
    for node in range(len(tree.query)):
        yield from ((branch, tree.target(branch)) for branch in tree.branches(node))


def _taken(tree: Structure, branch: Branch, c: terms.CostTerms) -> str:
    if branch == ROOT:
        return "domain"
    if branch.node in tree.choices:  # its values are among the forms, so all is declared
        return terms.every([f"n{branch.node}", *map(c.inequality, tree.conditions(branch))])
    question = f"q{tree.query[branch.node]}"
    return f"(and n{branch.node} {question if branch.answer else f'(not {question})'})"


def _in_domain(tree: Structure, c: terms.CostTerms) -> str:
    fixed = [f"(= {c.costs[j]} {terms.number(value)})" for j, value in tree.domain.fixed.items()]
    return terms.every([*fixed, *map(c.inequality, tree.domain.inequalities)])


def _claim_holds(claim: Claim, cells: Cells, c: terms.CostTerms) -> str:
    """That c answers the claim's questions in one of the ways that are known to make it true."""
    return terms.some(
        terms.every(c.inequality(cells.facts[k]) for k in case.part.way())
        for case in verdicts(splitter_for(claim, cells))
        if case.value is not False
    )
