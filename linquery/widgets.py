"""Controls for Jupyter, with a view under them that is also shown where nothing is live."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from linquery.support.extras import require
from linquery.support.printing import Displayed

__all__ = ["Panel"]

Bundle: TypeAlias = Mapping[str, str]
"""One thing to display, by media type."""


def widgets() -> Any:
    """The module ipywidgets."""
    return require("ipywidgets", "notebooks")


def button(label: str, action: Callable[[], object]) -> Any:
    """A button that calls `action`."""
    control = widgets().Button(description=label)
    control.on_click(lambda _: action())
    return control


def words(thing: Displayed) -> Bundle:
    """An object as text and as Markdown."""
    return {"text/plain": str(thing), "text/markdown": thing._repr_markdown_()}


class Panel:
    """`controls` above a view. A page without a kernel shows the view's first part instead."""

    def __init__(self, controls: Sequence[Any], view: Callable[[], Sequence[Bundle]]) -> None:
        library = widgets()
        self.controls, self._view = tuple(controls), view
        self.output = library.Output()
        self.widget = library.VBox([library.HBox(self.controls), self.output])
        for control in self.controls:
            if hasattr(control, "value"):
                control.observe(lambda _: self.refresh(), "value")
        self.refresh()

    def refresh(self) -> None:
        """Draw the view again."""
        self.output.outputs = tuple(
            {"output_type": "display_data", "data": dict(bundle), "metadata": {}}
            for bundle in self._view()
        )

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return {**self.widget._repr_mimebundle_(**options), **self.output.outputs[0]["data"]}
