"""The words of the LP format: numbers, relations and names."""

from __future__ import annotations

import re
import unicodedata

from blockopt.files.numerals import INFINITIES

NUMBER = (
    r"(?:[0-9]+/[0-9]+(?![0-9.]|[eE][+-]?[0-9])"
    r"|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
)
LIMIT = rf"(?:[+-]\s*)?(?:{NUMBER}|(?ai:infinity|inf)\b)"
_IN_INDEX = r"[+\-<>=:*^](?=[^\s\[\]]{0,255}\])"  # as in x[-1], where it is no operator
WORD = rf"[^\s+\-<>=:*^\\]+(?:{_IN_INDEX}[^\s+\-<>=:*^\\]*)*"
SPACED = r"[^\s+\-<>=:*^\[]\S*"  # a name in a file whose writer puts spaces around operators
LABEL = r"(?![+-])[^\s<>=:\\]+"
BLANK = r"[^\S\n]"
RELATION = r"(?:[<>=]=|=[<>]|[<>=])"
RELATIONS = {
    **dict.fromkeys(("<=", "=<", "<"), "<="),
    **dict.fromkeys((">=", "=>", ">"), ">="),
    **dict.fromkeys(("=", "=="), "="),
}
TYPESET = {"−": "-", "≤": "<=", "≥": ">="}
QUADRATIC = "quadratic terms are not supported; the model must be linear"

_WORD = re.compile(WORD)
_DIVISION = re.compile(r"/[0-9.]+$")


def name_fault(word: str) -> str | None:
    """Why a word cannot name a variable, or None if it can.

    Beyond the format's rules, this refuses whatever looks like arithmetic, such as the pieces of
    `2(x + y)`, or `x/2`: taking those for names would change the model without a sign.
    """
    if word.lower() in INFINITIES:
        return "it means infinity"
    if word.isascii() and word.isidentifier():
        return None
    if not _WORD.fullmatch(word):
        return "it has a space or one of + - < > = : * ^ \\"
    if word[0] in ".,;/([·" or word[0].isnumeric():
        return f'it starts with "{word[0]}"'
    if word.count("(") != word.count(")") or word.count("[") != word.count("]"):
        return "its brackets do not match"
    if _DIVISION.search(word):
        return "it looks like a division"
    if not word.isprintable() or not (word.isascii() or all(map(_is_no_operator, word))):
        return "it has a dash, a mathematical sign or an invisible character"
    return None


def are_simple_names(words: list[str]) -> bool:
    """A quick test that is enough for `name_fault` to find nothing in any of the words."""
    text = " ".join(words)
    return text.isascii() and all(map(str.isidentifier, words)) and " inf" not in " " + text.lower()


def _is_no_operator(character: str) -> bool:
    return character.isascii() or unicodedata.category(character) not in ("Pd", "Sm")
