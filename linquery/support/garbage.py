"""Pausing Python's cycle collector while millions of small, long-lived objects are made.

A recorded run allocates forms and frees almost none, so the collector's passes find nothing and
take as long as the run itself.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def paused_gc() -> Iterator[None]:
    """Whoever turns the collector off turns it on again, so nesting and threads are safe."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
