"""All steps of a run as one HTML page. All is prepared here, so it needs no kernel."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from linquery.display.chart_svg import HEIGHT, WIDTH, frame_svg, mark_svg
from linquery.display.charts import Chart
from linquery.display.pages import MARKUP, assembled
from linquery.errors import InputError
from linquery.support.storage import FilePath, write_atomically
from parametric.stepping.frames import Frame
from parametric.stepping.narrators import narrator
from parametric.stepping.scenes import Scenes

_MOST_STEPS = 10_000  # about ten megabytes
_MOST_POSED = 60  # more would only blacken a picture, and make the page long


@dataclass(frozen=True, repr=False)
class StepPage:
    """It shows itself in Jupyter, and in a notebook that is converted to HTML."""

    html: str
    """The whole page, which needs no other file."""
    _height: int

    @staticmethod
    def of(frames: Sequence[Frame], quiz: bool) -> StepPage:
        """The page of a stepper's frames."""
        if len(frames) > _MOST_STEPS:
            raise InputError(
                f"the run has {len(frames):,} steps, and a page takes {_MOST_STEPS:,}: use "
                "levels=1, or a smaller example"
            )
        ends = (frame for frame in frames if frame.kind == "end" and frame.setting.dimension <= 2)
        scenes = {end.setting: Scenes(end, most_posed=_MOST_POSED) for end in ends}
        layers: dict[str, int] = {}  # each piece of SVG once, since most frames share theirs
        frame_of = cache(frame_svg)

        def numbered(chart: Chart) -> list[int]:
            parts = [mark_svg(mark, chart.window) for mark in chart.marks if mark.points]
            parts.append(frame_of(chart._replace(marks=())))
            return [layers.setdefault(part, len(layers)) for part in parts]

        steps, plane = [], []
        for frame in frames:
            words, panels = narrator(frame, MARKUP), []
            if scene := scenes.get(frame.setting):
                with suppress(InputError):  # an empty block leaves nothing to draw
                    if frame.setting.dimension == 2 and not frame.level:
                        plane = [numbered(scene.plane(frame))]  # it stays during inner searches
                    line = scene.line(frame)
                    panels = [*plane, numbered(line[0]) if line else []]
            step: dict[str, Any] = {"kind": frame.kind, "level": frame.level}
            step |= {"card": words.card(), "panels": panels}
            if frame.kind == "verdict":
                step |= {"side": frame.verdict, "claims": list(map(words.claim, (-1, 0, 1)))}
            steps.append(step)
        data = {"steps": steps, "layers": list(layers), "quiz": quiz, "size": [WIDTH, HEIGHT]}
        html = assembled("parametric.stepping", ["page"], json.dumps(data, ensure_ascii=False))
        return StepPage(html, 680 if frames[0].setting.dimension == 2 else 520)

    def save(self, path: FilePath) -> None:
        """Write the page to a file."""
        write_atomically(path, self.html)

    def _repr_html_(self) -> str:
        quoted = self.html.replace("&", "&amp;").replace("'", "&#39;")  # enough for an attribute
        return (
            f'<iframe title="Steps of a parametric search" sandbox="allow-scripts" width="100%" '
            f'height="{self._height}" style="border: 1px solid #d5dae1" '
            f"srcdoc='{quoted}'></iframe>"
            "<p><small>If no stepper shows here, run this cell or trust the notebook.</small></p>"
        )

    def __repr__(self) -> str:
        return "<StepPage: the steps of a parametric search>"
