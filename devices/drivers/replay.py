"""A recording played as if its devices were connected, round and round."""

from collections import defaultdict
from time import perf_counter, sleep

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Channel, Recording
from devices.drivers.driver import Driver, Input, Timing
from devices.links.link import SIMULATOR_MARK, LinkKind
from devices.protocols.decoder import Block
from devices.setup import DeviceSetup

_TICK_S = 0.01
_PRESET = "As recorded"


def replay_devices(recording: Recording) -> list[tuple[Driver, DeviceSetup]]:
    """One device for each of the recording's clocks. They count as simulated: nobody is being measured."""
    by_clock: dict[tuple[float, float], list[Channel]] = defaultdict(list)
    for role in dict.fromkeys(channel.role for channel in recording.channels if channel.role):
        if (channel := recording.channel(role)) and len(channel.samples):
            by_clock[channel.rate_hz, channel.start_s].append(channel)
    if not by_clock:
        raise BadInput("The recording has no channel with a role. Give its columns roles, then replay it.")
    began_s = perf_counter()
    drivers = [_driver(channels, recording, began_s) for channels in by_clock.values()]
    return [
        (driver, driver.setup(f"Replay {number}", SIMULATOR_MARK, _PRESET))
        for number, driver in enumerate(drivers, 1)
    ]


def _driver(channels: list[Channel], recording: Recording, began_s: float) -> Driver:
    roles = [str(channel.role) for channel in channels]
    return Driver(
        key="replay",
        title="Replay",
        advice=f"Plays {recording.source or 'a recording'} again.",
        links=(LinkKind.SERIAL,),
        inputs=tuple(
            Input(role, (role,), channel.unit) for role, channel in zip(roles, channels, strict=True)
        ),
        timing=Timing(channels[0].rate_hz, unseen_loss_s=np.inf),
        connect=lambda _setup: _Player(channels, recording, began_s),
        presets={_PRESET: {role: role for role in roles}},
    )


class _Player:
    skipped_bytes = 0
    battery_percent = None

    def __init__(self, channels: list[Channel], recording: Recording, began_s: float) -> None:
        self._channels = channels
        self._rate_hz = channels[0].rate_hz
        self._first_sample_s = began_s + channels[0].start_s - recording.start_s
        self._samples_a_lap = recording.duration_s * self._rate_hz
        self._next = self._due()

    def read(self) -> Block:
        sleep(_TICK_S)
        counts = np.arange(self._next, self._due(), dtype=np.int64)
        self._next += len(counts)
        # Laps are a whole recording long on every clock, so that the devices stay together.
        positions = ((counts + 0.5) % self._samples_a_lap).astype(np.intp)
        values = np.full((len(counts), len(self._channels)), np.nan)
        for column, channel in enumerate(self._channels):
            recorded = positions < len(channel.samples)
            values[recorded, column] = channel.samples[positions[recorded]]
        return Block(counts, values)

    def close(self) -> None:
        """There is nothing to release."""

    def _due(self) -> int:
        return int((perf_counter() - self._first_sample_s) * self._rate_hz // 1) + 1
