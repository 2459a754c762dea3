"""Cuff force, as a sheet."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from algorithms.cuff.calibration import Calibration
from algorithms.cuff.interaction import CuffSignals, Interaction, Timing
from algorithms.recording import Channel, Floats
from algorithms.roles import describe_role, split_role
from widgets.charts.trend import Trend, TrendChart
from widgets.charts.words import tr
from widgets.vitals.charts import ForceVector, Trace, TraceChart
from widgets.vitals.sheet import ChartRow, Figure, Sheet, number


def timing_name(timing: Timing | None) -> str:
    names = {Timing.LEADS: tr("Leads"), Timing.LAGS: tr("Lags"), Timing.MATCHED: tr("Matched")}
    return names.get(timing, tr("Mixed")) if timing else tr("missing")


def calibration_errors(calibration: Calibration) -> str:
    errors = [
        f"{name} {error.force_n:.1f} N, {error.angle_deg:.1f}°"
        for name, error in ((tr("pushing"), calibration.pushing), (tr("pulling"), calibration.pulling))
        if error
    ]
    return tr("Error on held-out loads (95th centile): {errors}.").format(errors="; ".join(errors))


def cuff_sheet(
    found: Interaction,
    signals: CuffSignals,
    calibration: Calibration,
    history: Sequence[tuple[date, Interaction]] | None = None,
) -> Sheet:
    """With no history the sheet is a live one, and its vector is the newest force."""
    sizes_n = np.hypot(*signals.force_n.T)
    shown = np.flatnonzero(np.isfinite(sizes_n))[-1] if history is None else np.nanargmax(sizes_n)
    push_n, across_n = signals.force_n[shown].tolist()
    side = split_role(found.joint)[0] if found.joint else None
    joint = describe_role(found.joint).capitalize() if found.joint else tr("Joint")

    def chart(title: str, samples: Floats) -> TraceChart:
        channel = Channel("", None, "", 1 / (signals.times_s[1] - signals.times_s[0]), samples)
        return TraceChart(title, tr("Time (s)"), [Trace.of(channel, 0.0, side=side)], absent=tr("No angle."))

    vector_title = tr("Force now") if history is None else tr("Peak force")
    rows = [
        ChartRow(
            150,
            [
                ForceVector(f"{vector_title}: {sizes_n[shown]:.0f} N", push_n, across_n, found.limit_n),
                chart(tr("Push on the cuff (N)"), signals.force_n[:, 0]),
            ],
        ),
        ChartRow(
            125,
            [
                chart(tr("{joint} flexion (°)").format(joint=joint), signals.angle_deg),
                chart(tr("{joint} velocity (°/s)").format(joint=joint), signals.velocity_deg_per_s),
            ],
        ),
    ]
    if history is not None:
        peaks = [(day, each.peak_n) for day, each in history]
        pushes = [(day, each.in_phase_n) for day, each in history if each.in_phase_n is not None]
        titles = tr("Peak force over visits (N)"), tr("Push with the movement over visits (N)")
        trends = zip(titles, (peaks, pushes), strict=True)
        rows.append(
            ChartRow(150, [TrendChart(title, [Trend(joint, values, side)]) for title, values in trends])
        )
    figures = [
        Figure(tr("Wearer"), timing_name(found.timing), joint),
        Figure(tr("Peak force"), f"{found.peak_n:.0f} N", tr("Alert limit {:g} N").format(found.limit_n)),
        Figure(
            tr("Push with the movement"), number(found.in_phase_n, "{:+.0f} N"), tr("Negative is against it")
        ),
    ]
    notes = [*found.warnings, calibration_errors(calibration)]
    return Sheet(_sentence(found), "bad" if found.over_limit_s else "", figures, rows, notes, found.simulated)


def _sentence(found: Interaction) -> str:
    sentences = {
        Timing.LEADS: tr("The wearer leads the robot: the leg pushes the way that the joint moves."),
        Timing.LAGS: tr("The wearer lags the robot: the leg pushes against the movement."),
        Timing.MATCHED: tr("Wearer and robot move together, with little changing force between them."),
        Timing.MIXED: tr("The force follows neither lead nor lag. Check for stiffness, spasm or a poor fit."),
    }
    alert = tr("⚠ Over the limit of {limit:g} N for {seconds:.2f} s. ")
    warning = alert.format(limit=found.limit_n, seconds=found.over_limit_s) if found.over_limit_s else ""
    return warning + (sentences[found.timing] if found.timing else found.reason or "")
