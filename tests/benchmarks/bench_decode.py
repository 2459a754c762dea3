"""Decoding a full load, in the pieces that arrive every 10 ms, as a multiple of real time."""

from time import process_time

import numpy as np

from devices.live.feed import Feed
from tests.devices.full_load import full_load

_DURATION_S = 30
_READ_EVERY_S = 0.01


def run():
    times_s = np.arange(0, _DURATION_S, _READ_EVERY_S).tolist()
    streams = [
        (device, [(data, time_s) for time_s in times_s if (data := device.emitter.bytes_until(time_s))])
        for device in full_load()
    ]
    return {
        "ratio": _DURATION_S / min(_cpu_s(streams, stamping=False) for _ in range(5)),
        "ratio_with_stamping_and_buffering": _DURATION_S
        / min(_cpu_s(streams, stamping=True) for _ in range(5)),
    }


def _cpu_s(streams, *, stamping):
    began_s = process_time()
    for device, pieces in streams:
        decoder, feed = device.new_decoder(), Feed(device.feed.driver, device.feed.setup)
        for data, arrival_s in pieces:
            block = decoder.feed(data)
            if stamping and len(block):
                feed.accept(block, arrival_s)
        assert decoder.skipped_bytes == decoder.lost_samples == 0
    return process_time() - began_s
