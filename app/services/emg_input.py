"""Live EMG as a pointing device: the newest levels, what they mean, and whether they can be trusted."""

from collections.abc import Sequence
from math import inf, isfinite, nan

import numpy as np

from algorithms.pointing.calibration import Calibration
from algorithms.pointing.control import Controller, Intent
from algorithms.pointing.envelope import samples_needed, window_levels
from algorithms.pointing.settings import ControlSettings, muscle_name
from algorithms.recording import Channel
from app.services.live import LiveSession

_STALE_S = 0.25
_READ_S = _STALE_S + 0.2
_LOST_AFTER_S = 0.15
_LONGEST_STEP_S = 0.05


class LiveLevels:
    """Never waits. A level is NaN while its channel is late, missing, flat, clipped or humming."""

    def __init__(self, session: LiveSession, roles: Sequence[str], calibration: Calibration) -> None:
        """The calibration may lack muscles, as it does while it is being made."""
        self.newest_s = -inf
        """The end of the newest sample that has been used."""
        self._session = session
        self._calibration = calibration
        self._levels = dict.fromkeys(roles, nan)
        self._ends_s = dict.fromkeys(roles, -inf)

    def read(self) -> dict[str, float]:
        now_s = self._session.now_s()
        fresh: dict[float, dict[str, Channel]] = {}
        for role in self._levels:
            channel = self._session.signals.latest(role, _READ_S)
            if channel is None or now_s - channel.end_s > _STALE_S:
                self._levels[role] = nan
            elif channel.end_s != self._ends_s[role]:
                self._ends_s[role] = self.newest_s = channel.end_s
                fresh.setdefault(channel.rate_hz, {})[role] = channel
        for rate_hz, channels in fresh.items():
            self._measure(rate_hz, channels)
        return dict(self._levels)

    def _measure(self, rate_hz: float, channels: dict[str, Channel]) -> None:
        ranges, reject_heartbeat = self._calibration.muscles, self._calibration.options.reject_heartbeat
        length = samples_needed(rate_hz, reject_heartbeat=reject_heartbeat)
        windows = np.full((len(channels), length), nan)
        for window, channel in zip(windows, channels.values(), strict=True):
            newest = channel.samples[-length:]
            window[length - len(newest) :] = newest
        quiet = np.array([ranges[role].release if role in ranges else inf for role in channels])
        levels = window_levels(windows, rate_hz, reject_heartbeat=reject_heartbeat, quiet=quiet)
        self._levels.update(zip(channels, levels.tolist(), strict=True))


class EmgInput:
    """Poll it every few milliseconds, from one thread."""

    def __init__(self, session: LiveSession, settings: ControlSettings, calibration: Calibration) -> None:
        self.settings = settings
        self.calibration = calibration
        self.source = LiveLevels(session, settings.roles, calibration)
        self.levels: dict[str, float] = {}
        self.lost: list[str] = []
        """The muscles, in words, whose signal has failed for longer than a blink."""
        self._session = session
        self.controller = Controller(settings, calibration)
        self._polled_s = self._sound_s = session.now_s()

    def poll(self) -> tuple[Intent, tuple[float, float]]:
        """The intent, and how far it has moved the cursor since the last poll."""
        self.levels, now_s = self.source.read(), self._session.now_s()
        # After a stall the cursor must not leap.
        step_s, self._polled_s = min(now_s - self._polled_s, _LONGEST_STEP_S), now_s
        failing = [role for role, level in self.levels.items() if not isfinite(level)]
        if not failing:
            self._sound_s = now_s
        self.lost = list(map(muscle_name, failing)) if now_s - self._sound_s > _LOST_AFTER_S else []
        intent = self.controller.step(self.levels, now_s)
        return intent, (intent.velocity_px_s[0] * step_s, intent.velocity_px_s[1] * step_s)
