"""A checker of VIPR files, written from the format's specification. It shares no code with ours."""

import shutil
import subprocess
import tempfile
from fractions import Fraction
from math import ceil, floor
from pathlib import Path
from typing import NamedTuple

SIGNS = {"G": 1, "E": 0, "L": -1}


class Constraint(NamedTuple):
    sign: int
    side: Fraction
    terms: dict
    assumptions: frozenset = frozenset()

    def dominates(self, other):
        if not self.terms and (self.sign * self.side > 0 or (self.side and not self.sign)):
            return True
        if self.terms != other.terms or self.sign not in (0, other.sign):
            return False
        return other.sign * (self.side - other.side) >= 0 if other.sign else self.side == other.side

    def holds(self, x):
        excess = sum(a * x.get(j, 0) for j, a in self.terms.items()) - self.side
        return self.sign * excess >= 0 if self.sign else excess == 0


class Claim(NamedTuple):
    """What a file proves about its program. The range is None if that is infeasible."""

    names: list
    integer: set
    maximize: bool
    objective: dict
    constraints: list
    range: tuple | None


class Reader:
    def __init__(self, text):
        lines = text.split("\n")
        while lines[0].startswith("%"):
            lines.pop(0)
        self.next = iter(" ".join(lines).split()).__next__
        assert self.after("VER") in ("1.0", "1.1")
        self.names = [self.next() for _ in range(int(self.after("VAR")))]
        self.integer = {int(self.next()) for _ in range(int(self.after("INT")))}
        self.maximize = {"max": True, "min": False}[self.after("OBJ")]
        self.objective = self.vector(len(self.names))
        count, bounds = int(self.after("CON")), int(self.next())
        self.known = [self.constraint() for _ in range(count)]
        assert all(len(one.terms) == 1 for one in self.known[:bounds])

    def after(self, keyword):
        assert self.next() == keyword
        return self.next()

    def vector(self, size):
        if (count := self.next()) == "OBJ":
            return self.objective
        pairs = [(int(self.next()), Fraction(self.next())) for _ in range(int(count))]
        assert len(dict(pairs)) == len(pairs) and all(0 <= j < size for j, _ in pairs)
        return {j: a for j, a in pairs if a}

    def constraint(self):
        _, sense, side = self.next(), self.next(), self.next()
        return Constraint(SIGNS[sense], Fraction(side), self.vector(len(self.names)))

    def is_whole(self, terms):
        return all(j in self.integer and a.denominator == 1 for j, a in terms.items())

    def combination(self, rounds):
        weights, terms = self.vector(len(self.known)), {}
        parts = [(self.known[i], weight) for i, weight in weights.items()]
        signs = {one.sign if weight > 0 else -one.sign for one, weight in parts} - {0}
        assert len(signs) < 2
        for one, weight in parts:
            for j, a in one.terms.items():
                terms[j] = terms.get(j, 0) + weight * a
        sign, side = sum(signs), sum(weight * one.side for one, weight in parts)
        terms = {j: a for j, a in terms.items() if a}
        if rounds:
            assert sign and self.is_whole(terms)
            side = ceil(side) if sign > 0 else floor(side)
        assumed = frozenset().union(*(one.assumptions for one, _ in parts))
        return Constraint(sign, side, terms, assumed)

    def derivation(self):
        wanted, rule = self.constraint(), self.after("{")
        if rule == "asm":
            assumed = frozenset([len(self.known)])
        elif rule == "uns":
            first, i, second, k = (int(self.next()) for _ in range(4))
            below, above = sorted([self.known[i], self.known[k]], key=lambda one: one.sign)
            assert (below.sign, above.sign, below.side + 1) == (-1, 1, above.side)
            assert below.terms == above.terms and self.is_whole(below.terms)
            assert below.side.denominator == 1
            assert self.known[first].dominates(wanted) and self.known[second].dominates(wanted)
            assumed = self.known[first].assumptions - {i} | self.known[second].assumptions - {k}
        else:
            found = self.combination({"lin": False, "rnd": True}[rule])
            assert found.dominates(wanted)
            assumed = found.assumptions
        assert self.after("}") == "-1"
        self.known.append(wanted._replace(assumptions=assumed))

    def claim(self):
        given, ends, values = list(self.known), None, []
        if self.after("RTP") != "infeas":
            ends = [None if "inf" in end else Fraction(end) for end in (self.next(), self.next())]
        for _ in range(int(self.after("SOL"))):
            _, x = self.next(), self.vector(len(self.names))
            assert all(one.holds(x) for one in given)
            assert all(x.get(j, 0).denominator == 1 for j in self.integer)
            values.append(sum(a * x.get(j, 0) for j, a in self.objective.items()))
        for _ in range(int(self.after("DER"))):
            self.derivation()
        sense, goal = 1 if self.maximize else -1, Constraint(-1, -1, {})
        if ends is not None:
            reached, proved = ends[::sense]
            assert any(sense * value >= sense * reached for value in values)
            goal = None if proved is None else Constraint(-sense, proved, self.objective)
        assert goal is None or (self.known[-1].dominates(goal) and not self.known[-1].assumptions)
        ends = ends and tuple(ends)
        return Claim(self.names, self.integer, self.maximize, self.objective, given, ends)


def checked(text):
    """The claim of a file that holds, by this reader, and by viprchk if that is installed."""
    claim = Reader(text).claim()
    if program := shutil.which("viprchk"):
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "proof.vipr").write_text(text)
            done = subprocess.run([program, str(path)], capture_output=True, text=True)
        assert "Successfully verified" in done.stdout, done.stdout + done.stderr
    return claim


def assert_exports(solution, text=None):
    """The file of a solution states its very program, and proves its answer."""
    claim, program = checked(text or solution.tree.export("vipr")), solution.program
    assert claim.objective == {j: a for j, a in enumerate(solution.costs) if a}
    assert (claim.integer, claim.maximize) == (program.integer, program.maximize)
    ranges = [({j: 1}, *ends) for j, ends in enumerate(zip(program.lower, program.upper))]
    ranges += [row[1:] for row in program.rows]
    stated = [
        Constraint(sign, side, dict(terms))
        for terms, *sides in ranges
        for sign, side in zip((1, -1), sides)
        if side is not None
    ]
    assert program.hulls or claim.constraints == stated
    if solution.status == "infeasible":
        assert claim.range is None
    elif solution.status == "optimal" and claim.objective:
        assert claim.range == (solution.objective - program.offset,) * 2
    else:
        assert None in claim.range
