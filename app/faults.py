"""Unexpected errors, on any thread: shown in the window, and logged with nothing about a patient."""

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from traceback import walk_tb
from types import TracebackType

from PySide6.QtCore import QObject, Signal

from app import __version__

LOG_NAME = "errors.log"

_MOST_LOG_BYTES = 1 << 20
_log = logging.getLogger(__name__)


class FaultWatch(QObject):
    """From `start` to `stop` it takes every error that no one caught, and every one that was logged."""

    occurred = Signal(str)
    interrupted = Signal()

    def __init__(self, folder: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._path = folder / LOG_NAME
        self._handler = _Handler(self)
        self._earlier_hooks = (sys.excepthook, threading.excepthook, sys.unraisablehook)
        self._last_trace = ""

    def start(self) -> None:
        logging.getLogger().addHandler(self._handler)
        sys.excepthook = self._take_uncaught
        threading.excepthook = lambda failure: self._take_uncaught(failure.exc_type, failure.exc_value)
        sys.unraisablehook = lambda failure: self._take_uncaught(failure.exc_type, failure.exc_value)

    def stop(self) -> None:
        logging.getLogger().removeHandler(self._handler)
        sys.excepthook, threading.excepthook, sys.unraisablehook = self._earlier_hooks

    def report(self, error: BaseException) -> None:
        trace = "\n".join(_trace_lines(error))
        if trace != self._last_trace:  # A timer can fail thirty times a second.
            self._last_trace = trace
            self._append(
                f"{datetime.now():%Y-%m-%d %H:%M:%S} Gaitside {__version__} {sys.platform}\n{trace}\n\n"
            )
        message = self.tr(
            "Something unexpected went wrong ({error}). What was saved is safe. "
            "If it happens again, report it with {path}, which names no patient."
        )
        self.occurred.emit(message.format(error=repr(error)[:200], path=self._path))

    def _take_uncaught(
        self, _kind: type[BaseException], error: BaseException | None, _trace: TracebackType | None = None
    ) -> None:
        if isinstance(error, KeyboardInterrupt):
            self.interrupted.emit()
        elif error is not None:
            _log.error("Uncaught", exc_info=error)

    def _append(self, entry: str) -> None:
        if sys.stderr:
            print(entry, end="", file=sys.stderr)
        with suppress(OSError):
            if self._path.exists() and self._path.stat().st_size > _MOST_LOG_BYTES:
                self._path.replace(self._path.with_suffix(".old.log"))
            with self._path.open("a", encoding="utf-8") as log:
                log.write(entry)


class _Handler(logging.Handler):
    def __init__(self, watch: FaultWatch) -> None:
        super().__init__(logging.ERROR)
        self._watch = watch

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info and record.exc_info[1]:
            self._watch.report(record.exc_info[1])


def _trace_lines(error: BaseException | None) -> Iterator[str]:
    """Only kinds of error and places in the code, since a message could name a patient."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield f"{type(error).__module__}.{type(error).__qualname__}"
        for frame, line in walk_tb(error.__traceback__):
            yield f"  {frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_qualname}"
        error = error.__cause__ or error.__context__
