"""The VIPR file for one answer: the program, its costs, the point, and the proof of the bound."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain, compress
from operator import mul
from urllib.parse import quote

from linquery.algebra.forms import Form
from linquery.algebra.valuation import Valuation
from linquery.certificates.steps import Combination, ProofStep
from linquery.checker.subproblems import Subproblem
from linquery.errors import InputError, LimitError
from linquery.export.vipr.lines import Lines, constraint, vector
from linquery.export.vipr.steps import NOTHING, Derivations, Frame, NoCounterpart
from linquery.monitor import Monitor
from linquery.program import Answer, Program, Row, Vector, reduced_costs
from linquery.rationals import Rational, divide, format_rational
from linquery.replaying.resolver import resolver_for
from linquery.replaying.result import Replay
from linquery.trees.with_solver import TreeWithSolver

HEADING = "% A certificate exported by linquery"


def vipr_text(tree: TreeWithSolver, replay: Replay, monitor: Monitor) -> str:
    """The file for a replay's answer. Steps that VIPR lacks make the solver prove it again."""
    program, answer = replay.program, replay._answer
    costs: Vector = tuple(replay.costs)
    if program.unlisted_hulls:
        raise InputError("VIPR cannot state a block that is known only through its algorithm")
    y: Vector | None = answer.farkas or replay.duals
    if program.hulls:
        program, costs, answer, y = _with_weights(program, costs, answer, y)
    try:
        return _text(program, costs, answer, y, Valuation.at(replay.symbols[1]).value)
    except NoCounterpart as step:
        cause = f"VIPR has no counterpart of {step} in this proof"
    if not program.integer:
        raise InputError("the tree is damaged: its multipliers do not prove its answer")
    if tree.solver is None:
        raise InputError(f"{cause}. To prove it again, open the tree with blockopt.load()")
    try:
        answer = resolver_for(tree.solver).by_splits_and_cuts(costs, answer.x, monitor)
        return _text(program, costs, answer, answer.farkas, Valuation.at(costs).value)
    except NoCounterpart:
        raise InputError(f"{cause}, and splits and cuts alone have not proved it again") from None
    except LimitError as error:
        raise type(error)(f"{cause}, and {error} before splits and cuts proved it again") from None


def _text(
    program: Program,
    costs: Vector,
    answer: Answer,
    y: Vector | None,
    value: Callable[[Form], Rational],
) -> str:
    """`y` is the duals or the Farkas multipliers of an LP."""
    lines, objective, x = Lines(), dict(compress(enumerate(costs), costs)), answer.x
    frame, scales, bounds = _stated(program, lines)
    given, sense = len(lines.lines), 1 if program.maximize else -1
    writer, target, claim = Derivations(lines, objective, value), NOTHING, "infeas"
    notes = [f"The objective leaves out its constant, {format_rational(program.offset)}."] * bool(
        program.offset
    )
    if x is not None:
        best = sum(map(mul, costs, x))
        target = writer.target(frame, {j: sense * a for j, a in objective.items()}, sense * best)
        ends = [format_rational(best), "inf" if program.maximize else "-inf"]
        claim = "range " + " ".join(ends[::sense] if answer.ray or not objective else ends[:1] * 2)
    if answer.ray is not None:
        notes.append(
            "VIPR cannot state that the program is unbounded, so only its point is checked."
        )
        notes.append(f"The ray is {vector(dict(compress(enumerate(answer.ray), answer.ray)))}.")
    elif x is None or objective:
        step: ProofStep | None = None if answer.certificate is None else answer.certificate.root
        if y is not None:
            factors = [divide(a * (1 if x is None else sense), k) for a, k in zip(y, scales)]
            step = Combination(range(len(y)), factors, int(x is not None))  # type: ignore[arg-type]
        elif not program.integer:  # it has no rows
            step = Combination(scale=int(x is not None))
        fact = writer.write(step, frame, target)
        lines.combined(target.text, [(fact, 1)])
    head = [
        HEADING,
        *(f"% {note}" for note in notes),
        "VER 1.0",
        f"VAR {len(program.names)}",
        *map(_word, program.names),
        f"INT {len(program.integer)}",
        " ".join(map(str, sorted(program.integer))),
        f"OBJ {'max' if program.maximize else 'min'}",
        vector(objective),
        f"CON {given} {bounds}\n",
    ]
    point = "0" if x is None else f"1\nbest {vector(dict(compress(enumerate(x), x)))}"
    middle = f"RTP {claim}\nSOL {point}\nDER {len(lines.lines) - given}\n"
    return "".join(["\n".join(head), *lines.lines[:given], middle, *lines.lines[given:]])


