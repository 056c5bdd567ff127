"""The vectors of a cost or parameter file, whose format is told by its content."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import fspath

from blockopt.files.source import OFFICE_97, ZIP, decoded
from blockopt.files.tables.grid import Vectors
from blockopt.files.tables.json_frames import frame_grid
from blockopt.files.tables.json_objects import is_json, parse_json, read_objects
from blockopt.files.tables.orientation import read_grid
from blockopt.files.tables.text import text_grid
from linquery.support.lookup import places
from linquery.support.storage import FilePath, read_bytes


def read_vectors(
    path: FilePath, names: Sequence[str], encoding: str | None, parameters: bool
) -> Vectors:
    """Vectors of `parameters` have distinct labels, and may have empty cells."""
    index, content = places(names), read_bytes(path)
    if content.startswith((ZIP, OFFICE_97)):
        from blockopt.files.tables.workbook import workbook_grid

        grid = workbook_grid(fspath(path), content, index, "parameters" if parameters else "costs")
    elif not is_json(source := decoded(fspath(path), content, encoding)):
        grid = text_grid(source, index)
    elif frame := frame_grid(source, data := parse_json(source), index, parameters):
        grid = frame
    else:
        return read_objects(source, data, index, parameters)
    return read_grid(replace(grid, is_sparse=True) if parameters else grid, index, parameters)
