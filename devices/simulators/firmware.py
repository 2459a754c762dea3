"""What each device sends, and how it answers commands. No I/O and no clock."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from struct import pack

import numpy as np

from algorithms.recording import Floats
from devices.protocols import bitalino, leg_unit, trigno, witmotion
from devices.protocols.film import FilmCalibration

FILM = FilmCalibration(newtons_at_1_kohm=180.0, exponent=1.25)
"""How the simulated film sensors respond."""

_BATTERY_PERCENT = 75


class Firmware(ABC):
    rate_hz: float = 100.0
    samples_a_packet = 1
    port_offsets: tuple[int, ...] = ()
    """For a TCP server: its command port and its data port, counted from the first."""
    greeting = b""

    def __init__(self, roles: Sequence[str | None]) -> None:
        self.roles = roles
        """What each input is attached to."""
        self.streaming = True
        self.starts = 0
        """Rises whenever the device begins to count its samples afresh."""

    def power_on(self) -> None:
        self.starts += 1

    def receive(self, data: bytes) -> bytes:
        """Acts on commands, and gives the reply."""
        return b""

    @abstractmethod
    def encode(self, first_sample: int, values: Floats) -> bytes:
        """A row for each sample and a column for each input, in the units of the simulated patient."""


class LegUnitFirmware(Firmware):
    rate_hz = leg_unit.RATE_HZ
    samples_a_packet = 2

    def encode(self, first_sample: int, values: Floats) -> bytes:
        centidegrees = np.rint(100 * values[:, :2])
        millisiemens = (np.maximum(values[:, 2:], 0) / FILM.newtons_at_1_kohm) ** (1 / FILM.exponent)
        ohms = np.minimum(np.rint(1000 / np.maximum(millisiemens, 1e-9)), leg_unit.OPEN_CIRCUIT)
        frames = (
            leg_unit.Frame._make((number % 2**16, number * 10_000 % 2**32, *row, _BATTERY_PERCENT))
            for number, row in enumerate(
                np.hstack((centidegrees, ohms)).astype(np.int64).tolist(), first_sample
            )
        )
        return b"".join(map(leg_unit.encode, frames))


class Jy61Firmware(Firmware):
    _frame_types: tuple[int, ...] = (witmotion.ACCELERATION, witmotion.ANGULAR_RATE, witmotion.ANGLES)

    def encode(self, first_sample: int, values: Floats) -> bytes:
        frames = []
        for acceleration, angles in _witmotion_words(values):
            words = {witmotion.ACCELERATION: acceleration, witmotion.ANGLES: angles}
            for kind in self._frame_types:
                body = pack("<BB4h", witmotion.HEADER, kind, *words.get(kind, (0, 0, 0)), 0)
                frames.append(body + bytes((sum(body) & 0xFF,)))
        return b"".join(frames)


class Wt901Firmware(Jy61Firmware):
    rate_hz = 10.0
    _frame_types = (*Jy61Firmware._frame_types, witmotion.MAGNETIC_FIELD)
    _unlocked = False
    _commands = b""

    def receive(self, data: bytes) -> bytes:
        self._commands += data
        reply = b""
        while len(self._commands) >= len(witmotion.UNLOCK):
            command, self._commands = self._commands[:5], self._commands[5:]
            reply += self._obey(command)
        return reply

    def _obey(self, command: bytes) -> bytes:
        self._unlocked |= command == witmotion.UNLOCK
        for rate_hz, code in witmotion.RATE_CODES.items():
            if self._unlocked and command == witmotion.command(witmotion.RATE_REGISTER, code):
                self.rate_hz = rate_hz
                self.starts += 1
        return b""


class Wt901BleFirmware(Wt901Firmware):
    def encode(self, first_sample: int, values: Floats) -> bytes:
        return b"".join(
            witmotion.DATA_PACKET + pack("<9h", *acceleration, 0, 0, 0, *angles)
            for acceleration, angles in _witmotion_words(values)
        )

    def _obey(self, command: bytes) -> bytes:
        if command == witmotion.command(witmotion.READ_REGISTER, witmotion.BATTERY_REGISTER):
            return witmotion.REGISTER_PACKET + pack("<Hh14x", witmotion.BATTERY_REGISTER, 387)
        return super()._obey(command)


def _witmotion_words(roll_pitch_deg: Floats) -> list[list[list[int]]]:
    roll, pitch = np.radians(roll_pitch_deg).T
    gravity_g = np.column_stack((-np.sin(pitch), np.sin(roll) * np.cos(pitch), np.cos(roll) * np.cos(pitch)))
    angles_deg = np.column_stack((roll_pitch_deg, np.zeros(len(roll))))
    words = np.rint(32768 * np.stack((gravity_g / 16, angles_deg / 180), axis=1)).astype(np.int64)
    return list(words.astype(np.int16).tolist())


class TextFirmware(Firmware):
    def encode(self, first_sample: int, values: Floats) -> bytes:
        attached = values[:, [role is not None for role in self.roles]]
        return "".join(",".join(f"{value:.2f}" for value in row) + "\r\n" for row in attached).encode()


class BitalinoFirmware(Firmware):
    rate_hz = bitalino.RATE_HZ
    samples_a_packet = 20

    def power_on(self) -> None:
        self.streaming = False
        self._enabled: list[int] = []

    def receive(self, data: bytes) -> bytes:
        return b"".join(self._obey(bytes((byte,))) for byte in data)

    def encode(self, first_sample: int, values: Floats) -> bytes:
        shares = values[:, self._enabled] * [_share_of_range(self.roles[index]) for index in self._enabled]
        counts = np.rint((shares + 0.5) * bitalino.FULL_SCALE).clip(0, bitalino.FULL_SCALE - 1)
        return bitalino.encode(first_sample, counts.astype(np.int64))

    def _obey(self, command: bytes) -> bytes:
        if command in (bitalino.STOP, b"\0"):
            self.streaming = False
        elif self.streaming:
            pass
        elif command == bitalino.VERSION:
            return b"BITalino_v5.2\n"
        elif command == bitalino.STATE:
            state = np.frombuffer(pack("<12xH3x", 618), np.uint8)
            return state[:-1].tobytes() + bitalino.remainders(state[np.newaxis]).tobytes()
        elif command[0] & 0x3F == 3:
            self.rate_hz = 10 ** (command[0] >> 6)
        elif command[0] & 3 == 1:
            self._enabled = [index for index in range(bitalino.INPUTS) if command[0] & 4 << index]
            self.streaming = bool(self._enabled)
            self.starts += 1
        return b""


def _share_of_range(role: str | None) -> float:
    gain = bitalino.ECG_GAIN if role == "ecg" else bitalino.EMG_GAIN
    return 0.3 if role == "ppg" else gain / bitalino.SUPPLY_MV


class TrignoFirmware(Firmware):
    rate_hz = trigno.RATE_HZ
    samples_a_packet = 27
    port_offsets = (0, trigno.DATA_PORT_OFFSETS["Avanti"])
    greeting = b"Delsys Trigno System Digital Protocol Version 3.6.0 (simulated)" + trigno.PACKET_END

    def power_on(self) -> None:
        self.streaming = False
        self._commands = b""

    def receive(self, data: bytes) -> bytes:
        *packets, self._commands = (self._commands + data).split(trigno.PACKET_END)
        commands = (command for packet in packets for command in packet.splitlines())
        return b"".join(self._obey(command) + trigno.PACKET_END for command in commands)

    def encode(self, first_sample: int, values: Floats) -> bytes:
        return (values / 1000).clip(-0.011, 0.011).astype("<f4").tobytes()

    def _obey(self, command: bytes) -> bytes:
        if command in (b"STOP", b"QUIT"):
            self.streaming = False
        elif command not in (b"START", b"ENDIAN LITTLE", b"BACKWARDS COMPATIBILITY ON", b"UPSAMPLE ON"):
            return b"INVALID COMMAND"
        elif self.streaming:
            return b"CANNOT COMPLETE"
        elif command == b"START":
            self.streaming = True
            self.starts += 1
        return b"OK"


FIRMWARE: dict[str, type[Firmware]] = {
    "leg-unit": LegUnitFirmware,
    "jy61": Jy61Firmware,
    "wt901": Wt901Firmware,
    "wt901-ble": Wt901BleFirmware,
    "bitalino": BitalinoFirmware,
    "trigno": TrignoFirmware,
    "text": TextFirmware,
}
"""By driver key."""
