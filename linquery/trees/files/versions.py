"""The versions of the format. A file of an earlier one is upgraded before it is read."""

from __future__ import annotations

import json
from collections.abc import Iterator
from operator import lt
from typing import Any

from linquery.errors import InputError
from linquery.trees.files.fields import field, integer

FORMAT = "linquery-tree"
VERSION = 3

_NEW_IN_VERSION_2 = {"definitions", "parameters", "corners", "certificate", "like", "raised"}


def upgraded(document: Any) -> dict[str, Any]:
    """The parsed text of a file in any released version, as today's version has it."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'not a tree file: it has no "format": "{FORMAT}"')
    version = field(document, "version", integer)
    if version > VERSION:
        raise InputError(
            f"the tree has format version {version}, and this release of linquery reads versions "
            f"up to {VERSION}: upgrade linquery"
        )
    if version < 1:
        raise InputError(f"there is no format version {version}")
    for upgrade in _UPGRADES[version - 1 :]:
        upgrade(document)
    return document


def _from_version_1(document: dict[str, Any]) -> None:
    """Refuse what only version 2 allows, and add its empty list of definitions."""
    inner = _objects([(key, document.get(key)) for key in ("domain", "ends")])
    for place, part in [("version", document), *inner]:
        if new := part.keys() & _NEW_IN_VERSION_2:
            raise InputError(f'{json.dumps(place[:40])}: "{min(new)}" is unknown in version 1')
        arrays = [part.get("forms"), part.get("duals"), [part.get("form"), part.get("objective")]]
        for form in (form for array in arrays if type(array) is list for form in array):
            symbols = form[::2] if type(form) is list else []
            if set(map(type, symbols)) <= {int} and not all(map(lt, symbols, symbols[1:])):
                raise InputError("the indices of a form do not increase, as version 1 demands")
    document["definitions"] = []


def _from_version_2(document: dict[str, Any]) -> None:
    """Refuse what only version 3 has: choices, and two kinds of step."""
    if "choices" in document:
        raise InputError('"choices" is unknown before version 3')
    for _, part in _objects([(key, document.get(key)) for key in ("ends", "corners")]):
        if part.get("kind") in ("derived", "combination"):
            raise InputError(f'the step "{part["kind"]}" is unknown in version 2')


def _objects(waiting: list[tuple[str, Any]]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The JSON objects in some values, at any depth, each with the nearest key above it."""
    while waiting:
        key, value = waiting.pop()
        if type(value) is dict:
            yield key, value
            waiting += value.items()
        elif type(value) is list and not {list, dict}.isdisjoint(map(type, value)):
            waiting += [(key, entry) for entry in value]


_UPGRADES = [_from_version_1, _from_version_2]
"""Entry k changes a document of version k + 1 into one of the next version, in place."""