def _stated(program: Program, lines: Lines) -> tuple[Frame, list[Rational], int]:
    """Write the constraints. Returns their frame, each row's factor there, and how many bounds."""
    problem, n = Subproblem.of(program), len(program.names)
    frame = Frame(problem, [[None] * len(problem.lower) for _ in range(2)], range(n))
    own = (
        Row(*entries)
        for entries in zip(program.names, ({j: 1} for j in range(n)), program.lower, program.upper)
    )
    scales, bounds = list[Rational](), 0
    for k, (name, terms, *sides) in enumerate(chain(own, program.rows)):
        scale = 1 if k < n else next((divide(problem.rows[k - n][j], terms[j]) for j in terms), 1)
        scales += [scale] * (k >= n)
        for is_upper, side in zip((False, True), sides):
            if side is not None:  # an equation is two inequalities, since only those can be rounded
                sense = "GL"[is_upper]
                fact = lines.given(
                    f"{sense}{k}:{_word(name)}", constraint(sense, side, vector(terms))
                )
                if scale == 1 and frame.end(k, is_upper) == side:
                    frame.facts[is_upper][k] = fact
                elif terms:
                    frame.stated(k, is_upper, partial(list, [(fact, scale)]))
        bounds = len(lines.lines) if k < n else bounds
    if not lines.lines:  # viprchk refuses an empty section
        lines.given("none", constraint("L", 0, "0"))
    return frame, scales, bounds


def _with_weights(
    program: Program, costs: Vector, answer: Answer, y: Vector | None
) -> tuple[Program, Vector, Answer, Vector | None]:
    """The LP with a variable for each point of a hull, and rows that make x their mixture."""
    x, rows, names, y = (
        answer.x,
        list(program.rows),
        list(program.names),
        y or (0,) * len(program.rows),
    )
    rates = reduced_costs(program, [0] * len(costs) if x is None else costs, y)
    best, weights, factors = (
        max if program.maximize or x is None else min,
        list[Rational](),
        list(y),
    )
    for k, (variables, points) in enumerate(program.hulls):
        own = dict(enumerate(points or (), len(names)))
        names += [f"hull{k}_point{p}" for p in range(len(own))]
        for place, j in enumerate(variables):
            terms = {p: -point[place] for p, point in own.items() if point[place]}
            rows.append(Row(f"hull{k}_{names[j]}", {j: 1} | terms, 0, 0))
        rows.append(Row(f"hull{k}", dict.fromkeys(own, 1), 1, 1))
        prices = [rates[j] for j in variables]
        factors += [
            *prices,
            best([sum(map(mul, prices, point)) for point in own.values()], default=0),
        ]
        if x is not None:
            at = k in answer.weights or (points or ()).index(tuple(x[j] for j in variables))
            weights += answer.weights.get(k) or [int(p == at) for p in range(len(own))]
    zeros = (0,) * (len(names) - len(costs))
    bounds = program.lower + zeros, program.upper + (None,) * len(zeros)
    program = Program(tuple(names), *bounds, tuple(rows), program.maximize, program.offset)
    return (
        program,
        costs + zeros,
        replace(answer, x=None if x is None else (*x, *weights)),
        tuple(factors),
    )


def _word(name: str) -> str:
    """A name without spaces, control codes or the sign of a comment."""
    return quote(name, "()[],:=+", errors="backslashreplace").replace("%", "#") or "#"
