"""Closest string as an n-fold program.

Given k strings of one length, find a string whose largest Hamming distance to them is least. Two
positions have the same type if the same strings agree at both. Only the number of positions of
each type matters, so the size of the program is bounded in k, however long the strings are.
"""

from __future__ import annotations

from collections.abc import Sequence

from linquery.errors import InputError
from linquery.inputs.arrays import as_list
from proximity.applications.formulation import Formulation, minimise_largest_load
from proximity.structure.matrices import Point


def closest_string(strings: Sequence[str]) -> Formulation[str]:
    """The program with a linking row for each string and a block for each type of position.

    The optimal objective value is the largest distance. The variable `type2_as0` counts the
    positions of type 2 that take their letter from string 0. A letter that no string has at a
    position is never better than one that some string has.

    Parameters:
        strings: k strings of one length.
    Returns: a `Formulation`, whose `decode` gives the closest string.
    Raises: InputError if there is no string, or their lengths differ.
    Cost: O(k²) steps for each position.

    >>> centre = closest_string(["karl", "earn"])
    >>> centre.problem.program.names
    ('type0_as0', 'type0_as1', 'type1_as0', 'slack0', 'slack1', 'largest')
    >>> centre.decode([1, 1, 2, 0, 0, 1])
    'karn'
    """
    words = as_list(strings, "strings", "strings")
    if not words:
        raise InputError("there must be at least one string")
    for i, word in enumerate(words):
        if not isinstance(word, str):
            raise InputError(f"entry {i} of strings must be a string, not {type(word).__name__}")
        if len(word) != len(words[0]):
            raise InputError(f"string {i} has length {len(word)}, but string 0 has {len(words[0])}")
    # A type names, for each string, the first string that has the same letter.
    positions: dict[Point, list[int]] = {}
    for position, letters in enumerate(zip(*words)):
        positions.setdefault(tuple(map(letters.index, letters)), []).append(position)
    sources = [sorted(set(kind)) for kind in positions]
    mismatches = [
        [tuple([int(first != source) for first in kind]) for source in options]
        for kind, options in zip(positions, sources)
    ]
    names = [f"type{t}_as{source}" for t, options in enumerate(sources) for source in options]

    def read(blocks: list[Point]) -> str:
        chosen: dict[int, int] = {}
        for places, options, block in zip(positions.values(), sources, blocks):
            chosen.update(zip(places, [s for s, n in zip(options, block) for _ in range(n)]))
        return "".join(words[source][position] for position, source in sorted(chosen.items()))

    counts = [len(places) for places in positions.values()]
    return minimise_largest_load(mismatches, counts, names, read, rows=len(words))
