"""What some programs put in the comments of an MPS file, though it changes the model."""

from __future__ import annotations

import re

from blockopt.files.source import Source

_SENSE = re.compile(r"\*(?<![^\n].) *sense *: *(max|min)(?:imi[sz]e|imum)?[^\S\n]*\n", re.I)
_PULP = re.compile(r"(?:\*.*\n|[^\S\n]*\n)*?\*SENSE:MAXIMIZE[^\S\n]*\n", re.IGNORECASE)
_PULP_EXPONENT = re.compile(r"\.[0-9]{12}e(?:([0-9]|-[1-9]\s)|(\+|-0)|-)")
_SAMPLE = 10_000  # characters of COLUMNS whose numbers tell the version of PuLP
GLPK = re.compile(r"\n\* Non-zeros: .*\n\* Format: +(?:Free|Fixed) MPS")
"""The header of GLPK, which alone does not negate the objective's constant."""


def commented_sense(source: Source) -> tuple[bool, bool]:
    """Whether a file without OBJSENSE maximises, and whether it holds the costs negated.

    PuLP starts such a file with `*SENSE:Maximize`. Version 4 also negates the costs, and can be
    told from the earlier ones only by its exponents: it writes 2.0e0 where they write 2.0e+00.
    """
    text = source.text
    senses = {comment[1].lower(): comment for comment in _SENSE.finditer(text)}
    if not (comment := senses.get("max")):
        return False, False
    if "min" in senses or not _PULP.match(text):
        cause = "this may be a mere comment, so that the costs are minimised, or ask to maximise"
        raise source.error_at(comment.start(), cause + " them; add OBJSENSE with MIN or MAX")
    start = text.find("\nCOLUMNS") + 1
    exponents = _PULP_EXPONENT.findall(text, start, start + _SAMPLE)
    by_4, by_3 = (any(exponent[k] for exponent in exponents) for k in (0, 1))
    if exponents and by_4 == by_3:
        cause = "PuLP 3 means to maximise these costs, and PuLP 4, which negates them, to minimise"
        raise source.error_at(comment.start(), cause + " them; add OBJSENSE with MAX or MIN")
    return True, by_4
