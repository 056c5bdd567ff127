"""The vectors of a cost or parameter file, whose format is told by its content."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import fspath
from os.path import getsize, isfile

from blockopt.files.source import OFFICE_97, ZIP, Source, decoded
from blockopt.files.tables.grid import Vectors, check_size
from blockopt.files.tables.json_frames import frame_grid
from blockopt.files.tables.json_objects import is_json, parse_json, read_objects
from blockopt.files.tables.orientation import read_grid
from blockopt.files.tables.text import text_grid
from blockopt.files.tables.words import UNCOMPUTED
from linquery.support.names import places
from linquery.support.storage import FilePath, read_bytes


def read_vectors(
    path: FilePath, names: Sequence[str], encoding: str | None, parameters: bool
) -> Vectors:
    """Vectors of `parameters` have distinct labels, and may have empty cells."""
    content = read_bytes(path)
    return vectors_in(path, content, text_of(path, content, encoding), names, parameters)


def text_of(path: FilePath, content: bytes, encoding: str | None) -> Source | None:
    """The text of a file, unless it is a workbook."""
    is_workbook = content.startswith((ZIP, OFFICE_97))
    return None if is_workbook else decoded(fspath(path), content, encoding)


def vectors_in(
    path: FilePath, content: bytes, source: Source | None, names: Sequence[str], parameters: bool
) -> Vectors:
    """`read_vectors`, for a file that has been read."""
    name, index = fspath(path), places(names)
    size = getsize(path) if isfile(path) else len(content)
    if source is None:
        from blockopt.files.tables.workbook import workbook_grid

        grid = workbook_grid(name, content, index, "parameters" if parameters else "costs")
    elif not is_json(source):
        grid = text_grid(source, size, index)
    elif frame := frame_grid(source, size, data := parse_json(source), index, parameters):
        grid = frame
    else:
        check_size(name, size, len(data), 1)
        return read_objects(source, data, index, parameters)
    table = read_grid(replace(grid, is_sparse=True) if parameters else grid, index, parameters)
    for line, cells in grid.records if UNCOMPUTED in "\n".join(table.labels) else ():
        if UNCOMPUTED in cells:
            raise grid.error(line, "a label is a formula without a result", None)
    return table
