"""Models, for a terminal and for Jupyter."""

from __future__ import annotations

from blockopt.model import Model
from linquery.display.notation import Notation
from linquery.display.programs import program_display, program_size
from linquery.printers import register_display


def model_display(model: Model, notation: Notation) -> str:
    """The program with its costs, and the block of each row if the blocks are known."""
    places = {i: f"block {k}" for k, rows in enumerate(model.blocks or ()) for i in rows}

    def note(i: int) -> str:
        name = model.program.rows[i].name
        return name if model.blocks is None else f"{name}, {places.get(i, 'linking')}"

    title = f"Model {model.name}".strip()
    return program_display(model.program, notation, title, model.costs, note)


register_display(
    Model, model_display, summary=lambda model: f"<Model: {program_size(model.program)}>"
)
