"""16 EMG at 2 kHz, ECG and PPG at 1 kHz, and 6 angles and 8 pressures at 100 Hz."""

import numpy as np

from app.services.recorder import Recorder
from devices.simulators.gaits import healthy
from devices.simulators.patient import SimulatedPatient
from devices.simulators.rig import DEMO_DEVICES, source_for, worn_device
from tests.devices.virtual import VirtualClock, VirtualDevice

WARM_UP_S = 2.0
LOOP_S = 6
_BETWEEN_SAMPLES_S = 0.00025  # Of every device, so that which samples belong is beyond doubt.


class _Looped:
    """A few seconds of a source, over and over, since making the signals costs more than recording them."""

    def __init__(self, source, rate_hz):
        self._source, self._rate_hz, self._loop = source, rate_hz, None

    def sample(self, roles, times_s):
        if self._loop is None:
            self._loop = self._source.sample(roles, np.arange(LOOP_S * self._rate_hz) / self._rate_hz)
        return self._loop[np.rint(times_s * self._rate_hz).astype(int) % len(self._loop)]


def full_load():
    patient = SimulatedPatient(healthy())
    rates_hz = {"bitalino": 1000, "trigno": 2000}
    setups = [worn_device(*device) for device in DEMO_DEVICES]
    return [VirtualDevice(s, _Looped(source_for(s, patient), rates_hz.get(s.driver, 100))) for s in setups]


def record_full_load(clinic, visit_id, duration_s, step_s, after_each_step=lambda _elapsed_s: None):
    """Bytes to database as fast as they go. Gives the recording's id, and the devices."""
    clock, devices = VirtualClock(), full_load()

    def advance_to(time_s):
        clock.time_s = time_s
        for device in devices:
            # Each piece arrives as its last sample is taken, however long the step.
            emitter, firmware = device.emitter, device.emitter.firmware
            data = emitter.bytes_until(time_s)
            device.deliver(data, emitter.next_packet_s - firmware.samples_a_packet / firmware.rate_hz)

    for time_s in np.linspace(0, WARM_UP_S, 201):
        advance_to(time_s)
    clock.time_s += _BETWEEN_SAMPLES_S
    recorder = Recorder(clinic, visit_id, [device.feed for device in devices], clock)
    for step in range(1, round(duration_s / step_s) + 1):
        advance_to(WARM_UP_S + step * step_s)
        recorder.flush()
        after_each_step(step * step_s)
    clock.time_s += _BETWEEN_SAMPLES_S
    recorder.pause()
    advance_to(clock.time_s + 0.05)
    return recorder.stop(), devices
