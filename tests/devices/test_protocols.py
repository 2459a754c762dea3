"""Known answers. The WitMotion frames are from public captures: a Unity script's comment, an HWT905 write-up
and ElettraSciComp/witmotion_IMU_ros. The BITalino frames were checked against the maker's decoder."""

import re
from pathlib import Path

import numpy as np
import pytest
from cobs import cobs

from algorithms.errors import BadInput
from devices.protocols import bitalino, leg_unit, witmotion
from devices.protocols.film import FilmCalibration, fit_film
from devices.protocols.text_lines import TextDecoder
from devices.protocols.trigno import TrignoDecoder

BLE_PACKET = bytes.fromhex("55 61 0A 00 25 00 16 08 DE FF 07 00 00 00 D5 80 20 FF D0 D9")
LEG_FRAME = leg_unit.Frame(258, 2_580_000, 2050, -1025, 2000, 10_000, 50_000, leg_unit.OPEN_CIRCUIT, 80)


@pytest.mark.parametrize(
    ("frame", "values"),
    [
        ("55 51 F0 FF 18 00 FE 07 3E FA EA", (-0.0078, 0.0117, 0.9990)),
        ("55 52 00 00 00 00 00 00 3E FA DF", (0, 0, 0)),
        ("55 53 83 00 49 00 73 C1 3E FA E0", (0.720, 0.401, -87.962)),
        ("55 53 04 0C E1 FF 6F F2 CC 46 0B", (16.897, -0.170, -19.078)),
        ("55 59 23 83 84 ED 5F 03 F1 14 2C", (-0.9755, -0.1444, 0.0263, 0.1636)),
    ],
)
def test_published_witmotion_frames(frame, values):
    frame, decoder = bytes.fromhex(frame), witmotion.FrameDecoder()
    assert witmotion.frame_values(frame) == pytest.approx(values, abs=6e-4)
    angles = decoder.feed(frame).values.ravel()
    assert angles == pytest.approx(values if frame[1] == witmotion.ANGLES else (), abs=6e-4)
    assert decoder.skipped_bytes == 0


def test_the_published_witmotion_packet():
    values = (0.0049, 0.0181, 1.0107, -2.075, 0.427, 0, -178.830, -1.230, -53.701)
    assert witmotion.packet_values(BLE_PACKET) == pytest.approx(values, abs=6e-4)
    assert witmotion.PacketDecoder().feed(BLE_PACKET * 5).values == pytest.approx(
        np.tile(values[6:], (5, 1)), abs=6e-4
    )


@pytest.mark.parametrize("clock_bytes", [0, 8])
@pytest.mark.parametrize(("centivolts", "percent"), [(410, 100), (379, 50), (370, 20), (330, 0)])
def test_a_battery_reply_among_packets(clock_bytes, centivolts, percent):
    packet, decoder = BLE_PACKET + bytes(clock_bytes), witmotion.PacketDecoder()
    reply = b"\x55\x71\x64\x00" + centivolts.to_bytes(2, "little") + bytes(14)
    assert decoder.feed(packet * 4 + reply + packet).counts.tolist() == [0, 1, 2, 3, 4]
    assert (decoder.battery_percent, decoder.skipped_bytes) == (pytest.approx(percent), 0)


@pytest.mark.parametrize(
    ("frame", "counts"),
    [
        ("04 CA 17", [641]),
        ("2C F1 8A 54", [700, 300]),
        ("00 80 00 FC 0F F1", [1023, 0, 512]),
        ("00 19 4B C8 90 51 79", [100, 200, 300, 400]),
        ("40 41 C0 00 02 04 C0 32", [1, 2, 3, 4, 5 * 16]),
        ("7F 88 3E C0 00 01 A8 9A", [512, 256, 768, 1000, 33 * 16, 63 * 16]),
    ],
)
def test_published_bitalino_frames(frame, counts):
    frame, decoder = bytes.fromhex(frame), bitalino.BitalinoDecoder(range(len(counts)))
    followers = bitalino.encode((frame[-1] >> 4) + 1, np.array([counts] * 3))
    block = decoder.feed(frame + followers)
    assert block.values[:, : len(counts)].tolist() == [counts] * 4
    assert np.isnan(block.values[:, len(counts) :]).all()


def test_bitalino_start_commands():
    assert [bitalino.start_command(inputs).hex() for inputs in ([0], [0, 1], range(6))] == ["05", "0d", "fd"]


def test_zero_bytes_pass_the_bitalino_crc_but_are_not_samples():
    assert len(bitalino.BitalinoDecoder([0, 1]).feed(bytes(400))) == 0


