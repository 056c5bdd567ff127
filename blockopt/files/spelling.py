"""Names that other solvers read, and new names for those that they do not."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from blockopt.files.dec_sections import KEYWORDS
from blockopt.files.lp_sections import is_keyword
from blockopt.files.lp_words import name_fault
from blockopt.files.names import distinct

_LONGEST = 159  # characters of a name in CBC; CPLEX and GLPK take about 255
_SUFFIX = 15  # characters that are left free for what makes a name unique
_CPLEX_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_!\"#$%&(),.;?@`'{}~]*")
_EXPONENT = re.compile(r"[eE](?:[0-9.eE]|$)")  # CPLEX joins it to the coefficient before it
_GCG_NAME = re.compile(r"[0-9]+|(?![0-9.])[^-+:<>=\\]+")
_MPS_NAME = re.compile(r"[!-~]+")
_MPS_WORDS = frozenset({"NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION"})
_LP_WORDS = frozenset({"FREE", "NAN", "SUBJECT", "SUCH"})


def suits_mps(name: str, kind: str) -> bool:
    """Whether other solvers read this as the name of a "variable" or a "row" in an MPS file."""
    is_plain = _MPS_NAME.fullmatch(name) and len(name) <= _LONGEST
    return bool(is_plain) and name.upper() not in _MPS_WORDS


def suits_lp(name: str, kind: str) -> bool:
    is_plain = _CPLEX_NAME.fullmatch(name) and len(name) <= _LONGEST and not name_fault(name)
    is_exponent = kind == "variable" and _EXPONENT.match(name)
    return bool(is_plain) and not (name.upper() in _LP_WORDS or is_keyword(name) or is_exponent)


def suits_dec(name: str, kind: str) -> bool:
    return kind != "row" or bool(_GCG_NAME.fullmatch(name) and name.upper() not in KEYWORDS)


def portable_names(names: Sequence[str], kind: str) -> list[str]:
    """Distinct names that suit LP, MPS and .dec files. The first use of such a name keeps it."""

    def suits(name: str) -> bool:
        return suits_lp(name, kind) and suits_mps(name, kind) and suits_dec(name, kind)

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
