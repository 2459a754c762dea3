"""Recordings as EDF+C, with 16 bits over each signal's own range."""

import warnings
from math import ceil
from pathlib import Path
from unicodedata import normalize
from urllib.parse import quote

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Channel, Recording
from devices.files.edf import MISSING
from devices.files.marks import marks_of
from devices.files.placement import Placement, place, rate_changes
from devices.files.writing import write_whole

_RECORD_DURATIONS_S = (1, 2, 5, 10, 0.27, 0.54, 1.08)
"""The last three hold whole numbers of a Delsys sensor's samples."""
_LARGEST_VALUE = 9e6
"""A range is stated in eight characters."""
_SPELLED = str.maketrans({"µ": "u", "μ": "u", "°": "deg", "·": "."})


def write_edf(recording: Recording, path: Path) -> list[str]:
    import edfio

    too_large = [each for each in recording.channels if (np.abs(each.samples) > _LARGEST_VALUE).any()]
    channels = [each for each in recording.channels if each not in too_large]
    if not channels:
        raise BadInput(f"The values of {too_large[0].name} are too large for EDF. Export them as CSV.")
    record_s = next(
        (each for each in _RECORD_DURATIONS_S if all(_fills(c.rate_hz, each) for c in channels)), 1
    )
    counts = [
        round(each.rate_hz * record_s) if _fills(each.rate_hz, record_s) else ceil(each.rate_hz)
        for each in channels
    ]
    origin_s = recording.start_s
    placements = [
        place(each, count / record_s, origin_s, origin_s)
        for each, count in zip(channels, counts, strict=True)
    ]
    records = max(ceil(each.length / count) for each, count in zip(placements, counts, strict=True))
    signals = []
    for channel, placement, count in zip(channels, placements, counts, strict=True):
        samples = placement.laid_out(channel.samples, records * count)
        least, most = _range(channel)
        signal = edfio.EdfSignal(
            np.nan_to_num(samples, nan=least).clip(least, most),
            count / record_s,
            label=_ascii(channel.role or channel.name, 16).replace("EDF Annotations", "Annotations"),
            transducer_type=_description(channel),
            physical_dimension=_ascii(channel.unit, 8),
            physical_range=(least, most),
            prefiltering=str(placement),
        )
        signal.digital[np.isnan(samples)] = MISSING
        signals.append(signal)
    annotations = [
        edfio.EdfAnnotation(
            round(mark.time_s - origin_s, 7), round(mark.duration_s, 7) or None, mark.sided_text
        )
        for mark in marks_of(recording)
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of records above a size that the format only recommends.
        content = edfio.Edf(signals, data_record_duration=record_s, annotations=annotations).to_bytes()
    write_whole(path, content)
    return [
        *(f"{each.name} was left out: its values are too large for EDF." for each in too_large),
        *rate_changes(placements),
        *_on_missing(channels, placements, [records * count for count in counts]),
    ]


def _fills(rate_hz: float, record_s: float) -> bool:
    count = rate_hz * record_s
    return abs(count - round(count)) < 1e-6 * count


def _range(channel: Channel) -> tuple[float, float]:
    """With a little room below, so that no sample is stored as `MISSING`."""
    known = channel.samples[np.isfinite(channel.samples)]
    least, most = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    room = (
        max((most - least) / 1000, abs(least) / 1e5, 1e-5) if most > least else max(abs(least) / 1000, 1e-3)
    )
    return least - room, most + room


def _on_missing(channels: list[Channel], placements: list[Placement], lengths: list[int]) -> list[str]:
    is_whole = all(
        np.isfinite(channel.samples).all()
        and not placement.first_slot
        and length - placement.length < placement.slots_a_sample
        for channel, placement, length in zip(channels, placements, lengths, strict=True)
    )
    return (
        []
        if is_whole
        else [
            "EDF has no empty samples: in gaps, and to fill the last record, other programs will see each "
            "signal's lowest value."
        ]
    )


def _description(channel: Channel) -> str:
    parts = [quote(part, safe=" :+()[]/") for part in (channel.role or "", channel.unit, channel.name)]
    return "|".join(parts if len("|".join(parts)) <= 80 else parts[:2])[:80]


def _ascii(text: str, most: int) -> str:
    plain = normalize("NFKD", text.translate(_SPELLED))
    return "".join(character for character in plain if " " <= character <= "~")[:most]
