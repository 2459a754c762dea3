"""Making the Linux build's native libraries smaller, with binutils."""

import re
import struct
import subprocess
from hashlib import sha256
from itertools import accumulate, pairwise
from pathlib import Path

from product import WORK

# Qt asks ICU to sort text and to tell the time zone, and has its own tables for the rest.
_UNUSED_ICU_DATA = re.compile(
    rb"icudt\w+/((brkitr|curr|lang|rbnf|region|translit|unit|zone)/.*|.*\.cnv|[a-z]{2,3}(_\w+)?\.res"
    rb"|unames\.icu)"
)
_ICU_FALLBACKS = re.compile(rb"icudt\w+/(zone/)?(root|en|en_US|en_US_POSIX|pool|res_index)\.res")
_ICU_HEADER = re.compile(rb"..\xda\x27.{8}CmnD", re.DOTALL)
_ICU_ALIGNMENT = 16
_ICU_ASSEMBLY = """
.section .rodata
.globl {symbol}
.type {symbol}, %object
.balign 16
{symbol}: .incbin "icu.dat"
"""


def shrink(folder: Path) -> None:
    libraries = [path for path in sorted(folder.rglob("*.so*")) if not path.is_symlink()]
    for library in libraries:
        if library.name.startswith("libicudata."):
            _cut_down_icu(library)
        elif "PySide6" not in library.parts and "shiboken6" not in library.parts:  # These go out unchanged.
            _strip(library)
    _link_duplicates(libraries)


def _strip(library: Path) -> None:
    """Kept only if it loads as before: `strip` can misplace the segments of a patched library."""
    stripped = WORK / "stripped.so"
    done = subprocess.run(["strip", "--strip-unneeded", "-o", stripped, library], capture_output=True)
    if not (done.returncode or done.stderr) and _segments(stripped) == _segments(library):
        library.write_bytes(stripped.read_bytes())


def _segments(library: Path) -> list[tuple[int, str]]:
    """For each, how far its place in the file lies from its address within a page, and that address."""
    headers = subprocess.check_output(["objdump", "-p", library], text=True)
    loads = re.findall(r"LOAD off\s+(\w+) vaddr (\w+)", headers)
    return [((int(offset, 16) - int(address, 16)) % 4096, address) for offset, address in loads]


def _link_duplicates(libraries: list[Path]) -> None:
    """numpy and scipy each bring the same Fortran runtime."""
    first: dict[tuple[str, bytes], Path] = {}
    for library in (path for path in libraries if path.parent.suffix == ".libs"):
        original = first.setdefault((library.name, sha256(library.read_bytes()).digest()), library)
        if original != library:
            library.unlink()
            library.symlink_to(Path("..", original.parent.name, original.name))


def _cut_down_icu(library: Path) -> None:
    """The library is one symbol that holds an archive: a header, a table of offsets, names, then items."""
    content = library.read_bytes()
    if not (found := _ICU_HEADER.search(content)):
        return
    table_at = found.start() + struct.unpack_from("=H", content, found.start())[0]
    items = {
        name: item
        for name, item in _unpack(content[table_at:]).items()
        if not _UNUSED_ICU_DATA.fullmatch(name) or _ICU_FALLBACKS.fullmatch(name)
    }
    (WORK / "icu.dat").write_bytes(content[found.start() : table_at] + _pack(items))
    symbol = f"icudt{library.name.split('.')[2]}_dat"
    source = _ICU_ASSEMBLY.format(symbol=symbol)
    subprocess.run(["as", "--noexecstack", "-o", "icu.o"], input=source, text=True, cwd=WORK, check=True)
    subprocess.run(["ld", "-shared", "-soname", library.name, "-o", library, "icu.o"], cwd=WORK, check=True)


def _unpack(archive: bytes) -> dict[bytes, bytes]:
    (count,) = struct.unpack_from("=I", archive)
    offsets = struct.unpack_from(f"={2 * count}I", archive, 4)
    names = (archive[at : archive.index(0, at)] for at in offsets[::2])
    spans = pairwise((*offsets[1::2], len(archive)))
    return {name: archive[start:end] for name, (start, end) in zip(names, spans, strict=True)}


def _pack(items: dict[bytes, bytes]) -> bytes:
    """Items keep their padding, so aligning the first aligns them all."""
    names, names_at = b"\0".join(items) + b"\0", 4 + 8 * len(items)
    names += bytes(-(names_at + len(names)) % _ICU_ALIGNMENT)
    name_offsets = accumulate((len(name) + 1 for name in items), initial=names_at)
    item_offsets = accumulate(map(len, items.values()), initial=names_at + len(names))
    rows = [struct.pack("=2I", *row) for row in zip(name_offsets, item_offsets, strict=True)][:-1]
    return b"".join((struct.pack("=I", len(items)), *rows, names, *items.values()))
