"""Pulse transit time, as a sheet."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from algorithms.cardio.transit_outcome import Repeats, Site, TransitWindow, velocity_m_per_s
from algorithms.recording import Recording
from widgets.charts.trend import Trend, TrendChart
from widgets.charts.words import tr
from widgets.vitals.charts import Mark, Trace, TraceChart
from widgets.vitals.sheet import ChartRow, Figure, Sheet, number


def site_name(site: Site) -> str:
    return tr("Finger") if site is Site.FINGER else tr("Toe")


def pulse_charts(
    recording: Recording, origin_s: float, window: TransitWindow | None = None
) -> list[ChartRow]:
    """With a window, its R waves and feet are marked and its rejected beats shaded."""
    beats = window.beats if window else ()
    was_measured = window is not None and window.ptt_ms is not None
    rejected = [beat.r_wave_s - origin_s for beat in beats if was_measured and not beat.used]
    marked: dict[str, tuple[str, Sequence[float]]] = {
        "ecg": (tr("R waves"), [beat.r_wave_s for beat in beats]),
        "ppg": (tr("pulse feet"), [beat.foot_s for beat in beats if beat.used and beat.foot_s is not None]),
    }
    rows = []
    for role, (name, times_s) in marked.items():
        if channel := recording.channel(role):
            heights = channel.at(np.array(times_s)).tolist()
            marks = [
                Mark(at_s - origin_s, up)
                for at_s, up in zip(times_s, heights, strict=True)
                if np.isfinite(up)
            ]
            title = f"{role.upper()} ({channel.unit})" + (f"   ● {name}" if marks else "")
            shaded = [(at_s - 0.1, at_s + 0.45) for at_s in rejected]
            traces = [Trace.of(channel, origin_s)]
            rows.append(
                ChartRow(125, [TraceChart(title, tr("Time (s)"), traces, marks, shaded, tr("Rejected beat"))])
            )
    return rows


def transit_sheet(
    window: TransitWindow,
    recording: Recording,
    site: Site,
    path: tuple[float | None, str],
    day: date,
    repeats: Mapping[date, Repeats],
) -> Sheet:
    """`path` is its length in centimetres, and where that came from."""
    path_cm, path_origin = path
    means_ms = [(each, found.mean_ms) for each, found in sorted(repeats.items()) if found.mean_ms is not None]
    earlier = [(each, mean_ms) for each, mean_ms in means_ms if each < day]
    today = repeats[day]
    figures = [
        Figure(
            tr("Transit time"),
            number(window.ptt_ms, "{:.0f} ms"),
            tr("{1:.0f} ms on {0}").format(*earlier[-1]) if earlier else tr("No earlier visit to compare"),
        ),
        Figure(tr("Heart rate"), number(window.heart_rate_bpm, tr("{:.0f} /min"))),
        Figure(
            tr("Pulse wave velocity"),
            number(velocity_m_per_s(path_cm, window.ptt_ms), "{:.2f} m/s"),
            f"{path_cm:.0f} cm, {path_origin}" if path_cm else tr("Enter the path or the patient's height"),
        ),
        Figure(
            tr("Mean of the visit"),
            number(today.mean_ms, "{:.0f} ms"),
            tr("{0.count} repeats, SD {0.sd_ms:.1f} ms, CV {0.cv_percent:.1f} %").format(today)
            if today.sd_ms is not None
            else tr("Repeat for the SD and CV"),
        ),
    ]
    trend = TrendChart(tr("Transit time over visits (ms)"), [Trend(site_name(site), means_ms)])
    signals = pulse_charts(recording.between(window.start_s, window.end_s), window.start_s, window)
    answer = tr("The pulse reached the {site} {ms:.0f} ms after the R wave, over {used} of {beats} beats.")
    sentence = window.reason or answer.format(
        site=site_name(site).lower(), ms=window.ptt_ms, used=window.beats_used, beats=len(window.beats)
    )
    caveat = tr(
        "The time includes the heart's pre-ejection period and any delay in the sensors, so the velocity is "
        "not a carotid-femoral one. Compare only measurements made with the same equipment."
    )
    return Sheet(
        sentence, "bad" if window.reason else "", figures, [*signals, ChartRow(150, [trend])], [caveat]
    )