def test_a_leg_unit_frame():
    decoder = leg_unit.LegUnitDecoder()
    assert decoder.feed(leg_unit.encode(LEG_FRAME)).values.tolist() == [[20.5, -10.25, 500, 100, 20, 0]]
    assert decoder.battery_percent == 80


def test_the_manuals_worked_frame_is_what_goes_on_the_wire():
    manual = (Path(__file__).parents[2] / "docs/leg-unit.md").read_text(encoding="utf-8")
    message, wire = map(bytes.fromhex, re.findall(r"^(?:Message|On the wire): +(.+)$", manual, re.MULTILINE))
    assert wire == leg_unit.encode(LEG_FRAME) == cobs.encode(message) + b"\0"


def test_a_leg_units_failed_sensors_give_no_number():
    frame = LEG_FRAME._replace(thigh_centidegrees=leg_unit.NO_ANGLE, heel_ohms=0, battery_percent=255)
    decoder = leg_unit.LegUnitDecoder()
    assert np.isnan(decoder.feed(leg_unit.encode(frame)).values[0]).tolist() == [1, 0, 1, 0, 0, 0]
    assert decoder.battery_percent is None


@pytest.mark.parametrize(
    ("first", "second", "counts"),
    [
        ((65_535, 2**32 - 1), (0, 9_999), [0, 1]),
        ((65_534, 0), (3, 50_000), [0, 5]),
        ((7, 0), (8, 65_537 * 10_000), [0, 65_537]),
        ((7, 70_000), (7, 70_000), [0]),
        ((5000, 50_000_000), (0, 123_456), [0, 2]),
    ],
    ids=["both wrap", "loss over the wrap", "a whole lap lost", "repeated", "restarted"],
)
def test_a_leg_units_counter_is_checked_against_its_clock(first, second, counts):
    frames = (LEG_FRAME._replace(counter=counter, clock_us=clock_us) for counter, clock_us in (first, second))
    assert leg_unit.LegUnitDecoder().feed(b"".join(map(leg_unit.encode, frames))).counts.tolist() == counts


@pytest.mark.parametrize("line", [b"1.5,-2\r\n", b"1.5; -2;\n", b" 1.5\t-2\r", b"hip:1.5,knee2: -2e0\n"])
def test_text_in_the_usual_styles(line):
    block = TextDecoder().feed(b"5,-2\n" + b"Ready\n" + line * 3 + b"Battery 3.7\n" + line)
    assert (block.counts.tolist(), block.values[:, :2].tolist()) == ([0, 1, 2, 3], [[1.5, -2]] * 4)
    assert np.isnan(block.values[:, 2:]).all()


def test_a_damaged_line_is_a_lost_sample():
    decoder = TextDecoder()
    block = decoder.feed(b"\n" + b"1,2\n" * 3 + b"1\xff2\n" + b"1,2,1,2\n" + b"inf,2\n")
    assert (block.counts.tolist(), decoder.lost_samples) == ([0, 1, 2, 6], 3)
    assert np.isnan(block.values[-1, 0])


def test_trigno_volts_become_millivolts_and_nonsense_becomes_nan():
    volts = np.array([0.001, -0.011, 3e20, np.nan] + [0] * 12, "<f4")
    np.testing.assert_allclose(
        TrignoDecoder().feed(volts.tobytes()).values[0, :5], [1, -11, np.nan, np.nan, 0], 1e-6
    )


def test_a_film_calibration_predicts_a_load_that_it_has_not_seen():
    truth = FilmCalibration(150, 1.3)
    conductances = np.array([100.0, 300, 700, 1500])
    fitted = fit_film(conductances * [1.02, 0.98, 1.01, 0.99], truth.force_n(conductances))
    assert fitted.force_n(np.array([0.0, 500])) == pytest.approx(
        truth.force_n(np.array([0.0, 500])), rel=0.02
    )
    assert 1 < fitted.worst_error_percent < 5


@pytest.mark.parametrize(
    ("conductances", "loads_n", "cause"),
    [
        ([100, 200, 200], [10, 20, 20], "3 or more different"),
        ([0, 200, 300], [10, 20, 30], "make the sensor respond"),
        ([100, 110, 120], [10, 11, 12], "too alike"),
        ([300, 200, 100], [10, 20, 30], "do not rise"),
        ([100, 100, 100], [10, 20, 30], "do not rise"),
        ([100, 500, 400, 800], [10, 20, 40, 80], "off the curve"),
    ],
)
def test_loads_that_cannot_calibrate_a_film_are_refused(conductances, loads_n, cause):
    with pytest.raises(BadInput, match=cause):
        fit_film(conductances, loads_n)
