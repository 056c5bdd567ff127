"""The plain form of a model, which has only constructs on which solvers agree, and the way back.

Comments after the end of a file propose the original model. It counts only if its plain form is the
model in the file, so a stale or false comment cannot change the optimum.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import lcm

from blockopt.files.names import distinct
from blockopt.files.numerals import is_decimal, number, spelled
from blockopt.model import Model
from linquery.errors import InputError
from linquery.program import Bound, Program, Row
from linquery.rationals import Rational, divide, floor, simplify

_NOTE = re.compile(r" linquery: (model|row|variable) ([0-9]{1,18}) (.*)")


def make_plain(model: Model, mps: bool) -> tuple[Model, list[int]]:
    """The model in forms on which solvers agree, and what each row was multiplied by.

    It has the same optimum, as has its relaxation. The model's variables and rows keep their names
    and places, and new ones come after them.
    """
    plain = _with_rows(_with_variables(model, mps), mps)
    program = plain.program
    factors = [decimal_factor((*row.terms.values(), row.lower, row.upper)) for row in program.rows]
    rows = tuple(map(_scaled, program.rows, distinct([row.name for row in program.rows]), factors))
    program = replace(program, names=tuple(distinct(program.names)), rows=rows)
    return replace(plain, program=program), factors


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
                bounds[j] = None if crosses else floor(bound) + outward
                if j not in of_variable:
                    blocks.append(of_variable.setdefault(j, []))
                sides = (None, bound) if outward else (bound, None)
                add(Row(f"{name}_{side}", {j: 1}, *sides), of_variable[j])
    if not rows and not mps:  # GLPK wants one
        rows.append(Row("nothing", {}, 0, None))
    program = replace(program, rows=tuple(rows), lower=tuple(lower), upper=tuple(upper))
    kept = None if model.blocks is None else tuple(map(tuple, blocks))
    return replace(model, program=program, blocks=kept)


def decimal_factor(numbers: Iterable[Bound]) -> int:
    """An integer whose multiples of these numbers are all decimals."""
    fractions = {a for a in numbers if type(a) is not int}
    return lcm(*(int(a.denominator) for a in fractions if a is not None and not is_decimal(a)))


def _scaled(row: Row, name: str, factor: int) -> Row:
    if factor == 1:
        return row if name == row.name else row._replace(name=name)
    terms = {j: simplify(factor * a) for j, a in row.terms.items()}
    return Row(name, terms, *(side and simplify(factor * side) for side in row[2:]))


def notes(program: Program, plain: Program, factors: list[int], mark: str) -> Iterator[str]:
    """The lines that tell how a program differs from its plain form. `mark` starts a comment."""

    def note(kind: str, *values: Bound) -> str:
        words = ("none" if value is None else spelled(value) for value in values)
        return f"{mark} linquery: {kind} {' '.join(words)}"

    if plain != program:
        yield note("model", len(program.names), len(program.rows), program.offset)
    for i, (row, written) in enumerate(zip(program.rows, plain.rows)):
        if row != written:
            yield note("row", i, factors[i], row.lower, row.upper)
    for j, bounds in enumerate(zip(program.lower, program.upper)):
        if bounds != (plain.lower[j], plain.upper[j]):
            yield note("variable", j, *bounds)


def restored(plain: Model, text: str, mps: bool) -> Model:
    """The model that the notes in the text describe if they fit, and else the plain one."""
    program = plain.program
    rows, lower, upper = list(program.rows), list(program.lower), list(program.upper)
    try:
        first, *others = ((kind, int(k), rest.split()) for kind, k, rest in _NOTE.findall(text))
        n, m, offset = first[1], int(first[2][0]), number(first[2][1])
        for kind, k, words in others:
            low, high = (None if word == "none" else number(word) for word in words[-2:])
            if kind == "row":
                terms = {j: divide(a, number(words[0])) for j, a in rows[k].terms.items() if j < n}
                rows[k] = Row(rows[k].name, terms, low, high)
            else:
                lower[k], upper[k] = low, high
        kept = program.names[:n], tuple(lower[:n]), tuple(upper[:n]), tuple(rows[:m])
        model = Model(Program(*kept, program.maximize, offset, program.integer), plain.costs[:n])
        again, _ = make_plain(model, mps)
    except (InputError, ValueError, IndexError, ZeroDivisionError):
        return plain
    last = max([-1, *program.integer, *(max(row.terms, default=-1) for row in kept[3])])
    if last >= n or (again.program, again.costs) != (program, plain.costs):
        return plain
    blocks = filter(None, (tuple(i for i in one if i < len(kept[3])) for one in plain.blocks or ()))
    return replace(model, blocks=plain.blocks and tuple(blocks), name=plain.name)
