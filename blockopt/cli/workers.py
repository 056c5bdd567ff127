"""The executor that --jobs or --scheduler asks for."""

from __future__ import annotations

from argparse import Namespace
from concurrent.futures import Executor
from contextlib import AbstractContextManager

from linquery.support.parallel import workers


def executor_for(arguments: Namespace) -> AbstractContextManager[Executor | None]:
    """With neither option the work stays in this process."""
    if arguments.scheduler is not None:
        return workers(scheduler=arguments.scheduler)
    return workers(arguments.jobs or 1)
