"""Users' names: their positions, how to print them safely, and what a misspelt one may mean."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import count

_SHORTLIST = 50  # names that get the slow comparison
_COMPARED = 100  # characters of a name, since that comparison is quadratic in them


def places(names: Iterable[str]) -> dict[str, int]:
    """The position of each name."""
    return dict(zip(names, count()))


def printable(text: str) -> str:
    """The text with line breaks, control codes and the like spelled as Python escapes.

    Names come from files, and must not be able to steer a terminal or forge a line.
    """
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def shortened(text: str, width: int) -> str:
    """The text, with its end left out if it has more than `width` characters."""
    return text if len(text) <= width else text[: width - 3] + "..."


def quote(text: str) -> str:
    """A piece of input, made short and visible enough for a message of one line."""
    return f'"{printable(shortened(text, 60))}"'


def suggestion(name: str, names: Collection[str]) -> str:
    """The end of a message that offers the nearest of the names, or "" if none is near.

    It shortlists by shared pairs of characters, which is quick, and compares only those properly.

    >>> suggestion("stele", ["iron", "steel"])
    '; did you mean "steel"?'
    """
    import heapq
    from difflib import SequenceMatcher

    def fold(text: str) -> str:
        return f"^{text[:_COMPARED].casefold()}$"

    wanted = fold(name)
    pairs = {wanted[k : k + 2] for k in range(len(wanted) - 1)}

    def overlap(candidate: str) -> int:
        folded = fold(candidate)
        return 2 * sum(map(folded.__contains__, pairs)) - abs(len(folded) - len(wanted))

    def likeness(candidate: str) -> float:
        return SequenceMatcher(None, wanted[1:-1], fold(candidate)[1:-1]).ratio()

    best = max(heapq.nlargest(_SHORTLIST, names, key=overlap), key=likeness, default=None)
    return f"; did you mean {quote(best)}?" if best is not None and likeness(best) >= 0.5 else ""
