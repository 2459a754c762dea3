"""Pulse transit time, from the R wave to the foot of the pulse (Shiraishi and Sankai).

Departures of the default profile:
- The foot is where tangents intersect, since the lowest point wanders on a flat trough.
- A beat is dropped if it is unlike the median beat. The paper trims by mean and SD until the rest agree,
  which under shaking can settle on the wrong beats.
- The Hodges-Lehmann estimate replaces the mean. It resists stray beats as the median does, and moves less
  than the median when beats are lost.

Both profiles turn an inverted signal over, time R waves between samples, pair a pulse that is over a beat
late with its own R wave, and refuse the same signals.
"""

from dataclasses import replace

import numpy as np

from algorithms.cardio._pulse_feet import FEWEST_BEATS, Feet, published_feet, tangent_feet
from algorithms.cardio._r_waves import T_WAVE_S, RWaves, find_r_waves
from algorithms.cardio.transit_outcome import WINDOW_S, Beat, Transit, TransitWindow
from algorithms.errors import BadInput, UnusableSignal
from algorithms.gait.options import Profile
from algorithms.recording import Channel, Floats, Mask, Recording, Span
from algorithms.signals.smoothing import robust_sd

_RANGE_BPM = (40, 120)
_RANGE_MS = (40, 900)
_LEAST_RATE_HZ = {"ecg": 95, "ppg": 45}
_SHORTEST_S = 15.0
_MARGIN_S = 3.0
_LEAST_CLEAN_SHARE = 0.3
_LEAST_BIGEMINY_SHARE = 0.6
_MOST_SCATTER_S = 0.025
_MOST_DRIFT_S = 0.04
_FARTHEST_S = 0.05
_FIX_ECG = "Press the ECG electrodes on, check their cable, and keep still."
_FIX_PPG = "Refit the pulse clip, and keep the finger or toe warm and still."
_FIX_CLOCK = "Connect the ECG and the pulse sensor to one device."
_SLIDES = f"The pulse slides steadily against the ECG, as it does on two clocks. {_FIX_CLOCK}"
_STEADY = (
    "The rhythm does not show which R wave each pulse belongs to, so the nearest was taken. "
    "If the monitor delays the pulse by a whole beat, the true time is one beat longer."
)


