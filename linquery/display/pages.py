"""HTML pages that work offline, and formulas for them.

A page's content security policy admits its own scripts and style sheet, and nothing else.
"""

from __future__ import annotations

import re
from base64 import b64encode
from collections.abc import Iterable, Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template

from linquery.display.notation import Drawn

_SHORT = 28  # letters of a formula that is never broken, since it fits a line on any phone


def assembled(package: str, scripts: Sequence[str], data: str, **fields: str) -> str:
    """The package's page.html with its page.css, these of its scripts, and JSON text as `data`."""
    script = '"use strict";\n' + "\n".join(_asset(package, f"{name}.js") for name in scripts)
    style = _asset("linquery.display", "base.css") + _asset(package, "page.css")
    return Template(_asset(package, "page.html")).substitute(
        fields,
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}",
        style=style,
        data=data.replace("<", "\\u003c"),  # no name can end the element
        script=script,
    )


class Markup(Drawn):
    """HTML, in which users' names stay text."""

    less, greater, times = "&lt;", "&gt;", "\u202f"
    subscript = "<sub>{}</sub>"

    def words(self, text: str) -> str:
        return escape(text)

    def math(self, formula: str) -> str:
        is_short = len(re.sub("<.*?>", "", formula)) <= _SHORT
        return f'<span class="math{" short" * is_short}">{formula}</span>'

    def prose(self, text: str) -> str:
        return escape(super().prose(text))

    def strong(self, text: str) -> str:
        return f"<strong>{text}</strong>"

    def bullets(self, items: Iterable[str]) -> str:
        return f"<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>"

    def system(self, lines: Sequence[tuple[str, str, str]]) -> str:
        rows = (
            f"<tr><th>{escape(before)}<td>{self.math(formula)} <small>{escape(note)}</small>"
            for before, formula, note in lines
        )
        return f"<table>{''.join(rows)}</table>"

    def page(self, *parts: str) -> str:
        return "".join(f"<div>{part}</div>" for part in parts if part)


MARKUP = Markup()


def _asset(package: str, name: str) -> str:
    return files(package).joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
