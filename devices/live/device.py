"""The thread that keeps one device connected and its feed filled."""

import logging
import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from enum import StrEnum

from devices.drivers.driver import Connection, Driver
from devices.links.link import DeviceError, LinkKind
from devices.live.feed import Feed
from devices.setup import DeviceSetup

_FIRST_SAMPLE_TIMEOUT_S = 4.0  # Opening its port restarts an Arduino.
_SILENCE_TIMEOUT_S = 1.5
_RETRY_S = 0.5
_READ_PAUSE_S = 0.002  # Without it a serial port is read a few bytes at a time.
_GARBLED_BYTES = 100
_RATE_OPTION = "rate_hz"
_LEAST_RATE_SHARE = 0.95

_log = logging.getLogger(__name__)


class DeviceState(StrEnum):
    CONNECTING = "connecting"
    STREAMING = "streaming"
    STALE = "stale"
    """Connected, but nothing has come for nearly a second."""
    RECONNECTING = "reconnecting"
    """The last attempt failed or the link broke; `DeviceStatus.problem` says why."""


@dataclass(frozen=True)
class DeviceStatus:
    name: str
    state: DeviceState
    rate_hz: float | None
    """As measured against this computer's clock."""
    loss_percent: float | None
    """Since the device was first connected."""
    battery_percent: float | None
    problem: str | None
    """The cause and what to try."""


class LiveDevice:
    """Connects, and reconnects for as long as it is not stopped. Only `join` ever waits."""

    def __init__(
        self,
        driver: Driver,
        setup: DeviceSetup,
        now_s: Callable[[], float],
        after: Sequence["LiveDevice"] = (),
    ) -> None:
        """`after` are stopped devices that may still hold the port."""
        self.feed = Feed(driver, setup)
        self._now_s = now_s
        self._after = list(after)
        self._problem: str | None = None
        self._battery_percent: float | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"Device {setup.name}", daemon=True)
        self._thread.start()

    def status(self) -> DeviceStatus:
        feed, problem = self.feed, self._problem
        if problem:
            state = DeviceState.RECONNECTING
        elif feed.rate_hz is None:
            state = DeviceState.CONNECTING
        else:
            state = DeviceState.STALE if feed.is_stale(self._now_s()) else DeviceState.STREAMING
        problem = problem or self._rate_deficit()
        return DeviceStatus(
            feed.setup.name, state, feed.rate_hz, feed.loss_percent, self._battery_percent, problem
        )

    def stop(self) -> None:
        self._stopping.set()

    def join(self) -> None:
        self._thread.join()

    @property
    def has_ended(self) -> bool:
        return not self._thread.is_alive()

    def _run(self) -> None:
        while self._after:
            self._after.pop().join()
        while not self._stopping.is_set():
            try:
                with closing(self.feed.driver.connect(self.feed.setup)) as connection:
                    self._stream(connection)
            except DeviceError as error:
                self._problem = str(error)
            except Exception as error:  # A fault in a driver must not end the thread, and so the recording.
                _log.exception("The driver of %s failed", self.feed.setup.name)
                self._problem = f"The driver failed ({error!r}). Restart the device, and report this."
            self.feed.disconnect()
            self._stopping.wait(_RETRY_S)

    def _stream(self, connection: Connection) -> None:
        deadline_s, skipped_before = self._now_s() + _FIRST_SAMPLE_TIMEOUT_S, 0
        ended_s = self.feed.end_s
        while not self._stopping.wait(_READ_PAUSE_S):
            block = connection.read()
            now_s = self._now_s()
            if len(block):
                self.feed.accept(block, now_s)
                deadline_s, skipped_before = now_s + _SILENCE_TIMEOUT_S, connection.skipped_bytes
                self._battery_percent = connection.battery_percent
                if self._problem and self.feed.end_s != ended_s:
                    self._problem = None
            elif now_s > deadline_s:
                raise DeviceError(self._explain_silence(connection.skipped_bytes - skipped_before))

    def _explain_silence(self, skipped_bytes: int) -> str:
        setup = self.feed.setup
        if skipped_bytes < _GARBLED_BYTES:
            return f"{setup.name} sends nothing. Check that it is switched on, charged and in range."
        baud = f"its baud rate (now {setup.baud}) and " if setup.link is LinkKind.SERIAL else ""
        return f"{setup.name} sends data that cannot be read. Check {baud}that the right model is chosen."

    def _rate_deficit(self) -> str | None:
        """On a device with no counter, steady loss shows in no other way."""
        feed = self.feed
        chosen = (option.chosen(feed.setup) for option in feed.driver.options if option.key == _RATE_OPTION)
        asked = next(chosen, "")
        if asked.isdecimal() and feed.rate_hz and feed.rate_hz < _LEAST_RATE_SHARE * int(asked):
            return (
                f"{feed.setup.name} delivers {feed.rate_hz:.0f} of {asked} samples a second. "
                "Restart it, bring it closer or choose a lower rate."
            )
        return None
