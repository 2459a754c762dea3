"""Paired-pulse inhibition, as a sheet."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from algorithms.evoked.paired_pulse import ELECTRODES, Inhibition, Marks, Responses
from algorithms.recording import Floats
from algorithms.roles import Side
from widgets.charts.words import cause_of, side_name, tr
from widgets.vitals.charts import Mark, Trace, TraceChart
from widgets.vitals.sheet import Figure, number

_SHOWN_MS = (5.0, 90.0)
"""From after the shock's artifact, which would dwarf the response."""


def hemisphere_name(side: Side) -> str:
    return tr("{side} hemisphere ({electrode})").format(
        side=side_name(side), electrode=ELECTRODES[side].upper()
    )


def response_chart(title: str, side: Side, responses: Responses, found: Inhibition) -> TraceChart:
    times_ms = responses.times_ms()
    shown = (times_ms >= _SHOWN_MS[0]) & (times_ms <= _SHOWN_MS[1])
    first_uv, subtracted_uv = responses.first_uv(), responses.subtracted_uv()

    def marks(pair: Marks | None, trace_uv: Floats | None) -> list[Mark]:
        if pair is None or trace_uv is None:
            return []
        places = (("N20", pair.n20_ms), ("P25", pair.p25_ms))
        return [Mark(at_ms, float(np.interp(at_ms, times_ms, trace_uv)), name) for name, at_ms in places]

    traces = [
        Trace(times_ms[shown], first_uv[shown], tr("Paired") if responses.paired else tr("Single"), side)
    ]
    if responses.single and subtracted_uv is not None:
        traces = [
            Trace(times_ms[shown], np.array(responses.single.trace_uv)[shown], tr("Single"), faint=True),
            *traces,
            Trace(times_ms[shown], subtracted_uv[shown], tr("Difference"), side, dashed=True),
        ]
    placed = [*marks(found.first, first_uv), *marks(found.second, subtracted_uv)]
    return TraceChart(
        f"{title} (µV)", tr("From the first stimulus (ms)"), traces, placed, absent=found.reason or ""
    )


def ratio_figure(name: str, side: Side, measured: tuple[date, Inhibition] | None) -> Figure:
    if measured is None:
        return Figure(name, tr("missing"), tr("Not measured"), side)
    day, found = measured
    if found.ratio_sd is not None:
        detail = tr("{day}, noise ±{sd:.2f}").format(day=day, sd=found.ratio_sd)
    else:
        detail = f"{day}. {cause_of(found.reason or tr('No ratio'))}"
    return Figure(name, number(found.ratio, "{:.2f}"), detail, side)


def ratio_sentence(inhibitions: Mapping[Side, Inhibition]) -> str:
    def verdict(found: Inhibition) -> str:
        if found.ratio is None or found.ratio_sd is None:
            return tr("no ratio")
        if abs(found.ratio - 1) <= 2 * found.ratio_sd:
            return tr("{:.2f}, no clear suppression").format(found.ratio)
        return (tr("{:.2f}, suppression") if found.ratio < 1 else tr("{:.2f}, facilitation")).format(
            found.ratio
        )

    return " ".join(f"{hemisphere_name(side)}: {verdict(found)}." for side, found in inhibitions.items())


def response_note(side: Side, responses: Responses, found: Inhibition) -> str:
    facts = []
    if found.first and found.first_uv is not None:
        facts.append(tr("N20 at {0.n20_ms:.1f} ms, P25 at {0.p25_ms:.1f} ms").format(found.first))
        facts.append(tr("first response {:.2f} µV").format(found.first_uv))
    if found.second_uv is not None:
        facts.append(tr("second {:.2f} µV").format(found.second_uv))
    for name, average in ((tr("single"), responses.single), (tr("paired"), responses.paired)):
        if average and average.epochs_used is not None:
            facts.append(
                tr("{0.epochs_used} {1} epochs ({0.epochs_rejected} rejected)").format(average, name)
            )
    facts.append(tr("marks moved by the user") if found.moved else tr("marks placed automatically"))
    return f"{ELECTRODES[side].upper()}: {', '.join(facts)}."
