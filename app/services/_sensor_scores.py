"""The scores in each kind of stored result. A reader gets one visit's results, newest first."""

from collections.abc import Callable, Iterator, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from algorithms.emg.measures import Measure, reading
from algorithms.emg.outcome import MuscleAnalysis
from algorithms.gait.outcome import Grade
from algorithms.plain_data import from_plain
from app.records.results import Result

_LONGEST_KEPT = 16


class Found(NamedTuple):
    key: str
    value: float | None
    result: Result
    simulated: bool
    basis: object = ()


def _gait(results: Sequence[Result]) -> Iterator[Found]:
    """The bases follow `algorithms.gait.findings.comparable`."""
    for result in results:
        outcome = result.outcome
        if outcome["grade"] == Grade.UNUSABLE:
            continue
        scores, leg = outcome["scores"], outcome["legs"][outcome["affected"]]
        rom, reference = outcome["rom_from_walk"], outcome["reference"]
        figures = {
            "total": (scores["total"], rom, reference, outcome["weights"]),
            "rom": (scores["rom"], rom),
            "trajectory": (scores["trajectory"], reference),
            "phase": (scores["phase"],),
            "cadence": (outcome["cadence_steps_per_min"],),
            "double_support": (outcome["double_support_percent"], leg["contact_source"]),
            "stance_ratio": (outcome["stance_ratio"], leg["contact_source"]),
            "stride_variability": (leg["stride_time_cv_percent"], leg["contact_source"]),
            "hip_range": (_span(leg["hip_range_deg"]),),
            "knee_range": (_span(leg["knee_range_deg"]),),
        }
        for name, (value, *basis) in figures.items():
            method = (outcome["affected"], outcome["profile"], *basis)
            yield Found(f"gait_{name}", value, result, outcome["simulated"], method)


def _muscles(results: Sequence[Result]) -> Iterator[Found]:
    for result in results:
        analysis = from_plain(MuscleAnalysis, _without_curves(result.outcome))
        if analysis.grade is Grade.UNUSABLE:
            continue
        for measure in Measure:
            if measure is not Measure.STANCE_RATIO:  # The gait evaluation has it.
                found = reading(analysis, measure, analysis.affected)
                basis = (analysis.affected, found.basis)
                yield Found(f"muscle_{measure}", found.value, result, analysis.simulated, basis)


def _transit(results: Sequence[Result]) -> Iterator[Found]:
    """The mean over the visit's windows of one site and method, as the Vitals page gives it."""
    pools: dict[tuple[str, str, bool], tuple[Result, list[float]]] = {}
    for result in results:
        options, transit = result.outcome["options"], result.outcome["transit"]
        kind = (options["site"], options["profile"], transit["simulated"])
        times_ms = [window["ptt_ms"] for window in transit["windows"] if window["ptt_ms"] is not None]
        pools.setdefault(kind, (result, []))[1].extend(times_ms)
    for (site, profile, simulated), (result, times_ms) in pools.items():
        yield Found(f"transit_{site}", fmean(times_ms) if times_ms else None, result, simulated, profile)


def _entry_check(results: Sequence[Result]) -> Iterator[Found]:
    for result in results:
        for key, value in result.outcome["values"].items():
            basis = ("on oxygen",) if key == "spo2_percent" and result.outcome["on_oxygen"] else ()
            if key != "height_cm":
                yield Found(key, value, result, result.outcome["simulated"], basis)


def _orthostatic(results: Sequence[Result]) -> Iterator[Found]:
    for result in results:
        yield Found(
            "orthostatic_fall", result.outcome["systolic_fall_mmhg"], result, result.outcome["simulated"]
        )


def _cuff(results: Sequence[Result]) -> Iterator[Found]:
    for result in results:
        swing = result.outcome["interaction"]
        for name in ("peak", "in_phase"):
            yield Found(f"cuff_{name}", swing[f"{name}_n"], result, swing["simulated"], swing["joint"])


def _paired_pulse(results: Sequence[Result]) -> Iterator[Found]:
    for result in results:
        simulated, profile = result.outcome["simulated"], result.outcome["options"]["profile"]
        for side, inhibition in result.outcome["inhibitions"].items():
            yield Found(f"paired_pulse_{side}", inhibition["ratio"], result, simulated, profile)


def _pointing(results: Sequence[Result]) -> Iterator[Found]:
    """Blocks that were finished, practice aside."""
    plans = {each.inputs["block"]: each.parameters for each in results if each.kind == "pointing_plan"}
    for result in results:
        plan, outcome = plans.get(result.inputs["block"]), result.outcome
        if result.kind != "pointing" or not plan or plan["task"] == "practice":
            continue
        if outcome["trials"] < len(plan["steps"]):
            continue
        settings, simulated = plan["settings"], plan["simulated"]
        if settings is None:
            yield Found("mouse_throughput", outcome["throughput_bps"], result, simulated, plan["task"])
            continue
        basis = (plan["task"], settings["mode"], settings["dwell_s"])
        is_bounded = None not in (outcome["index_interval_bps"] or [None])
        for name, value in (
            ("throughput", outcome["throughput_bps"]),
            ("index", outcome["index_of_performance_bps"] if is_bounded else None),
            ("errors", outcome["error_percent"]),
        ):
            yield Found(f"pointing_{name}", value, result, simulated, basis)


def _biofeedback(results: Sequence[Result]) -> Iterator[Found]:
    for result in results:
        goal, outcome = result.parameters, result.outcome
        basis = (goal["side"], float(goal["target"]))
        yield Found(
            f"feedback_{goal['measure']}", outcome["met_percent"], result, outcome["simulated"], basis
        )


def _span(range_deg: Sequence[float] | None) -> float | None:
    return max(range_deg) - min(range_deg) if range_deg else None


def _without_curves(plain: Any) -> Any:
    """Curves are nearly all of a result, and slow to rebuild."""
    if isinstance(plain, dict):
        return {key: _without_curves(item) for key, item in plain.items()}
    if isinstance(plain, list):
        is_curve = len(plain) > _LONGEST_KEPT and not isinstance(plain[0], str)
        return [] if is_curve else [_without_curves(item) for item in plain]
    return plain


READERS: dict[tuple[str, ...], Callable[[Sequence[Result]], Iterator[Found]]] = {
    ("gait",): _gait,
    ("muscles",): _muscles,
    ("pulse_transit",): _transit,
    ("entry_check",): _entry_check,
    ("orthostatic_test",): _orthostatic,
    ("cuff_force",): _cuff,
    ("paired_pulse",): _paired_pulse,
    ("pointing", "pointing_plan"): _pointing,
    ("biofeedback",): _biofeedback,
}
