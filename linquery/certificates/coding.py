"""A certificate as plain data: a flat list of steps, which name later steps by their positions.

The classes in `steps` are the schema. A record becomes an object without the fields that have
their default, and a mapping becomes a flat array of keys and values. Nothing recurses from step to
step, since a proof is as deep as the search that made it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, fields, is_dataclass
from functools import cache, reduce
from operator import or_
from types import NoneType
from typing import Any, NamedTuple, TypeAlias, get_args, get_origin, get_type_hints

from linquery.algebra.forms import Form, written_terms
from linquery.algebra.packed import PackedForms, pack_all
from linquery.certificates import steps
from linquery.certificates.steps import ProofStep
from linquery.errors import InputError
from linquery.support.text import counted

_KINDS: dict[str, type] = {
    "split": steps.Split,
    "propagation": steps.Propagation,
    "shift": steps.Shift,
    "listing": steps.Listing,
    "bound": steps.DualBound,
    "derived": steps.Derived,
    "combination": steps.Combination,
    "proximity": steps.Proximity,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}
_fields: Callable[[Any], Sequence[Field[Any]]] = cache(fields)


class _Hooks(NamedTuple):
    """The readers of the values that have no parts here."""

    form: Callable[[Any], Any]
    number: Callable[[Any], Any]
    step: Callable[[Any], Any]


_Reader: TypeAlias = Callable[[Any, _Hooks], Any]


@dataclass(frozen=True, eq=False)
class Certificate:
    """A proof that an integer program has no point, or none that beats the answer's."""

    root: ProofStep | None

    @property
    def is_trusted(self) -> bool:
        """Whether the certificate only names the proximity theorem."""
        return isinstance(self.root, steps.Proximity)

    def encode(self, form: Callable[[Form], Any], number: Callable[[Any], Any]) -> list[Any]:
        """The steps as lists and dicts, with each form and number written by these functions."""
        found = [] if self.root is None else [self.root]

        def written(value: Any) -> Any:
            if type(value) is int or hasattr(value, "denominator"):
                return number(value)
            if isinstance(value, Form):
                return form(value)
            if value is None:
                return None
            if type(value) in _NAMES:
                found.append(value)
                return len(found) - 1
            if is_dataclass(value):
                return record(value)
            if hasattr(value, "keys"):
                value = [item for key in sorted(value) for item in (key, value[key])]
            return list(map(number if _are_ints(value) else written, value))

        def record(value: Any) -> dict[str, Any]:
            entries = ((field, getattr(value, field.name)) for field in _fields(type(value)))
            return {field.name: written(a) for field, a in entries if not _is_default(field, a)}

        return [{"kind": _NAMES[type(step)], **record(step)} for step in found]

    @staticmethod
    def decode(data: Any, form: Callable[[Any], Form], number: Callable[[Any], Any]) -> Certificate:
        """The inverse of `encode`. Data of the wrong shape raises InputError."""
        done: dict[int, ProofStep] = {}

        def take(position: Any) -> ProofStep:
            if type(position) is not int or position not in done:
                raise InputError("a step can only name a later one that no other step names")
            return done.pop(position)

        hooks = _Hooks(form, number, take)
        for k in reversed(range(len(_array(data)))):
            try:
                record = dict(data[k]) if type(data[k]) is dict else {}
                if type(name := record.pop("kind", None)) is not str or name not in _KINDS:
                    raise InputError(f'expected an object whose "kind" is {", ".join(_KINDS)}')
                done[k] = _reader(_KINDS[name])(record, hooks)
            except InputError as error:
                raise InputError(f"step {k}: {error}") from None
        if len(done) > 1:
            raise InputError(f"no step names step {max(done)}")
        return Certificate(done.get(0))

    def converted(self, convert: Callable[[Form], Form]) -> Certificate:
        """The same steps with `convert` applied to each form."""
        return Certificate.decode(self.encode(convert, _same), _same, _same)

    def __reduce__(self) -> tuple[Any, ...]:
        forms: list[Form] = []

        def position(form: Form) -> int:
            forms.append(form)
            return len(forms) - 1

        data = self.encode(position, _same)
        return _unpickled, (PackedForms(pack_all(forms)), data)

    def __repr__(self) -> str:
        return f"<Certificate of {counted(len(self.encode(_same, _same)), 'step')}>"


def _unpickled(forms: Sequence[Form], data: Any) -> Certificate:
    return Certificate.decode(data, forms.__getitem__, _same)


def _same(value: Any) -> Any:
    return value


def _are_ints(values: Sequence[Any]) -> bool:
    return set(map(type, values)) == {int}


def _is_default(field: Field[Any], value: Any) -> bool:
    """Whether a field has its default, which is always None, zero or empty."""
    if field.default is field.default_factory is MISSING:
        return False
    if field.default is None:
        return value is None
    return not (written_terms(value) if type(value) is Form else value)


@cache
def _reader(hint: Any) -> _Reader:
    origin, parts = get_origin(hint), get_args(hint)
    if hint is Form:
        return lambda value, hooks: hooks.form(value)
    if hint is int:
        return _integer
    if is_dataclass(hint):
        return _record_reader(hint)
    if origin is Mapping:
        return _mapping_reader(*map(_reader, parts))
    if origin is Sequence and parts[0] is int:
        return _integers
    if origin is not None and origin in (Sequence, list, tuple):
        each, container = _reader(parts[0]), list if origin is list else tuple
        return lambda value, hooks: container([each(item, hooks) for item in _array(value)])
    if NoneType in parts:
        present = _step if steps.Split in parts else _reader(_besides_none(parts))
        return lambda value, hooks: None if value is None else present(value, hooks)
    return lambda value, hooks: hooks.number(value)


def _record_reader(kind: Any) -> _Reader:
    schema = {name: _reader(hint) for name, hint in get_type_hints(kind).items()}
    needed = {f.name for f in fields(kind) if f.default is f.default_factory is MISSING}

    def read(value: Any, hooks: _Hooks) -> Any:
        if type(value) is not dict or not needed <= value.keys() <= schema.keys():
            raise InputError(
                f"expected an object with the keys [{', '.join(sorted(needed))}], "
                f"and perhaps [{', '.join(sorted(schema.keys() - needed))}]"
            )
        return kind(**{name: schema[name](item, hooks) for name, item in value.items()})

    return read


def _mapping_reader(key: _Reader, entry: _Reader) -> _Reader:
    def read(value: Any, hooks: _Hooks) -> Any:
        items = iter(_array(value))
        mapping = {key(k, hooks): entry(item, hooks) for k, item in zip(items, items)}
        if 2 * len(mapping) != len(value):
            raise InputError("expected pairs of a key and a value, with distinct keys")
        return mapping

    return read


def _besides_none(parts: tuple[Any, ...]) -> Any:
    return reduce(or_, [part for part in parts if part is not NoneType])


def _step(value: Any, hooks: _Hooks) -> Any:
    return hooks.step(value)


def _integer(value: Any, hooks: _Hooks) -> int:
    if type(value) is not int and (value := hooks.number(value)).denominator != 1:
        raise InputError("expected an integer")
    return int(value)


def _integers(value: Any, hooks: _Hooks) -> tuple[int, ...]:
    return tuple([a if type(a) is int else _integer(a, hooks) for a in _array(value)])


def _array(value: Any) -> list[Any]:
    if type(value) is not list:
        raise InputError("expected an array")
    return value
