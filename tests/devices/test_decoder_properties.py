from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from devices.protocols import witmotion
from devices.simulators.firmware import FIRMWARE
from devices.simulators.gaits import healthy
from devices.simulators.patient import SimulatedPatient
from devices.simulators.rig import source_for, worn_device
from tests.devices.virtual import VirtualDevice
from tests.shared_data import DATA, needs_data

SAMPLES = 60
cuts = st.lists(st.floats(0, 1), max_size=30)


@cache
def stream_of(key):
    """Each sample's bytes, and a maker of decoders."""
    setup = worn_device(key, key)
    device = VirtualDevice(setup, None)
    firmware = device.emitter.firmware
    roles = [role for role in firmware.roles if role]
    values = np.zeros((SAMPLES, len(firmware.roles)))
    values[:, [bool(role) for role in firmware.roles]] = source_for(
        setup, SimulatedPatient(healthy())
    ).sample(roles, 1 + np.arange(SAMPLES) / 100)
    samples = [firmware.encode(65_510 + number, values[[number]]) for number in range(SAMPLES)]
    return [b"\n" * (key == "text") + samples[0], *samples[1:]], device.new_decoder


def decode(decoder, data, shares=()):
    edges = [0, *sorted(int(share * len(data)) for share in shares), len(data)]
    blocks = [block for first, after in pairwise(edges) if len(block := decoder.feed(data[first:after]))]
    return np.concatenate([b.counts for b in blocks]), np.concatenate([b.values for b in blocks])


@pytest.mark.parametrize("key", FIRMWARE)
@settings(max_examples=20)
@given(cuts)
def test_every_sample_decodes_however_the_bytes_are_split(key, shares):
    samples, new_decoder = stream_of(key)
    decoder = new_decoder()
    counts, values = decode(decoder, b"".join(samples), shares)
    assert counts.tolist() == list(range(SAMPLES))
    np.testing.assert_equal(values, decode(new_decoder(), b"".join(samples))[1])
    assert (decoder.skipped_bytes, decoder.lost_samples) == (0, 0)


# The Trigno's stream is TCP, which cannot lose its place; text has no check at all, and is tested apart.
@pytest.mark.parametrize("key", ["leg-unit", "jy61", "wt901", "wt901-ble", "bitalino"])
@given(first=st.integers(10, 30), ruined=st.integers(1, 10), seed=st.integers(0, 1000), shares=cuts)
def test_after_noise_a_decoder_finds_its_place_and_counts_its_loss(key, first, ruined, seed, shares):
    samples, new_decoder = stream_of(key)
    _, truth = decode(new_decoder(), b"".join(samples))
    noise = np.random.default_rng(seed).bytes(sum(map(len, samples[first : first + ruined])))
    decoder = new_decoder()

    counts, values = decode(decoder, b"".join([*samples[:first], noise, *samples[first + ruined :]]), shares)

    assert counts[-1] == SAMPLES - 1
    assert ruined <= decoder.lost_samples == SAMPLES - len(counts) <= ruined + 1
    assert decoder.skipped_bytes > 0
    np.testing.assert_equal(values, truth[counts])


@pytest.mark.parametrize("key", sorted(set(FIRMWARE) - {"trigno"}))
@settings(max_examples=30)
@given(noise=st.binary(max_size=300), place=st.floats(0.2, 0.5), dropped=st.integers(0, 30), shares=cuts)
def test_whatever_is_inserted_or_dropped_the_rest_decodes(key, noise, place, dropped, shares):
    samples, new_decoder = stream_of(key)
    data = b"".join(samples)
    at = int(place * len(data))
    counts, values = decode(new_decoder(), data[:at] + noise + data[at + dropped :], shares)
    assert (np.diff(counts) > 0).all()
    np.testing.assert_equal(values[-15:], decode(new_decoder(), data)[1][-15:])


@needs_data
@pytest.mark.parametrize(
    ("name", "new_decoder", "sample_bytes", "angles_at", "count"),
    [
        ("raw_11byte_wt901sd.TXT", witmotion.FrameDecoder, 44, 24, 2017),
        ("raw_0x61_WIT18.TXT", witmotion.PacketDecoder, 28, 14, 2197),
    ],
)
@settings(max_examples=8)
@given(piece_bytes=st.sampled_from([1, 7, 20, 4096]), shares=cuts)
def test_raw_witmotion_captures(name, new_decoder, sample_bytes, angles_at, count, piece_bytes, shares):
    data = (DATA / "formats/witmotion" / name).read_bytes()
    words = np.frombuffer(data, np.uint8).reshape(count, sample_bytes)[:, angles_at : angles_at + 6].copy()
    decoder = new_decoder()
    counts, values = decode(decoder, data, [*shares, *np.arange(0.5, len(data), piece_bytes) / len(data)])
    assert (counts.tolist(), decoder.skipped_bytes) == (list(range(count)), 0)
    np.testing.assert_array_equal(values, words.view("<i2") / 32768 * 180)