def transit_time(recording: Recording, profile: Profile = Profile.DEFAULT) -> Transit:
    """One result for each 30 s. A window that will not do has a reason and no transit time."""
    ecg, ppg = _channel(recording, "ecg"), _channel(recording, "ppg")
    duration_s = ecg.end_s - ecg.start_s
    starts_s = ecg.start_s + WINDOW_S * np.arange(max(int((duration_s + 1) // WINDOW_S), 1))
    windows, r_peaks_s, warnings = [], [], list(recording.notes_but_zeros)
    for start_s in starts_s.tolist():
        end_s = min(start_s + WINDOW_S, ecg.end_s)
        around = (start_s - _MARGIN_S, end_s + _MARGIN_S)
        waves = find_r_waves(ecg.between(*around))
        windows.append(_window(waves, ppg.between(*around), (start_s, end_s), profile, ecg.clock, warnings))
        r_peaks_s += [beat.r_wave_s for beat in windows[-1].beats]
    if (left_s := ecg.end_s - windows[-1].end_s) > 0.05:
        rest_s = find_r_waves(ecg.between(ecg.end_s - WINDOW_S, ecg.end_s)).times_s
        r_peaks_s += rest_s[(rest_s >= windows[-1].end_s) & (rest_s < ecg.end_s)].tolist()
    if left_s > 2:
        warnings.append(f"The last {left_s:.0f} s do not fill a window of {WINDOW_S:g} s, and were left out.")
    # The published foot wanders too much to show a slow drift, so the default one is asked.
    is_default = profile is Profile.DEFAULT
    if _slides_steadily(windows) if is_default else transit_time(recording).windows[0].reason == _SLIDES:
        windows = [replace(window, ptt_ms=None, scatter_ms=None, reason=_SLIDES) for window in windows]
    warnings += [f"From {each.start_s:.0f} s: {each.reason}" for each in windows if each.reason]
    return Transit(tuple(r_peaks_s), tuple(windows), tuple(dict.fromkeys(warnings)), recording.simulated)


def _channel(recording: Recording, role: str) -> Channel:
    if (channel := recording.channel(role)) is None:
        raise BadInput(
            f"Transit time needs an ECG and a PPG, but there is no {role.upper()}. "
            f"Give its column or input the role {role}."
        )
    if channel.rate_hz < _LEAST_RATE_HZ[role]:
        raise UnusableSignal(
            f"The {role.upper()} has {channel.rate_hz:g} samples a second, too few to time a beat. "
            "Record at 100 Hz or more."
        )
    return channel


def _window(
    waves: RWaves, ppg: Channel, span_s: Span, profile: Profile, ecg_clock: int | None, warnings: list[str]
) -> TransitWindow:
    inside = (waves.times_s >= span_s[0]) & (waves.times_s < span_s[1])
    times_s, clean = waves.times_s[inside], waves.clean[inside]
    window = TransitWindow(*span_s, beats=tuple(Beat(time_s) for time_s in times_s.tolist()))
    try:
        if span_s[1] - span_s[0] < _SHORTEST_S:
            raise UnusableSignal(f"The signal is too short. Record for {WINDOW_S:g} s.")
        period_s = _period_s(times_s, clean)
        rate_bpm = (120 if _is_bigeminy(times_s, clean) else 60) / period_s
        window = replace(window, heart_rate_bpm=rate_bpm)
        _require_usual_rate(rate_bpm)
        _require_pulse(ppg, span_s, ecg_clock)
        feet = tangent_feet(ppg, times_s[clean], period_s)
        used = _consistent(feet, times_s[clean])
        if profile is Profile.PUBLISHED:
            feet = published_feet(ppg, times_s, period_s, feet)
            clean, used = np.ones_like(clean), feet.clean
        transit_ms = 1000 * _mean_s(feet.delays_s[used], profile)
    except UnusableSignal as refusal:
        return replace(window, reason=str(refusal))
    flips = (("ECG", waves.inverted), ("PPG", feet.inverted))
    warnings += [f"The {name} is upside down; it was turned over." for name, flipped in flips if flipped]
    if feet.may_be_later and transit_ms + 1000 * period_s <= _RANGE_MS[1]:
        warnings.append(_STEADY)
    paired = {
        time_s: Beat(time_s, time_s + delay_s, is_used)
        for time_s, delay_s, is_used in zip(
            times_s[clean].tolist(), feet.delays_s.tolist(), used.tolist(), strict=True
        )
    }
    beats = tuple(paired.get(beat.r_wave_s, beat) for beat in window.beats)
    return replace(window, ptt_ms=transit_ms, scatter_ms=1000 * float(feet.delays_s[used].std()), beats=beats)


def _period_s(times_s: Floats, clean: Mask) -> float:
    intervals_s = np.diff(times_s[clean])
    if len(intervals_s) < FEWEST_BEATS or clean.mean() < _LEAST_CLEAN_SHARE:
        raise UnusableSignal(f"The ECG is flat or shows too few clear beats. {_FIX_ECG}")
    # An interval over a hidden beat is twice as long as the others.
    unbroken_s = intervals_s[intervals_s < 1.6 * np.quantile(intervals_s, 0.3)]
    return float(unbroken_s.mean())


def _is_bigeminy(times_s: Floats, clean: Mask) -> bool:
    """Whether an ectopic beat follows nearly every usual one, too late to be its T wave."""
    is_followed = clean[:-2] & ~clean[1:-1] & clean[2:] & (np.diff(times_s)[:-1] > T_WAVE_S)
    return bool(is_followed.sum() > _LEAST_BIGEMINY_SHARE * clean.sum())


def _require_usual_rate(bpm: float) -> None:
    if not _RANGE_BPM[0] <= round(bpm) <= _RANGE_BPM[1]:
        raise UnusableSignal(
            f"The heart rate is {bpm:.0f} a minute, outside {_RANGE_BPM[0]} to {_RANGE_BPM[1]}. "
            "Take the pulse by hand; if it differs, refit the ECG electrodes."
        )


def _require_pulse(ppg: Channel, span_s: Span, ecg_clock: int | None) -> None:
    if ppg.clock != ecg_clock:
        raise UnusableSignal(f"The ECG and the PPG are on two clocks that are not synchronised. {_FIX_CLOCK}")
    samples = ppg.between(*span_s).samples
    known = samples[np.isfinite(samples)]
    if len(known) < ppg.rate_hz or not np.ptp(known):
        raise UnusableSignal(f"The PPG is flat or missing. {_FIX_PPG}")


def _consistent(feet: Feet, times_s: Floats) -> Mask:
    """The clean beats whose delay is near the median, if they keep step with the heart."""
    delays_s = feet.delays_s[feet.clean]
    if len(delays_s) < FEWEST_BEATS or feet.clean.mean() < _LEAST_CLEAN_SHARE:
        raise UnusableSignal(
            f"The PPG shows only {len(delays_s)} clear pulses in step with the ECG. {_FIX_PPG} "
            "Both signals must come from one device."
        )
    scatter_s = robust_sd(delays_s)
    drift_s = np.polyfit(times_s[feet.clean], delays_s, 1)[0] * WINDOW_S
    if scatter_s > _MOST_SCATTER_S or abs(drift_s) > _MOST_DRIFT_S:
        raise UnusableSignal(f"The PPG does not keep step with the ECG. {_FIX_PPG} {_FIX_CLOCK}")
    return feet.clean & (np.abs(feet.delays_s - np.median(delays_s)) <= _FARTHEST_S)


def _mean_s(delays_s: Floats, profile: Profile) -> float:
    if len(delays_s) < 3:
        raise UnusableSignal(f"The published rule leaves too few beats. {_FIX_PPG}")
    if profile is Profile.PUBLISHED:
        mean_s = float(delays_s.mean())
    else:
        mean_s = float(np.median(delays_s[:, np.newaxis] + delays_s) / 2)
    if not _RANGE_MS[0] <= 1000 * mean_s <= _RANGE_MS[1]:
        raise UnusableSignal(f"The pulse comes too early or too late to be this beat's. {_FIX_CLOCK}")
    return mean_s


def _slides_steadily(windows: list[TransitWindow]) -> bool:
    """A drift too slow to see in one window. A body's transit time never keeps to so straight a line."""
    measured = np.array([(each.start_s, each.ptt_ms) for each in windows if each.ptt_ms is not None])
    if len(measured) < 4 or np.ptp(measured[:, 1]) < 1000 * _MOST_DRIFT_S:
        return False
    return bool(abs(np.corrcoef(measured.T)[0, 1]) > 0.98)
