"""The pictures of graphs in the course."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import matplotlib.pyplot as plt

__all__ = ["draw_graph"]


def draw_graph(
    places: Sequence[tuple[float, float]],
    arcs: Sequence[tuple[int, int]],
    labels: Sequence[str],
    chosen: Collection[int] = (),
    title: str = "",
) -> None:
    """Node v lies at `places[v]`. The arcs whose indices are `chosen` are drawn heavily."""
    _, axes = plt.subplots(figsize=(7.5, 3.4), dpi=90, layout="constrained")
    centred: dict[str, Any] = {"ha": "center", "va": "center"}
    for k, ((start, end), label) in enumerate(zip(arcs, labels, strict=True)):
        colour, width = ("#D55E00", 3) if k in chosen else ("#6b7480", 1)
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": width, "shrinkA": 12, "shrinkB": 12}
        axes.annotate("", places[end], places[start], arrowprops=arrow)
        x, y = ((a + b) / 2 for a, b in zip(places[start], places[end]))
        axes.text(x, y, label, fontsize=9, bbox={"fc": "white", "ec": "none", "pad": 1}, **centred)
    for v, (x, y) in enumerate(places):
        axes.text(x, y, str(v), bbox={"boxstyle": "circle", "fc": "#e3f4ee"}, **centred)
    axes.update_datalim(places)
    axes.margins(0.06, 0.1)
    axes.autoscale_view()
    axes.set_title(title, loc="left", fontsize=11)
    axes.axis("off")
