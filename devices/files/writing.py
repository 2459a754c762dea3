"""Writing a file so that it appears whole or not at all, and tables that are safe in a spreadsheet."""

import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from math import isfinite
from numbers import Integral, Real
from pathlib import Path

from algorithms.errors import BadInput

_LIKE_A_FORMULA = re.compile(r"'*[\s=+\-@\uff1d\uff0b\uff0d\uff20]")
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]')


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """None and NaN are empty cells. Text that a spreadsheet would run as a formula gets an apostrophe.

    The text is UTF-8, with the mark that Excel needs if any of it is not ASCII.
    """
    text = "".join(",".join(map(_cell, row)) + "\r\n" for part in ([header], rows) for row in part)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def as_typed(cell: str) -> str:
    """Without the apostrophe that `csv_bytes` put before it."""
    return cell[1:] if cell.startswith("'") and _LIKE_A_FORMULA.match(cell) else cell


def write_whole(path: Path, content: bytes, *, may_replace: bytes = b"") -> None:
    """An existing file is replaced only if it is empty or begins with `may_replace`.

    That keeps a slip of the hand from turning a recording into a report.
    """
    with replacing(path, may_replace=may_replace) as unfinished:
        unfinished.write_bytes(content)


@contextmanager
def replacing(path: Path, *, may_replace: bytes = b"") -> Iterator[Path]:
    """As `write_whole`, a piece at a time: the block writes the path that it is given."""
    unfinished = path.parent / f"{path.name}.part"
    try:
        if path.is_file() and not _is_empty_or_begins_with(path, may_replace):
            raise BadInput(f"{path} is another kind of file, so it was left alone. Choose another name.")
        yield unfinished
        unfinished.replace(path)
    except OSError as error:
        raise BadInput(
            f"{path} cannot be written: {error.strerror}. Close it if it is open, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            unfinished.unlink()


def _is_empty_or_begins_with(path: Path, start: bytes) -> bool:
    """A byte-order mark is passed over, since a table has one only if its text needs it."""
    with path.open("rb") as file:
        found = file.read(len(BOM_UTF8) + len(start)).removeprefix(BOM_UTF8)
    return not found or found.startswith(start)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value)) if isfinite(value) else ""
    text = f"'{value}" if _LIKE_A_FORMULA.match(str(value)) else str(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
