"""Copying stored data by its declared type, so that only what is declared gets through.

One sieve serves both ways: going out it stops text and real ids, coming in it stops malformed data.
"""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, fields, is_dataclass
from datetime import date
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, NewType, Union, get_args, get_origin, get_type_hints
from uuid import UUID

JsonObject = NewType("JsonObject", dict[str, Any])
"""Passes as it is, to be sifted once its type is known."""

_LONGEST_TEXT = 300
_LARGEST_WHOLE = 2**62


class Malformed(ValueError):
    """Says which field is not what its type declares."""


@dataclass(frozen=True)
class Sieve:
    """Each function takes a field's name and its value, and gives the value to keep."""

    text: Callable[[str, str], str] = lambda _name, text: text
    key: Callable[[str, UUID], UUID] = lambda _name, key: key

    def sift(self, kind: Any, plain: Any, name: str = "the entry") -> Any:
        """`kind` is a type, or a dict of field names and their types. Undeclared fields are dropped."""
        if kind is float or kind is int:
            is_number = type(plain) is float or (type(plain) is int and abs(plain) < _LARGEST_WHOLE)
            _require(is_number and (kind is float or plain % 1 == 0), name, "a number")
            return plain
        if kind is JsonObject:
            _require(isinstance(plain, dict), name, "a mapping")
            return plain
        origin, arguments = get_origin(kind), get_args(kind)
        if origin in (UnionType, Union):
            (present,) = (argument for argument in arguments if argument is not NoneType)
            return None if plain is None else self.sift(present, plain, name)
        if origin is tuple:
            _require(isinstance(plain, list), name, "a list")
            kinds = arguments[:1] * len(plain) if arguments[-1] is Ellipsis else arguments
            _require(len(kinds) == len(plain), name, f"a list of {len(kinds)}")
            return [self.sift(each, item, name) for each, item in zip(kinds, plain, strict=True)]
        if origin is dict:
            _require(isinstance(plain, dict), name, "a mapping")
            return {
                _KEYS.sift(arguments[0], key, name): self.sift(arguments[1], item, name)
                for key, item in plain.items()
            }
        if isinstance(kind, dict) or is_dataclass(kind):
            return self._sift_fields(kind, plain, name)
        return self._sift_word(kind, plain, name)

    def _sift_fields(self, kind: Any, plain: Any, name: str) -> dict[str, Any]:
        _require(isinstance(plain, dict), name, "a mapping")
        kinds, required = (kind, kind.keys()) if isinstance(kind, dict) else declared(kind)
        if absent := required - plain.keys():
            raise Malformed(f"{name} lacks {min(absent)}")
        return {key: self.sift(each, plain[key], key) for key, each in kinds.items() if key in plain}

    def _sift_word(self, kind: type, plain: Any, name: str) -> Any:
        if kind is bool:
            _require(isinstance(plain, bool), name, "true or false")
            return plain
        if issubclass(kind, Enum):
            _require(any(plain == member.value for member in kind), name, "one of its known choices")
            return plain
        _require(isinstance(plain, str), name, "text")
        try:
            if kind is UUID:
                return str(self.key(name, UUID(plain)))
            if kind is date:
                return date.fromisoformat(plain).isoformat()
        except ValueError:
            raise Malformed(f"{name} is not {'a date' if kind is date else 'an id'}") from None
        text = self.text(name, plain)
        _require(len(text) <= _LONGEST_TEXT and text.isprintable(), name, "a short line of text")
        return text


_KEYS = Sieve()


@cache
def declared(kind: Any) -> tuple[dict[str, Any], set[str]]:
    """A dataclass's fields with their types, and the names of those that have no default."""
    required = {each.name for each in fields(kind) if each.default is each.default_factory is MISSING}
    return get_type_hints(kind), required


def _require(holds: bool, name: str, what: str) -> None:
    if not holds:
        raise Malformed(f"{name} is not {what}")
