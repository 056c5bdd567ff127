"""Public names that are imported when they are first used, so that start-up is quick."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any


def lazy_names(name: str) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package whose public names are in `__all__`.

    Each name comes from the module that the package's source imports it from for type checkers.
    """
    package: Any = sys.modules[name]

    @cache
    def homes() -> dict[str, str]:
        import ast

        blocks = ast.parse(package.__spec__.loader.get_data(package.__file__)).body
        nodes = (node for block in blocks if isinstance(block, ast.If) for node in block.body)
        imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
        return {alias.name: node.module or "" for node in imports for alias in node.names}

    def find(wanted: str) -> object:
        if wanted not in package.__all__:
            raise AttributeError(f"module {name!r} has no attribute {wanted!r}")
        setattr(package, wanted, value := getattr(import_module(homes()[wanted]), wanted))
        return value

    return find, lambda: package.__all__
