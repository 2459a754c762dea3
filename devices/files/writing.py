"""Writing a file so that it appears whole or not at all."""

from contextlib import suppress
from pathlib import Path

from algorithms.errors import BadInput


def write_whole(path: Path, content: bytes, *, may_replace: bytes = b"") -> None:
    """An existing file is replaced only if it is empty or begins with `may_replace`.

    That keeps a slip of the hand from turning a recording into a report.
    """
    unfinished = path.parent / f"{path.name}.part"
    try:
        if path.is_file():
            with path.open("rb") as existing:
                if existing.read(len(may_replace)) not in (b"", may_replace):
                    raise BadInput(
                        f"{path} is another kind of file, so it was left alone. Choose another name."
                    )
        unfinished.write_bytes(content)
        unfinished.replace(path)
    except OSError as error:
        with suppress(OSError):
            unfinished.unlink()
        raise BadInput(
            f"{path} cannot be written: {error.strerror}. Close it if it is open, or choose another place."
        ) from error
