"""Dataclasses to and from JSON's types, so that a stored result comes back as it was computed."""

from dataclasses import fields, is_dataclass
from datetime import date
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints
from uuid import UUID

T = TypeVar("T")


def to_plain(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: to_plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {to_plain(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, date):
        return value.isoformat()
    return str(value) if isinstance(value, UUID) else value


def from_plain(kind: type[T], plain: Any) -> T:
    """A field that was added after the data was stored takes its default."""
    return cast(T, _build(kind, plain))


def _build(kind: Any, plain: Any) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if plain is None:
        return None
    if origin in (UnionType, Union):
        (present,) = (argument for argument in arguments if argument is not NoneType)
        return _build(present, plain)
    if origin is dict:
        return {_build(arguments[0], key): _build(arguments[1], item) for key, item in plain.items()}
    if origin is tuple:
        kinds = arguments[:1] * len(plain) if arguments[-1] is Ellipsis else arguments
        return tuple(_build(each, item) for each, item in zip(kinds, plain, strict=True))
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(
            **{name: _build(hint, plain[name]) for name, hint in _hints(kind).items() if name in plain}
        )
    return date.fromisoformat(plain) if kind is date else kind(plain)


_hints = cache(get_type_hints)
