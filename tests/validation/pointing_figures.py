"""The cursor's rule on real EMG: `python -m tests.validation.pointing_figures` prints the figures."""

from dataclasses import replace

import numpy as np

from algorithms.pointing.calibration import Calibration, CalibrationOptions, Effort, calibrate_muscle
from algorithms.pointing.check import trigger_times_s
from algorithms.pointing.control import Controller
from algorithms.pointing.envelope import envelope
from algorithms.pointing.settings import PUBLISHED_MUSCLES, Action, ControlSettings, Mode
from algorithms.recording import Channel
from algorithms.signals.runs import runs
from tests.pointing import emg
from tests.shared_data import DATA

PAIR = PUBLISHED_MUSCLES[Action.RIGHT]
MYO_HZ = 200
MYO_FILES = {"rest": 0, "flexion": 1, "extension": 2, "fist": 7}
RELEASE_S = 1.5
"""The labels are cues, which the hand follows late."""


def myo(movement):
    table = np.loadtxt(DATA / "emg/myo" / f"{MYO_FILES[movement]}.txt", delimiter=",")
    channels = [Channel(str(at + 1), PAIR[0], "a.u.", MYO_HZ, table[:, at]) for at in range(8)]
    return channels, runs(table[:, 8] > 0) / MYO_HZ


def myo_pair():
    """The channels that most favour flexion over extension, and the reverse. No fist is used."""
    flexion, extension = (
        np.array([np.abs(each.samples).mean() for each in myo(movement)[0]])
        for movement in ("flexion", "extension")
    )
    return int(np.argmax(flexion / extension)), int(np.argmin(flexion / extension))


def pair_is_on(channels, ranges, options, mode=Mode.PUBLISHED):
    """Through the controller, with every other muscle still."""
    settings = ControlSettings(mode=mode)
    known = dict.fromkeys(settings.roles, ranges[0]) | dict(zip(PAIR, ranges, strict=True))
    controller, still = Controller(settings, Calibration(options, known)), dict.fromkeys(known, 0.0)
    first, second = (
        envelope(channel, reject_heartbeat=options.reject_heartbeat, quiet=each.release)
        for channel, each in zip(channels, ranges, strict=True)
    )
    on = [
        Action.RIGHT in controller.step(still | dict(zip(PAIR, levels, strict=True)), time_s).actions
        for time_s, *levels in zip(first.times_s(), first.samples, second.samples, strict=True)
    ]
    return first.times_s(), np.array(on)


def a_minute(times_s, on):
    return 60 * len(trigger_times_s(times_s, on)) / (times_s[-1] - times_s[0])


def myo_figures(options, mode):
    """Calibrated on 4 s of rest and the first fist, or the first three; judged on all the rest."""
    pair, (fists, spans), (rests, _) = myo_pair(), myo("fist"), myo("rest")
    used = 1 if options.effort is Effort.MAXIMAL else 3
    ranges = [
        calibrate_muscle(
            rests[at].between(20, 24),
            [fists[at].between(start_s + 1, start_s + 3) for start_s, _ in spans[:used]],
            options,
        )
        for at in pair
    ]

    def on_in(movement):
        channels, _ = myo(movement)
        return pair_is_on([channels[at] for at in pair], ranges, options, mode)

    times_s, on = on_in("fist")
    held = [on[(times_s > start_s + RELEASE_S) & (times_s < end_s)].mean() for start_s, end_s in spans[used:]]
    between = [on[(times_s > end_s + RELEASE_S) & (times_s < end_s + 5)] for _, end_s in spans[:-1]]
    return {
        "fists": len(held),
        "fists_detected": int(sum(share > 0.5 for share in held)),
        "held_percent": 100 * np.mean(held),
        "on_between_fists_percent": 100 * np.concatenate(between).mean(),
        "rest_on_percent": 100 * on_in("rest")[1].mean(),
        **{
            f"{movement}_per_min": a_minute(*on_in(movement)) for movement in ("rest", "flexion", "extension")
        },
    }


def arm_figures(options, mode):
    """The recording has no maximal effort, so each muscle's strongest 2 s stand in: a harsh test."""
    from scipy.io import loadmat

    matrix = loadmat(DATA / "emg/arm/Test1.mat", simplify_cells=True)["Test1"]["matrix"]
    channels = [
        Channel(role, role, "a.u.", 2000, matrix[:, at].astype(float)) for at, role in enumerate(PAIR)
    ]
    ranges = []
    for channel in channels:
        parts = [channel.between(start_s, start_s + 2) for start_s in range(103)]
        ranges.append(
            calibrate_muscle(
                channel.between(1, 5), [max(parts, key=lambda part: part.samples.std())], options
            )
        )
    times_s, on = pair_is_on(channels, ranges, options, mode)
    return {"triggers_per_min": a_minute(times_s, on), "on_percent": 100 * on.mean()}


def heartbeat_triggers_per_min(*, reject_heartbeat):
    """A real ECG, 0.5 mV from peak to peak, on a resting muscle whose threshold is 0.02 mV."""
    from scipy.signal import resample_poly

    from devices.files.table import parse_table
    from devices.files.text import read_lines

    path = DATA / "pulse/capnobase/0009_8min_signal.csv"
    table = parse_table(read_lines(path)[: 60 * 300], path.name)
    (column,) = (at for at, name in enumerate(table.names) if "ecg" in name.lower())
    ecg = resample_poly(table.values[:, column], 20, 3)
    rest = emg(0.005, len(ecg) / 2000)
    mixed = replace(rest, samples=rest.samples + 0.5 * ecg / np.ptp(ecg))
    levels = envelope(mixed, reject_heartbeat=reject_heartbeat)
    return a_minute(levels.times_s(), levels.samples >= 0.02)


if __name__ == "__main__":
    from algorithms.errors import UnusableSignal

    print("Myo channels, from 0:", myo_pair())
    for figures in (myo_figures, arm_figures):
        for effort, mode in (
            (Effort.MAXIMAL, Mode.PUBLISHED),
            *((Effort.COMFORTABLE, mode) for mode in Mode),
        ):
            for reject in (False, True):
                try:
                    found = figures(CalibrationOptions(effort, reject_heartbeat=reject), mode)
                    text = ", ".join(f"{name} {value:.3g}" for name, value in found.items())
                except UnusableSignal as error:
                    text = f"refused: {error}"
                print(f"{figures.__name__}, {effort}, {mode}, heartbeat filter {reject}: {text}")
    for reject in (False, True):
        print(
            f"Heartbeat filter {reject}: {heartbeat_triggers_per_min(reject_heartbeat=reject):.0f} a minute"
        )
