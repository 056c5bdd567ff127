"""Names in a model: looking one up, with a suggestion if it is misspelt, and making a new one."""

from __future__ import annotations

import re
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence

from linquery.errors import InputError
from linquery.support.names import quote, suggestion

_LISTED = re.compile(r"(?:[^,;(\[]|[(\[][^()\[\]]*)+")  # a comma in brackets parts nothing


def find_variable(name: str, index: Mapping[str, int]) -> int:
    """The position of a variable. The error for an unknown one suggests the nearest name.

    >>> find_variable("stele", {"iron": 0, "steel": 1})
    Traceback (most recent call last):
    linquery.errors.InputError: the model has no variable "stele"; did you mean "steel"?
    """
    if name not in index:
        raise unknown("variable", name, index)
    return index[name]


def unknown(kind: str, name: str, names: Collection[str]) -> InputError:
    return InputError(f"the model has no {kind} {quote(name)}{suggestion(name, names)}")


def fresh_name(name: str, taken: Container[str]) -> str:
    """The name, with as many underscores after it as make it new."""
    while name in taken:
        name += "_"
    return name


def distinct(names: Sequence[str], reserved: Iterable[str] = ()) -> list[str]:
    """The names, with a number after each that is reserved or repeats an earlier one.

    >>> distinct(["a", "a", "a_2", "b"], reserved=["b"])
    ['a', 'a_3', 'a_2', 'b_2']
    """
    counts = dict.fromkeys(reserved, 1)
    taken, found = {*names, *counts}, list(names)
    for k, name in enumerate(names):
        counts[name] = counts.get(name, 0) + 1
        if counts[name] > 1:
            while f"{name}_{counts[name]}" in taken:
                counts[name] += 1
            found[k] = f"{name}_{counts[name]}"
    return found


def misspellings(names: Sequence[str], used: int) -> Iterator[tuple[str, str]]:
    """Later names that are among the first `used` but for letter case or commas, with a cause."""
    known = {name.casefold(): name for name in names[:used]} if used < len(names) else {}
    for name in names[used:]:
        for part in _LISTED.findall(name.casefold()):
            if meant := known.get(part) or known.get(part.strip(".'\"")):
                cause = f"may mean {quote(meant)}, or a new variable that is in no row"
                yield name, f"{cause}; spell it alike and without commas, or give it a cost of 0"
