"""Commands and replies, for devices that must be started."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from devices.links.link import DeviceError, Link

_REPLY_TIMEOUT_S = 3.0


@contextmanager
def closing_on_error(link: Link) -> Iterator[Link]:
    try:
        yield link
    except BaseException:
        link.close()
        raise


def await_reply(link: Link, pattern: bytes, otherwise: str) -> re.Match[bytes]:
    """Reads until the pattern appears; `otherwise` is the error's message if it does not."""
    received, deadline_s = b"", perf_counter() + _REPLY_TIMEOUT_S
    while not (match := re.search(pattern, received, re.DOTALL)):
        if perf_counter() > deadline_s:
            raise DeviceError(otherwise)
        received += link.read()
    return match


def discard_for(link: Link, duration_s: float) -> None:
    """Gives the device time to act on a command, and drops what it sent before it had."""
    deadline_s = perf_counter() + duration_s
    while perf_counter() < deadline_s:
        link.read()
