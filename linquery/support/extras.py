"""Optional dependencies, with an error that says what to install."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

from linquery.errors import MissingExtraError


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, which the given extra of this distribution provides."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'this needs the "{module.partition(".")[0]}" package: '
            f'run  pip install ".[{extra}]"  in the linquery checkout'
        ) from error
