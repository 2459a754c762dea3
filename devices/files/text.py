"""A file's bytes as lines of text, whatever wrote them."""

import codecs
import io
import locale
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from algorithms.errors import BadInput
from devices.files.limits import LONGEST_LINE, require_line_length, require_size, unreadable

_BLOCK_BYTES = 2**19
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PADDING = "\x1a\0"
_CODE_PAGES = ("cp932", "gb18030", "cp949", "cp950", "euc_jp", "cp1250", "cp1251", "cp1252", "cp1253")
_CODE_PAGES_BY_LOCALE = (*_CODE_PAGES, "cp936", "cp874", "cp1254", "cp1255", "cp1256", "cp1257")
_WESTERN = re.compile(
    r"(?:[\0-\x7f]|(?<![^\0-\x7f])[°µ²³·±×€£§–—\u2018\u2019“”…\xa0À-ÿŠšŽžŒœ](?![^\0-\x7f])"
    r"|(?<=[A-Za-z])[À-ÿ]{2}(?![^\0-\x7f])|[À-ÿ]{2}(?=[a-z]{2})|\xa0[°µ€])*+"
)


def read_lines(path: Path) -> list[str]:
    return list(chain.from_iterable(line_blocks(path)))


def line_blocks(path: Path) -> Iterator[list[str]]:
    """The lines, some thousands at a time, so that a long file is never held as text.

    The last line is what follows the last line ending, and so is empty in a file that was written whole.
    """
    require_size(path)
    unfinished, count, is_blank = "", 0, True
    try:
        with path.open("rb") as file:
            for text in _decoded(file):
                text = unfinished + text if count or unfinished else text.lstrip("\ufeff")
                if "\0" in text and "\0" in text.rstrip(_PADDING):
                    raise BadInput(
                        f"{path.name} is not a text table or a known recording. Export it as CSV, EDF or C3D."
                    )
                is_blank = is_blank and not text.rstrip(_PADDING).strip()
                lines = text.split("\n")
                if len(text) > LONGEST_LINE:
                    require_line_length(len(lines[0]), count + 1, path.name)
                unfinished = lines.pop()
                count += len(lines)
                if lines:
                    yield lines
    except OSError as error:
        raise unreadable(path, error) from error
    if is_blank:
        raise BadInput(f"{path.name} is empty. Export it again.")
    yield [unfinished.rstrip(_PADDING)]


def _decoded(file: BinaryIO) -> Iterator[str]:
    first = file.read(_BLOCK_BYTES)
    wide = _wide_encoding(first)
    decoder = codecs.getincrementaldecoder(wide or "utf-8")("replace" if wide else "strict")
    endings = io.IncrementalNewlineDecoder(None, translate=True)
    for block in chain([first], iter(partial(file.read, _BLOCK_BYTES), b""), [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            decoder = codecs.getincrementaldecoder(_code_page(error.object))("replace")
            text = decoder.decode(error.object.removeprefix(codecs.BOM_UTF8), final=not block)
        yield endings.decode(text, final=not block)


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Numbers in UTF-16 have a zero in every other byte.
    even, odd = start[0:2000:2].count(0), start[1:2000:2].count(0)
    if abs(odd - even) > 0.25 * len(start[:2000]):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(content: bytes) -> str:
    """Digits and separators are the same in every code page, so a wrong guess can only garble a name."""
    if b"\0" in content.rstrip(b"\0"):
        return "cp1252"  # Not text at all, and about to be refused.
    as_utf8 = content.decode("utf-8", errors="replace")
    if 4 * as_utf8.count("\ufffd") <= len(as_utf8) - len(as_utf8.encode("ascii", errors="ignore")):
        return "utf-8"  # With a stray byte.
    cells = dict.fromkeys(cell for cell in re.split(rb"[\r\n\t,;]", content) if not cell.isascii())
    sample = b" ".join(list(cells)[:200])
    if _WESTERN.fullmatch(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    own = locale.getencoding()
    if own != "cp1252" and own in _CODE_PAGES_BY_LOCALE and "\ufffd" not in sample.decode(own, "replace"):
        return own
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return match.encoding if match else "cp1252"
