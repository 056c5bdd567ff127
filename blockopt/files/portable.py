"""An equivalent model that other solvers read: plain names, decimal numbers, no disputed forms."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from blockopt.files.dec_reader import KEYWORDS
from blockopt.files.lp_sections import is_keyword
from blockopt.files.lp_words import name_fault
from blockopt.files.names import distinct
from blockopt.files.plain import decimal_factor, make_plain
from blockopt.model import Model
from linquery.program import Row
from linquery.rationals import simplify
from linquery.support.names import quote

_LONGEST = 159  # characters of a name in CBC; CPLEX and GLPK take about 255
_SUFFIX = 15  # characters that are left free for what makes a name unique
_CPLEX_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_!\"#$%&(),.;?@`'{}~]*")
_EXPONENT = re.compile(r"[eE](?:[0-9.eE]|$)")  # CPLEX joins it to the coefficient before it
_GCG_NAME = re.compile(r"[0-9]+|(?![0-9.])[^-+:<>=\\]+")
_MPS_NAME = re.compile(r"[!-~]+")
_MPS_WORDS = frozenset({"NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION"})
_LP_WORDS = frozenset({"FREE", "NAN", "SUBJECT", "SUCH"})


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
    program, suits = model.program, _suits_mps if mps else _suits_lp
    for kind, names in (("variable", program.names), ("row", (row.name for row in program.rows))):
        for name in names:
            if not suits(name, kind) or (dec and not _suits_dec(name, kind)):
                yield f"the {kind} name {quote(name)}"
                break
    if decimal_factor(model.costs) > 1:
        yield "costs that have no decimal"
    if mps and program.maximize:
        yield "that it maximises (CBC and GLPK lack OBJSENSE)"


def make_portable(model: Model, mps: bool) -> tuple[Model, Rewriting]:
    """The plain model with names and an objective that other solvers read, too."""
    plain, factors = make_plain(model, mps)
    program = plain.program
    names = _portable_names(program.names, "variable")
    labels = _portable_names([row.name for row in program.rows], "row")
    scale = (-1 if mps and program.maximize else 1) * decimal_factor(plain.costs)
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


def _suits_mps(name: str, kind: str) -> bool:
    """Whether other solvers read this as the name of a "variable" or a "row" in an MPS file."""
    is_plain = _MPS_NAME.fullmatch(name) and len(name) <= _LONGEST
    return bool(is_plain) and name.upper() not in _MPS_WORDS


def _suits_lp(name: str, kind: str) -> bool:
    is_plain = _CPLEX_NAME.fullmatch(name) and len(name) <= _LONGEST and not name_fault(name)
    is_exponent = kind == "variable" and _EXPONENT.match(name)
    return bool(is_plain) and not (name.upper() in _LP_WORDS or is_keyword(name) or is_exponent)


def _suits_dec(name: str, kind: str) -> bool:
    return kind != "row" or bool(_GCG_NAME.fullmatch(name) and name.upper() not in KEYWORDS)


def _portable_names(names: Sequence[str], kind: str) -> list[str]:
    """Distinct names that suit LP, MPS and .dec files. The first use of such a name keeps it."""

    def suits(name: str) -> bool:
        return _suits_lp(name, kind) and _suits_mps(name, kind) and _suits_dec(name, kind)

    keepers = {name: k for k, name in reversed(list(enumerate(names))) if suits(name)}
    found, stems = list(names), {}
    for k, name in enumerate(names):
        if keepers.get(name) != k:
            letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
            stem = "_".join(re.findall(r"[A-Za-z0-9]+", letters))[: _LONGEST - _SUFFIX]
            stems[k] = stem if suits(stem) else f"{'r' if kind == 'row' else 'x'}_{stem or k}"
    for k, name in zip(stems, distinct(list(stems.values()), keepers)):
        found[k] = name
    return found
