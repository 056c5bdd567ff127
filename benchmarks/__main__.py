"""Prints the tables of docs/performance.md. Name some sections, or none for all of them."""

from __future__ import annotations

import compileall
import sys

from benchmarks.files import crossover, instances, integers, peers, rows, saving, scaling
from benchmarks.integer_models import seeded
from benchmarks.mixed import guided_blocks, mixed, mixed_auto
from benchmarks.parameters import ppopt, regions, tradeoffs
from benchmarks.proofs import branching, proofs
from benchmarks.queries import queries
from benchmarks.real import blocks, guided, netlib
from benchmarks.replays import replays
from benchmarks.scenarios import mixed_scenarios, ranges, scenarios
from benchmarks.sizes import chains, limits, methods, million, plain, ratios
from benchmarks.theorems import theorems
from benchmarks.trees import exploring, workers

SECTIONS = {
    section.__name__: section
    for section in (
        blocks,
        netlib,
        guided,
        chains,
        peers,
        saving,
        million,
        methods,
        plain,
        ratios,
        limits,
        crossover,
        scaling,
        rows,
        queries,
        integers,
        seeded,
        proofs,
        branching,
        instances,
        exploring,
        workers,
        theorems,
        replays,
        scenarios,
        mixed_scenarios,
        mixed,
        mixed_auto,
        guided_blocks,
        ranges,
        regions,
        ppopt,
        tradeoffs,
    )
}


def _text(cell: object) -> str:
    return (
        f"{cell:.2f}"
        if isinstance(cell, float)
        else f"{cell:,}"
        if type(cell) is int
        else str(cell)
    )


def main(names: list[str]) -> None:
    """Run the sections, printing each row as it is measured."""
    if not SECTIONS.keys() >= set(names):
        raise SystemExit(f"usage: python -m benchmarks [{' '.join(SECTIONS)}]")
    for package in ("linquery", "parametric", "proximity", "blockopt"):
        compileall.compile_dir(package, quiet=1)  # as installing does
    for name in names or SECTIONS:
        print(f"\n## {name}\n\n{SECTIONS[name].__doc__}\n")
        for k, row in enumerate(SECTIONS[name]()):
            print(f"| {' | '.join(map(_text, row))} |", flush=True)
            if k == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main(sys.argv[1:])
