"""The file of one run's tree, put together while the run goes on.

Each query becomes text soon after it is asked. That takes a fraction of the time and the memory of
keeping the path and building a tree from it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby
from typing import Any

from linquery.algebra.definitions import has_definitions
from linquery.algebra.packed import Packed
from linquery.running.algorithms import Step
from linquery.running.path import Path, Round
from linquery.trees.files.writing import (
    CHUNK,
    NODE_KEYS,
    Numbering,
    entries,
    file_text,
    forms_text,
    tree_text,
)
from linquery.trees.structure import OPEN, ROOT, Leaf, Structure

_REMEMBERED = 200_000  # forms, about 50 MB; one that comes back later is written again
_LEAF = -2  # the reference of the only end


class RunText:
    """Give `add` each round of a run, and then take the `text`."""

    def __init__(self, dimension: int) -> None:
        self._symbols = Numbering(dimension)
        self._pending = Path()
        self._columns: dict[str, list[str]] = {key: [] for key in (*NODE_KEYS, "forms")}
        self._steps: dict[Step, int] = {}
        self._known: dict[Packed, int] = {}
        self._nodes = self._forms = 0

    def add(self, asked: Round) -> None:
        """Take one more round."""
        if len(self._pending) >= CHUNK and asked.answers:
            self._flush(last=False)
        self._pending.append(asked)

    def text(self, empty: Structure, leaf: Leaf) -> Iterator[str]:
        """The file of an empty tree with the run's queries in it, and then the leaf."""
        if not self._nodes:  # a short run, which may hold a choice
            empty.graft(ROOT, self._pending.decisions, leaf)
            return tree_text(empty)
        self._flush(last=True)
        tree = replace(empty, root=0, ends=[leaf])
        return file_text(tree, list(self._steps), self._columns, self._symbols)

    def _flush(self, last: bool) -> None:
        (forms, answers, steps, blocks), self._pending = self._pending.chain, Path()
        onward = list(range(self._nodes + 1, self._nodes + len(forms) + 1))
        self._nodes += len(forms)
        if last:
            onward[-1] = _LEAF
        yes = [to if answer else OPEN for to, answer in zip(onward, answers)]
        no = [OPEN if answer else to for to, answer in zip(onward, answers)]
        step_numbers = []
        for step, run in groupby(steps):
            step_numbers += [self._steps.setdefault(step, len(self._steps))] * len(list(run))
        queries, new = self._numbered(forms)
        self._forms += len(new)
        columns: list[Sequence[Any]] = [queries, yes, no, step_numbers, blocks]
        for key, column in zip(NODE_KEYS, columns):
            self._columns[key].append(entries(column))
        self._columns["forms"] += forms_text(new, self._symbols)

    def _numbered(self, forms: list[Packed]) -> tuple[list[int], list[Packed]]:
        """The number of each form in the file, and those of them that are not written yet."""
        if has_definitions(chain.from_iterable(forms)):  # such forms seldom come back
            return list(range(self._forms, self._forms + len(forms))), forms
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        known = self._known
        new = [form for form in dict.fromkeys(forms) if form not in known]
        known.update(zip(new, range(self._forms, self._forms + len(new))))
        return [known[form] for form in forms], new
