"""Whether a function is the one that made a tree: a file does not say, and any may be attached."""

from __future__ import annotations

from itertools import count
from typing import Any

from linquery.algebra.inequalities import Inequality
from linquery.algebra.matching import FormSet
from linquery.algebra.packed import unpack
from linquery.checker.premises import Premises
from linquery.driver import Solver, drive
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Vector
from linquery.rationals import format_rational
from linquery.running.results import map_forms
from linquery.support.text import listed
from linquery.trees.domain import Restriction
from linquery.trees.prover import Prover
from linquery.trees.structure import Leaf, Structure


def check_author(tree: Structure, solver: Solver[Any], monitor: Monitor) -> None:
    """Raise InputError unless the function gives each leaf's result on all of the leaf's cell.

    It runs at the witness, and again beyond each of its questions that the cell leaves undecided.
    """
    restricted = Restriction(tree.domain.fixed).form
    for _, leaf, trail in tree.walk():
        if not isinstance(leaf, Leaf):
            continue
        known = FormSet(restricted(unpack(tree.forms[k])) for k, _ in trail.distinct)
        premises, expected = Premises(tree, trail), map_forms(leaf.result, restricted)
        positions = count(len(premises))
        parts: list[tuple[Any, Vector]] = [(None, leaf.witness)]
        while parts:
            cell, c = parts.pop()
            result, path = drive(solver(monitor), ExactOracle(c), monitor)
            if map_forms(result, restricted) != expected:
                raise InputError(
                    "the tree is not this function's: they give different results at "
                    f"c = ({listed(map(format_rational, c), len(c))}). To start anew, use explore()"
                )
            for asked, answer in path.answers():
                if (form := restricted(asked)).is_constant or form in known:
                    continue
                cell, k = cell or Prover.of_cell(premises, None), next(positions)
                other = cell.assume(k, Inequality.answered(form, not answer))
                if not isinstance(other, tuple):
                    parts.append((other, other.witness()))
                    cell = cell.assume(k, Inequality.answered(form, answer))
