"""Compute the default EMG reference in `resources/` from Santuz's healthy walkers."""

import json
from dataclasses import replace

import numpy as np

from algorithms.emg.activity import curve
from algorithms.emg.envelope import FILTER_ORDER, LOW_PASS_HZ
from algorithms.emg.reference_building import HealthyCycles, build_reference
from algorithms.gait.norm import CYCLE
from algorithms.plain_data import to_plain
from tests.validation.emg_recordings import SANTUZ, SANTUZ_MUSCLES, santuz_table
from tests.validation.make_norms import RESOURCES

_FINE_POINTS = 1000


def healthy_people():
    """Only one person's contacts are published; that pace and stance serve for all."""
    contacts_s, toe_offs_s = np.loadtxt(SANTUZ / "ID0012_cycles.csv", delimiter=",", skiprows=1).T
    stride_s = float(np.diff(contacts_s).mean())
    stance = (toe_offs_s - contacts_s).mean() / stride_s
    return {
        person: HealthyCycles(
            {
                muscle: _as_our_envelope(points, stance, stride_s)[None]
                for muscle, points in zip(SANTUZ_MUSCLES.values(), rows[:, 1:].T, strict=True)
            },
            stride_s,
        )
        for person, rows in santuz_table("V").items()
    }


def _as_our_envelope(points, stance, stride_s):
    """100 points of stance and 100 of swing go back to even time, and through the patients' low-pass."""
    phases = np.concatenate([np.linspace(*ends, 100, endpoint=False) for ends in ((0, stance), (stance, 1))])
    fine = np.arange(_FINE_POINTS) / _FINE_POINTS
    hz = np.fft.rfftfreq(_FINE_POINTS, stride_s / _FINE_POINTS)
    gain = 1 / (1 + (hz / LOW_PASS_HZ) ** (2 * FILTER_ORDER))
    smoothed = np.fft.irfft(np.fft.rfft(np.interp(fine, phases, points, period=1)) * gain)
    return np.maximum(np.interp(CYCLE, fine, smoothed, period=1), 0)


def emg_reference():
    people = list(healthy_people().values())
    reference = build_reference(f"{len(people)} healthy adults (Santuz, musclesyneRgies)", people)
    patterns = {muscle: curve(np.array(pattern)) for muscle, pattern in reference.patterns.items()}
    credit = "Computed from the walking data of Alessandro Santuz's musclesyneRgies (MIT licence)"
    return {"credit": credit} | to_plain(replace(reference, patterns=patterns))


if __name__ == "__main__":
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in emg_reference().items())
    (RESOURCES / "emg_reference.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
