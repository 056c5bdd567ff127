"""All steps of a run as one HTML page. All is prepared here, so it needs no kernel."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from linquery.display.pages import MARKUP, assembled
from linquery.errors import InputError
from linquery.support.storage import FilePath, write_atomically
from parametric.stepping.frames import Frame
from parametric.stepping.narrators import narrator
from parametric.stepping.scenes import HEIGHT, WIDTH, Scenes

_MOST_STEPS = 10_000  # about ten megabytes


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
        ends = {frame.setting: frame for frame in frames if frame.kind == "end"}
        scenes = {setting: Scenes(end) for setting, end in ends.items() if setting.dimension <= 2}
        layers: dict[str, int] = {}
        steps = []
        for frame in frames:
            words, panels = narrator(frame, MARKUP), []
            with suppress(InputError):  # an empty block leaves nothing to draw
                panels = scenes[frame.setting].panels(frame) if scenes else []
            step: dict[str, Any] = {"kind": frame.kind, "level": frame.level, "card": words.card()}
            step["panels"] = [[layers.setdefault(one, len(layers)) for one in p] for p in panels]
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
        quoted = self.html.replace("&", "&amp;").replace(
            "'", "&#39;"
        )  # all that an attribute needs
        return (
            f'<iframe title="Steps of a parametric search" sandbox="allow-scripts" width="100%" '
            f'height="{self._height}" style="border: 1px solid #d5dae1" '
            f"srcdoc='{quoted}'></iframe>"
            "<p><small>If no stepper shows here, run this cell or trust the notebook.</small></p>"
        )

    def __repr__(self) -> str:
        return "<StepPage: the steps of a parametric search>"
