"""Queries and parallel rounds of the three methods. These counts are the same on any machine."""

from __future__ import annotations

from pathlib import Path

import blockopt
from benchmarks.families import family
from benchmarks.files import Table
from linquery.monitor import Stats

PICTURE = Path("docs/img/queries.png")

_SIZES = {
    (1, "auto", "random"): (30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000),
    (1, "megiddo", "random"): (30, 100, 300, 1000, 3000, 10_000),
    (1, "npt", "random"): (30, 100, 300, 1000, 3000, 10_000),
    (1, "npt", "worst order"): (30, 100, 300, 1000),
    (2, "auto", "random"): (30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000),
    (2, "megiddo", "random"): (10, 30, 100, 300, 1000, 3000, 10_000),
    (2, "npt", "random"): (10, 30, 100),
}
_STYLES = {"auto": ("#0072B2", "o"), "megiddo": ("#D55E00", "s"), "npt": ("#009E73", "^")}


def queries() -> Table:
    """The box family: queries for each variable / rounds. It also draws docs/img/queries.png."""
    shown = (100, 1000, 10_000, 100_000)
    yield ["r", "Method", "Costs", *(f"n = {n:,}" for n in shown)]
    series = {}
    for (r, method, costs), sizes in _SIZES.items():
        stats = series[r, method, costs] = {n: _count(r, method, costs, n) for n in sizes}
        cells = [
            f"{stats[n].queries / n:,.1f} / {stats[n].rounds:,}" if n in stats else ""
            for n in shown
        ]
        yield [r, method, costs, *cells]
    _draw(series)


def _count(r: int, method: str, costs: str, n: int) -> Stats:
    model = family("box", n, r)
    c = model.costs
    if costs == "worst order":  # the ratios c_j / a_j rise with j
        c = tuple(j * model.program.rows[0].terms.get(j, 0) for j in range(n))
    return blockopt.solve(model, method, costs=c).stats


def _draw(series: dict[tuple[int, str, str], dict[int, Stats]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 7), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey="row")
    for (r, method, costs), stats in series.items():
        colour, marker = _STYLES[method]
        label, line = (method, "-") if costs == "random" else (f"{method}, {costs}", "--")
        for row, quantity in enumerate(("queries", "rounds")):
            values = [getattr(counts, quantity) for counts in stats.values()]
            panels[row][r - 1].loglog(
                list(stats), values, line, c=colour, marker=marker, label=label
            )
    for r in (1, 2):
        top, bottom = panels[0][r - 1], panels[1][r - 1]
        top.loglog([30, 100_000], [30, 100_000], ":", c="0.4", label="one query a variable")
        top.set_title(f"r = {r}")
        top.legend(loc="lower right", frameon=False)
        bottom.set_xlabel("blocks n")
        for panel in (top, bottom):
            panel.grid(alpha=0.25)
    panels[0][0].set_ylabel("queries")
    panels[1][0].set_ylabel("parallel rounds")
    figure.savefig(PICTURE, dpi=110)
