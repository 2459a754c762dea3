"""Stored bedside measurements as sheets, for the Vitals page and the visit report."""

from dataclasses import replace
from datetime import date

from algorithms.cardio.transit_outcome import TransitWindow
from algorithms.cuff.interaction import cuff_signals
from algorithms.evoked.paired_pulse import ELECTRODES
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.services.cuff import CuffMeasurement
from app.services.evoked import EvokedMeasurement, Stage, at_stage, comparable
from app.services.ledger import Stored
from app.services.transit import TransitMeasurement, repeats_by_day
from widgets.charts.trend import Trend, TrendChart
from widgets.charts.words import side_name, tr
from widgets.vitals.cuff_sheet import cuff_sheet
from widgets.vitals.evoked_sheet import (
    hemisphere_name,
    ratio_figure,
    ratio_sentence,
    response_chart,
    response_note,
)
from widgets.vitals.fields import profile_name
from widgets.vitals.sheet import ChartRow, Sheet
from widgets.vitals.transit_sheet import transit_sheet

_History = list[Stored[EvokedMeasurement]]


def stored_transit_sheet(
    clinic: Clinic,
    stored: Stored[TransitMeasurement],
    window: TransitWindow,
    history: list[Stored[TransitMeasurement]],
) -> Sheet:
    assert stored.recording_id
    measured, recording = stored.outcome, clinic.recordings.load(stored.recording_id)
    path = (
        measured.path_cm,
        tr("as entered") if measured.options.measured_cm else tr("estimated from height"),
    )
    sheet = transit_sheet(
        window, recording, measured.options.site, path, stored.day, repeats_by_day(measured, history)
    )
    warnings = [each for each in measured.transit.warnings if not (window.reason and window.reason in each)]
    notes = [*warnings, *sheet.notes, f"{profile_name(measured.options.profile)} (Shiraishi and Sankai)."]
    return replace(sheet, notes=notes, simulated=measured.simulated)


def stored_cuff_sheet(
    clinic: Clinic, stored: Stored[CuffMeasurement], history: list[Stored[CuffMeasurement]]
) -> Sheet:
    assert stored.recording_id
    found, calibration = stored.outcome.interaction, stored.outcome.calibration
    signals = cuff_signals(clinic.recordings.load(stored.recording_id), calibration, found.joint)
    earlier = ((each.day, each.outcome.interaction) for each in reversed(history))
    alike = [
        (day, each) for day, each in earlier if (each.joint, each.simulated) == (found.joint, found.simulated)
    ]
    return cuff_sheet(found, signals, calibration, alike)


def stage_name(stage: Stage) -> str:
    return tr("Before training") if stage is Stage.BEFORE else tr("After training")


def stored_evoked_sheet(shown: Stored[EvokedMeasurement], history: _History) -> Sheet:
    measured, figures, rows = shown.outcome, [], []
    for side in Side:
        charts = []
        for stage in Stage:
            name = f"{side_name(side)}, {stage_name(stage).lower()}"
            stored = at_stage(shown, history, side, stage)
            figures.append(
                ratio_figure(name, side, (stored.day, stored.outcome.inhibitions[side]) if stored else None)
            )
            if stored:
                title = f"{ELECTRODES[side].upper()} {tr(stage)}"
                charts.append(
                    response_chart(
                        title, side, stored.outcome.responses[side], stored.outcome.inhibitions[side]
                    )
                )
        if charts:
            rows.append(ChartRow(150, charts))
    trends = [Trend(hemisphere_name(side), _ratios(shown, history, side), side) for side in Side]
    notes = [
        *measured.warnings,
        *(
            response_note(side, measured.responses[side], found)
            for side, found in measured.inhibitions.items()
        ),
        tr("Ratio: the second N20-P25 over the first. Below 1 is suppression (Sczesny-Kaiser and others)."),
        f"{profile_name(measured.options.profile)}. {tr('Source')}: {measured.source}.",
    ]
    rows.append(ChartRow(150, [TrendChart(tr("Paired-pulse ratio over visits"), trends)]))
    has_all = all(found.ratio is not None for found in measured.inhibitions.values())
    return Sheet(
        ratio_sentence(measured.inhibitions),
        "" if has_all else "warning",
        figures,
        rows,
        notes,
        measured.simulated,
    )


def _ratios(shown: Stored[EvokedMeasurement], history: _History, side: Side) -> list[tuple[date, float]]:
    oldest_first = reversed(comparable(shown, history, side))
    return [
        (each.day, ratio)
        for each in oldest_first
        if (ratio := each.outcome.inhibitions[side].ratio) is not None
    ]
