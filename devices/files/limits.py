"""How large a file may be. Readers ask here before they take memory.

Two hours of a full set-up (16 muscles at 2 kHz, and 32 other channels) are about 260 million samples, and
under 7 GB as text.
"""

from pathlib import Path

from algorithms.errors import BadInput

MOST_BYTES = 16_000_000_000
MOST_SAMPLES = 1_000_000_000
"""Of all channels together."""
MOST_CHANNELS = 10_000
LONGEST_LINE = 1_000_000
"""In characters."""
MOST_WORKBOOK_BYTES = 2_000_000_000
"""Unpacked."""
MOST_CELL_TABLE_BYTES = 200_000_000
"""For a table of scores or statistics, whose cells are all held as text."""


def require_size(path: Path, most_bytes: int = MOST_BYTES) -> int:
    """The size in bytes of a file that exists, is not empty and is not too large."""
    try:
        size, is_file = path.stat().st_size, path.is_file()
    except OSError as error:
        raise unreadable(path, error) from error
    if path.is_dir():
        raise BadInput(f"{path} cannot be read: it is a folder. Name a file in it.")
    if is_file and not size:
        raise BadInput(f"{path.name} is empty. Export it again.")
    if size > most_bytes:
        raise BadInput(
            f"{path.name} is too large: {size / 1e6:,.0f} MB, and the limit is {most_bytes / 1e6:,.0f} MB. "
            "Export it in parts."
        )
    return size


def require_channels(count: int, source: str) -> None:
    if count > MOST_CHANNELS:
        raise BadInput(
            f"{source} has {count:,} channels or columns; the limit is {MOST_CHANNELS:,}. "
            "Export only those that are needed."
        )


def require_samples(count: float, source: str) -> None:
    if count > MOST_SAMPLES:
        raise BadInput(
            f"{source} holds {count:,.0f} samples; the limit is {MOST_SAMPLES:,}. Export it in parts."
        )


def require_line_length(length: int, line_number: int, source: str) -> None:
    if length > LONGEST_LINE:
        raise BadInput(
            f"Line {line_number} of {source} is longer than the limit of {LONGEST_LINE:,} characters. "
            "Export it as a table with a row for each sample."
        )


def unreadable(path: Path, error: OSError) -> BadInput:
    return BadInput(f"{path} cannot be read: {error.strerror}. Check the name and its permissions.")


def beyond_memory(path: Path) -> BadInput:
    return BadInput(f"{path.name} is too large for this computer's memory. Export it in parts.")
