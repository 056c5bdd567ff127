"""Where in other people's code something happened: the user's line, and the library's."""

from __future__ import annotations

import linecache
import sysconfig
from collections.abc import Iterable, Iterator
from itertools import islice
from traceback import walk_stack
from types import FrameType, TracebackType
from typing import Any

from linquery.support.printing import PACKAGES

_Moment = tuple[FrameType, int, int]  # a frame with its line, and the offset of its instruction


def place_of_frame(frame: FrameType) -> str:
    """The place at which a frame stands, as the start of a message; "" if it is all our code."""
    return _place((outer, line, outer.f_lasti) for outer, line in walk_stack(frame))


def place_of_error(error: BaseException) -> str:
    """The place at which an exception was raised, in the same form."""
    return _place(reversed(list(_moments(error.__traceback__))))


def is_ours(frame: FrameType) -> bool:
    """Whether the frame runs this distribution's own code."""
    return str(frame.f_globals.get("__package__")).partition(".")[0] in PACKAGES and (
        not frame.f_code.co_filename.startswith("<")  # an example in one of our docstrings
    )


def _moments(entry: TracebackType | None) -> Iterator[_Moment]:
    while entry is not None:
        yield entry.tb_frame, entry.tb_lineno, entry.tb_lasti
        entry = entry.tb_next


def _place(innermost_first: Iterable[_Moment]) -> str:
    foreign = [moment for moment in innermost_first if not is_ours(moment[0])]
    users = [moment for moment in foreign if not is_library(moment[0])]
    with_file = [moment for moment in foreign if not moment[0].f_code.co_filename.startswith("<")]
    inner = [moment for moment in foreign if moment in users[:1] + with_file[:1]] or foreign
    return "".join(f"{_spelled(*moment)}: " for moment in dict.fromkeys(users[:1] + inner[:1]))


def is_library(frame: FrameType) -> bool:
    """Whether the frame runs Python's own code, or an installed package's."""
    file = frame.f_code.co_filename
    if file.startswith("<"):  # typed at a prompt, or frozen, or generated within some module
        if "__name__" not in frame.f_globals or file.startswith("<frozen"):
            return True
        file = str(frame.f_globals.get("__file__"))
    installed = "site-packages" in file or "dist-packages" in file
    return installed or file.startswith(sysconfig.get_path("stdlib"))


def _spelled(frame: FrameType, line: int, offset: int) -> str:
    """File, line and expression; the whole line where Python does not tell the columns."""
    code = frame.f_code
    text = linecache.getline(code.co_filename, line, frame.f_globals)
    spans: Iterable[Any] = getattr(code, "co_positions", tuple)()
    for first, last, start, end in islice(spans, max(offset, 0) // 2, offset // 2 + 1):
        if first == last:
            text = text.encode()[start:end].decode(errors="replace")
    place = f"{code.co_filename}:{line}"
    return f'{place}: in "{text.strip()}"' if text.strip() else place
