"""The CapnoBase records, and artifacts to lay over them. Run it to print the figures."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np

from algorithms.cardio.transit import transit_time
from algorithms.gait.options import Profile
from devices.files.importing import read_recording
from tests.shared_data import DATA

RECORDS = ("0009", "0031", "0104")
ARTIFACTS = ("shaken", "lifted", "railed")
_FOLDER = DATA / "pulse" / "capnobase"


@cache
def capnobase(name):
    return read_recording(
        [_FOLDER / f"{name}_8min_signal.csv"], rate_hz=300, choices=["pleth_y=ppg", "ecg_y=ecg"]
    )


@cache
def untouched_transit(name, profile):
    return transit_time(capnobase(name), profile)


def r_wave_f1(name):
    """Against the authors' rater, within 50 ms."""
    with (_FOLDER / f"{name}_8min_labels.csv").open() as file:
        rated_s = (np.array(next(csv.DictReader(file))["ecg_peak_x"].split(), float) - 1) / 300
    found_s = np.array(untouched_transit(name, Profile.DEFAULT).r_peaks_s)
    hits = (np.abs(found_s[:, None] - rated_s).min(axis=0) < 0.05).sum()
    return 2 * hits / (len(found_s) + len(rated_s))


def with_artifacts(recording, kind, seed):
    """Six seconds of each 30: the PPG shaken at 2-3 Hz, or the ECG flat or at a rail with hum."""
    random = np.random.default_rng(seed)
    channel = recording.channel("ppg" if kind == "shaken" else "ecg")
    samples, count = channel.samples.copy(), round(channel.rate_hz)
    size, second_s = np.ptp(np.percentile(samples, [1, 99])), np.arange(count) / count
    for window in range(len(samples) // (30 * count)):
        for start_s in 30 * window + np.sort(random.uniform(0, 24, 6)) + np.arange(6):
            span = slice(int(start_s * count), int(start_s * count) + count)
            if kind == "shaken":
                phase = 2 * np.pi * (random.uniform(2, 3) * second_s + random.random())
                samples[span] += 2 ** random.uniform(-3, 1) * size * np.sin(phase)
            else:
                rail = (
                    random.choice([-5, 5]) + np.sin(2 * np.pi * 50 * second_s) + random.normal(0, 0.3, count)
                )
                samples[span] = size * rail if kind == "railed" else 0
    spoilt = channel.with_samples(samples)
    return replace(
        recording, channels=tuple(spoilt if each is channel else each for each in recording.channels)
    )


def errors_percent(name, kind, seeds, profile=Profile.DEFAULT):
    """For each window, against the same window untouched; NaN where either is refused."""

    def times_ms(transit):
        return np.array([window.ptt_ms for window in transit.windows], float)

    clean = times_ms(untouched_transit(name, profile))
    spoilt = np.array(
        [times_ms(transit_time(with_artifacts(capnobase(name), kind, seed), profile)) for seed in seeds]
    )
    return np.abs(100 * (spoilt / clean - 1)).ravel()


if __name__ == "__main__":
    print("R-wave F1:", {name: round(float(r_wave_f1(name)), 4) for name in RECORDS})
    for profile in Profile:
        for kind in ARTIFACTS:
            errors = np.concatenate([errors_percent(name, kind, range(10), profile) for name in RECORDS])
            print(
                f"{profile} {kind}: worst {np.nanmax(errors):.2f} %, "
                f"refused {np.isnan(errors).mean():.1%} of {len(errors)} windows"
            )
