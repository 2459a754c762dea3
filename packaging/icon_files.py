"""The logo in each system's format. All three hold PNG images."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QImageWriter

from widgets.logo import logo

_WINDOWS_SIZES_PX = (16, 24, 32, 48, 64, 256)
_MACOS_SIZES_PX = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512, b"ic10": 1024}


def png(size_px: int) -> bytes:
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(logo(size_px))
    return bytes(buffer.data().data())


def write(folder: Path) -> None:
    (folder / "gaitside.ico").write_bytes(_ico())
    (folder / "gaitside.icns").write_bytes(_icns())


def _ico() -> bytes:
    count = len(_WINDOWS_SIZES_PX)
    directory, images = struct.pack("<3H", 0, 1, count), b""
    for size_px in _WINDOWS_SIZES_PX:
        image, side, offset = png(size_px), size_px % 256, 6 + 16 * count + len(images)
        directory += struct.pack("<4B2H2I", side, side, 0, 0, 1, 32, len(image), offset)
        images += image
    return directory + images


def _icns() -> bytes:
    def block(kind: bytes, content: bytes) -> bytes:
        return kind + struct.pack(">I", 8 + len(content)) + content

    return block(b"icns", b"".join(block(kind, png(size_px)) for kind, size_px in _MACOS_SIZES_PX.items()))
