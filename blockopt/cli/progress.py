"""A progress bar on standard error, if that is a terminal and the run turns out to be long."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from linquery.running.path import Round

_DELAY = 1.5  # seconds; a shorter run needs no bar, and need not import tqdm
_HOPELESS = 10**12  # leaves


@contextmanager
def progress_bar(found: str = "leaves") -> Iterator[Callable[[object], None] | None]:
    """A listener that shows the queries of a solve, or what an exploration has `found`.

    An event that is text stays beside the bar.
    """
    if not sys.stderr.isatty():
        yield None
        return
    from linquery.trees.exploration import Progress
    from linquery.trees.sharing import Checked

    started, done = time.monotonic(), 0
    bar: Any = None

    def listen(event: object) -> None:
        nonlocal bar, done
        if isinstance(event, Round):
            done, total, unit = done + len(event.answers), None, " queries"
        elif isinstance(event, str):
            total, unit = None, " queries"
        elif isinstance(event, Progress):
            done, total, unit = event.leaves, event.leaves + event.open_branches, f" {found}"
            if event.estimate is not None:  # the bar computes in floats
                total, event = min(event.estimate, _HOPELESS), str(event)
        elif isinstance(event, Checked):
            done, total, unit = event.done, event.total, f" {found}"
        else:
            return
        if bar is None and time.monotonic() - started > _DELAY:
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # no thread, since workers may still be forked
            bar = tqdm(initial=done, total=total, unit=unit, leave=False, unit_scale=total is None)
        if bar is not None:
            bar.total = total
            bar.update(done - bar.n)
            if isinstance(event, str):
                bar.set_postfix_str(event, refresh=False)

    try:
        yield listen
    finally:
        if bar is not None:
            bar.close()
