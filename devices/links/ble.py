"""Bluetooth Low Energy, as a stream of bytes.

bleak needs one asyncio loop that keeps running, and on Windows it must be imported and used away from the
GUI thread. One thread does both for as long as any link or scan needs it.
"""

import asyncio
import threading
from collections.abc import Coroutine
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

from devices.links.link import READ_TIMEOUT_S, DeviceError, Port

if TYPE_CHECKING:
    from bleak import BleakClient

_Result = TypeVar("_Result")

_SCAN_S = 4.0
_PATIENCE_S = 20.0
_RADIO_REMEDIES = {
    "POWERED_OFF": "Bluetooth is off. Turn it on in the system's settings.",
    "DENIED": "Gaitside may not use Bluetooth. Allow it in the system's privacy settings.",
    "NO_": "This computer has no Bluetooth Low Energy radio. Plug in an adapter.",
}


@dataclass(frozen=True)
class Characteristics:
    notify_uuid: str
    write_uuid: str


class _Radio:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0

    def acquire(self) -> None:
        with self._lock:
            if not self._users:
                self._loop = asyncio.new_event_loop()
                self.turn = asyncio.Lock()  # BlueZ refuses a second scan or connection attempt.
                self._thread = threading.Thread(target=self._loop.run_forever, name="Bluetooth", daemon=True)
                self._thread.start()
            self._users += 1

    def release(self) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._loop.call_soon_threadsafe(self._loop.stop)
                self._thread.join()
                self._loop.close()

    def run(self, work: Coroutine[Any, Any, _Result]) -> _Result:
        try:
            return asyncio.run_coroutine_threadsafe(work, self._loop).result()
        except DeviceError:
            raise
        except Exception as error:  # Each system's backend raises classes of its own.
            raise DeviceError(_remedy(error)) from error


_radio = _Radio()


def ble_devices() -> list[Port]:
    """Listens for advertisements without connecting. Blocks for a few seconds."""

    async def scan() -> list[Port]:
        from bleak import BleakScanner

        async with _radio.turn:
            found = await BleakScanner.discover(timeout=_SCAN_S)
        return [Port(device.address, device.name) for device in found if device.name]

    _radio.acquire()
    try:
        return _radio.run(scan())
    finally:
        _radio.release()


class BleLink:
    def __init__(self, address: str, characteristics: Characteristics) -> None:
        self._address = address
        self._characteristics = characteristics
        self._received: SimpleQueue[bytes] = SimpleQueue()
        _radio.acquire()
        try:
            self._client = _radio.run(self._connect())
        except DeviceError:
            _radio.release()
            raise

    def read(self) -> bytes:
        try:
            first = self._received.get(timeout=READ_TIMEOUT_S)
        except Empty:
            if self._client.is_connected:
                return b""
            raise DeviceError(f"The link to {self._address} broke. Check the battery and range.") from None
        return first + b"".join(self._received.get() for _ in range(self._received.qsize()))

    def write(self, data: bytes) -> None:
        writing = self._client.write_gatt_char(self._characteristics.write_uuid, data)
        _radio.run(asyncio.wait_for(writing, _PATIENCE_S))

    def close(self) -> None:
        with suppress(DeviceError):
            _radio.run(asyncio.wait_for(self._client.disconnect(), _PATIENCE_S))
        _radio.release()

    async def _connect(self) -> "BleakClient":
        from bleak import BleakClient, BleakScanner

        async with _radio.turn:
            device = await BleakScanner.find_device_by_address(self._address, timeout=_SCAN_S)
            if device is None:
                raise DeviceError(
                    f"{self._address} is not in sight. Switch it on, bring it closer, "
                    "and disconnect it from any phone."
                )
            client = BleakClient(device, timeout=_PATIENCE_S)
            await client.connect()
        try:
            await client.start_notify(
                self._characteristics.notify_uuid, lambda _sender, data: self._received.put(bytes(data))
            )
        except Exception:
            await client.disconnect()
            raise
        return client


def _remedy(error: Exception) -> str:
    reason = getattr(getattr(error, "reason", None), "name", "")
    known = (remedy for start, remedy in _RADIO_REMEDIES.items() if reason.startswith(start))
    cause = str(error) or type(error).__name__
    return next(known, f"Bluetooth failed ({cause}). Check that it is on, then restart the sensor.")
