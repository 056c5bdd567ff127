"""The file of one run's tree, put together while the run goes on.

Each query becomes text soon after it is asked. That takes a fraction of the time and the memory of
keeping the path and building a tree from it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, groupby

from linquery.algorithms import Step
from linquery.definitions import has_definitions
from linquery.packed import Packed
from linquery.path import Path, Round
from linquery.trees.structure import OPEN, Leaf, Structure
from linquery.trees.writing import CHUNK, NODE_KEYS, Numbering, entries, file_text, forms_text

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
        if len(self._pending) >= CHUNK:
            self._flush(last=False)
        self._pending.append(asked)

    def text(self, empty: Structure, leaf: Leaf) -> Iterator[str]:
        """The file of an empty tree with the run's queries in it, and then the leaf."""
        if self._pending:
            self._flush(last=True)
        tree = replace(empty, root=0 if self._nodes else _LEAF, ends=[leaf])
        return file_text(tree, list(self._steps), self._columns, self._symbols)

    def _flush(self, last: bool) -> None:
        (forms, answers, steps, blocks), self._pending = self._pending.chain, Path()
        first, columns, none = self._nodes, self._columns, str(OPEN)
        self._nodes += len(forms)
        nodes = list(map(str, range(first, self._nodes + 1)))
        onward = nodes[1:-1] + [str(_LEAF) if last else nodes[-1]]  # noqa: RUF005
        columns["yes"].append(",".join([to if yes else none for to, yes in zip(onward, answers)]))
        columns["no"].append(",".join([none if yes else to for to, yes in zip(onward, answers)]))
        columns["block"].append(entries(blocks))
        for step, run in groupby(steps):
            number = str(self._steps.setdefault(step, len(self._steps)))
            columns["step"].append(",".join([number] * len(list(run))))
        if has_definitions(chain.from_iterable(forms)):  # such forms seldom come back
            numbers = range(self._forms, self._forms + len(forms))
            columns["query"].append(
                ",".join(nodes[:-1] if self._forms == first else map(str, numbers))
            )
        else:
            forms = self._new(forms)
        self._forms += len(forms)
        columns["forms"] += forms_text(forms, self._symbols)

    def _new(self, forms: list[Packed]) -> list[Packed]:
        """Write the nodes' references to these forms, and return those that are not written yet."""
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        known = self._known
        new = [form for form in dict.fromkeys(forms) if form not in known]
        known.update(zip(new, range(self._forms, self._forms + len(new))))
        self._columns["query"].append(entries([known[form] for form in forms]))
        return new
