"""A file's bytes as lines of text, whatever wrote them."""

import codecs
import re
from pathlib import Path

from algorithms.errors import BadInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_lines(path: Path) -> list[str]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise BadInput(
            f"{path} cannot be read: {error.strerror}. Check the name and its permissions."
        ) from error
    text = _decode(content).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise BadInput(f"{path.name} is not a text table. Export it as CSV or as OpenSim .mot.")
    if not text.strip():
        raise BadInput(f"{path.name} is empty. Export it again.")
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    # Numbers in UTF-16 have a zero in every other byte.
    for encoding, high_bytes in (("utf-16-le", content[1:2000:2]), ("utf-16-be", content[0:2000:2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_code_page(content)


def _decode_code_page(content: bytes) -> str:
    # Digits and separators are the same in every code page, so a wrong guess can only garble a name.
    # A lone byte among ASCII is a Western °, µ or accent; other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{2}", content[:4096]):
        return content.decode("cp1252", errors="replace")
    from charset_normalizer import from_bytes

    match = from_bytes(content[:4096].rpartition(b"\n")[0] or content[:4096]).best()
    return content.decode(match.encoding if match else "cp1252", errors="replace")
