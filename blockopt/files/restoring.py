"""Comments after the end of a file, from which we get a model back that was written plain.

They are only a proposal. It counts if writing the proposed model gives the model in the file, so a
stale or false comment cannot change the optimum.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from blockopt.files.numerals import number, spelled
from blockopt.files.portable import make_plain
from blockopt.model import Model
from linquery.errors import InputError
from linquery.program import Bound, Program, Row
from linquery.rationals import divide

_NOTE = re.compile(r" linquery: (model|row|variable) ([0-9]{1,18}) (.*)")


def notes(program: Program, plain: Program, factors: list[int], mark: str) -> Iterator[str]:
    """The lines that tell how a program differs from its plain form. `mark` starts a comment."""

    def note(kind: str, *values: Bound) -> str:
        words = ("none" if value is None else spelled(value) for value in values)
        return f"{mark} linquery: {kind} {' '.join(words)}\n"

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
