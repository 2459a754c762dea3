"""The Delsys Trigno Control Utility's EMG port: rows of 16 float32 volts. The decoder gives millivolts."""

import numpy as np

from devices.protocols.decoder import NO_SAMPLES, Block, Decoder

RATE_HZ = 2000
SLOTS = 16
COMMAND_PORT = 50040
DATA_PORT_OFFSETS = {"Avanti": 3, "Legacy": 1}
PACKET_END = b"\r\n\r\n"

_ROW_BYTES = 4 * SLOTS
_PLAUSIBLE_V = 0.1


class TrignoDecoder(Decoder):
    """Rows have no header or counter: TCP keeps them whole and in order.

    A value far beyond the sensors' ±11 mV is not EMG, and becomes NaN.
    """

    def feed(self, data: bytes) -> Block:
        stream = self._pending + data
        rows = len(stream) // _ROW_BYTES
        self._pending = stream[rows * _ROW_BYTES :]
        if not rows:
            return NO_SAMPLES
        volts = np.frombuffer(stream, "<f4", rows * SLOTS).reshape(rows, SLOTS)
        plausible = np.abs(volts) < _PLAUSIBLE_V
        if not plausible.all():
            self.skipped_bytes += 4 * int(np.count_nonzero(~plausible))
            volts = np.where(plausible, volts, np.float32("nan"))
        first, self._count = self._count + 1, self._count + rows
        return Block(np.arange(first, first + rows, dtype=np.int64), volts.astype(np.float64) * 1000)
