"""An equivalent model that other solvers read: plain names, decimal numbers, no disputed forms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from math import lcm

from blockopt.files.names import distinct
from blockopt.files.numerals import is_decimal
from blockopt.files.spelling import portable_names, suits_dec, suits_lp, suits_mps
from blockopt.model import Model
from linquery.program import Bound, Row
from linquery.rationals import Rational, simplify
from linquery.support.names import quote


@dataclass(frozen=True)
class Rewriting:
    """How a portable file differs from its model. The keys are the model's names."""

    variables: dict[str, str]
    """The new name of each variable that has one."""
    rows: dict[str, str]
    row_factors: dict[str, int]
    """What a row was multiplied by, where that is not 1."""
    objective_factor: int
    """The file's optimum is the model's times this."""


def obstacles(model: Model, mps: bool, dec: bool) -> Iterator[str]:
    """What other solvers would refuse or misread in a plain model, and not in a portable one."""
    program, suits = model.program, suits_mps if mps else suits_lp
    for kind, names in (("variable", program.names), ("row", (row.name for row in program.rows))):
        for name in names:
            if not suits(name, kind) or (dec and not suits_dec(name, kind)):
                yield f"the {kind} name {quote(name)}"
                break
    if _factor(model.costs) > 1:
        yield "costs that have no decimal"
    if mps and program.maximize:
        yield "that it maximises (CBC and GLPK lack OBJSENSE)"


def make_plain(model: Model, mps: bool) -> tuple[Model, list[int]]:
    """The model in forms on which solvers agree, and what each row was multiplied by.

    It has the same optimum, as has its relaxation. The model's variables and rows keep their names
    and places, and new ones come after them.
    """
    plain = _with_rows(_with_variables(model, mps), mps)
    program = plain.program
    factors = [_factor((*row.terms.values(), row.lower, row.upper)) for row in program.rows]
    rows = tuple(map(_scaled, program.rows, distinct([row.name for row in program.rows]), factors))
    program = replace(program, names=tuple(distinct(program.names)), rows=rows)
    return replace(plain, program=program), factors


def make_portable(model: Model, mps: bool) -> tuple[Model, Rewriting]:
    """The plain model with names and an objective that other solvers read, too."""
    plain, factors = make_plain(model, mps)
    program = plain.program
    names = portable_names(program.names, "variable")
    labels = portable_names([row.name for row in program.rows], "row")
    scale = (-1 if mps and program.maximize else 1) * _factor(plain.costs)
    program = replace(
        program,
        names=tuple(names),
        rows=tuple(Row(label, *row[1:]) for label, row in zip(labels, program.rows)),
        maximize=program.maximize and not mps,
    )
    old = [row.name for row in model.program.rows]
    rewriting = Rewriting(
        {was: now for was, now in zip(model.program.names, names) if was != now},
        {was: now for was, now in zip(old, labels) if was != now},
        {was: factor for was, factor in zip(old, factors) if factor != 1},
        scale,
    )
    costs = tuple(simplify(scale * cost) for cost in plain.costs)
    return replace(plain, program=program, costs=costs), rewriting


def _with_variables(model: Model, mps: bool) -> Model:
    """A variable fixed at 1 for the objective's constant, and in LP a slack for each free row."""
    program = model.program
    new: list[tuple[str, Bound, Rational]] = []  # the name, both bounds, and the cost
    if program.offset or not program.names:
        new.append(("constant", 1, program.offset))
    rows = list(program.rows)
    for i, (name, terms, lower, upper) in enumerate(() if mps else rows):
        if lower is None and upper is None:  # GLPK would take -1e30 for a number
            rows[i] = Row(name, {**terms, len(program.names) + len(new): -1}, 0, 0)
            new.append(("slack", None, 0))
    names, bounds, costs = zip(*new) if new else ((), (), ())
    lowers, uppers = program.lower + bounds, program.upper + bounds
    program = replace(program, names=program.names + names, lower=lowers, upper=uppers, offset=0)
    return replace(model, program=replace(program, rows=tuple(rows)), costs=model.costs + costs)


def _with_rows(model: Model, mps: bool) -> Model:
    """Rows of their own for the sides and bounds that some solver refuses, each in its block."""
    program = model.program
    rows, lower, upper = list(program.rows), list(program.lower), list(program.upper)
    blocks = [list(block) for block in model.blocks or ()]
    of_row = {i: block for block in blocks for i in block}
    of_variable = {j: block for i, block in of_row.items() for j in rows[i].terms}

    def add(row: Row, block: list[int] | None) -> None:
        if block is not None:
            block.append(len(rows))
        rows.append(row)

    for i, row in enumerate(program.rows):
        low, high = row.lower, row.upper
        if low is not None and high is not None and low != high and (low > high or not mps):
            rows[i] = row._replace(upper=None)
            add(Row(f"{row.name}_upper", row.terms, None, high), of_row.get(i))
    for j, name in enumerate(program.names):
        for side, bounds, outward in (("lower", lower, 0), ("upper", upper, 1)):
            if (bound := bounds[j]) is None:
                continue
            crosses = outward and (low := lower[j]) is not None and low > bound
            if crosses or (
                bound.denominator > 1 and (j in program.integer or not is_decimal(bound))
            ):
                bounds[j] = None if crosses else int(bound.numerator // bound.denominator) + outward
                if j not in of_variable:
                    blocks.append(of_variable.setdefault(j, []))
                sides = (None, bound) if outward else (bound, None)
                add(Row(f"{name}_{side}", {j: 1}, *sides), of_variable[j])
    if not rows and not mps:  # GLPK wants one
        rows.append(Row("nothing", {}, 0, None))
    program = replace(program, rows=tuple(rows), lower=tuple(lower), upper=tuple(upper))
    kept = None if model.blocks is None else tuple(map(tuple, blocks))
    return replace(model, program=program, blocks=kept)


def _factor(numbers: Iterable[Bound]) -> int:
    """An integer whose multiples of these numbers are all decimals."""
    fractions = {a for a in numbers if type(a) is not int}
    return lcm(*(int(a.denominator) for a in fractions if a is not None and not is_decimal(a)))


def _scaled(row: Row, name: str, factor: int) -> Row:
    if factor == 1:
        return row if name == row.name else row._replace(name=name)
    terms = {j: simplify(factor * a) for j, a in row.terms.items()}
    return Row(name, terms, *(side and simplify(factor * side) for side in row[2:]))
