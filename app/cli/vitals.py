"""Bedside measurements from files: transit time, cuff force and paired-pulse inhibition."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from algorithms.errors import BadInput
from app.cli.options import (
    Commands,
    add_files,
    add_json,
    add_offsets,
    add_profile,
    print_json,
)

if TYPE_CHECKING:
    from algorithms.recording import Recording
    from app.services.evoked import EvokedMeasurement


def register(commands: Commands) -> None:
    ptt = commands.add_parser("ptt", help="pulse transit time from an ECG and a PPG")
    _add_analysis(ptt)
    ptt.add_argument("--site", choices=("finger", "toe"), default="finger")
    ptt.add_argument("--path-cm", type=float, metavar="CM", help="from the heart to the sensor")
    ptt.add_argument("--height-cm", type=float, metavar="CM", help="to estimate the path")
    ptt.add_argument("--same-clock", action="store_true", help="the files were sampled by one device")
    ptt.set_defaults(run=_ptt)

    cuff = commands.add_parser(
        "cuff", help="calibrate a robot's cuff, and tell whether the wearer leads or lags"
    )
    _add_analysis(cuff, needs_files=False)
    source = cuff.add_mutually_exclusive_group(required=True)
    source.add_argument("--loads", type=Path, metavar="TABLE", help="force_n, angle_deg, cuff_strain_1 ...")
    source.add_argument("--simulate", choices=("leads", "lags", "matched"), help="a simulated cuff and swing")
    cuff.add_argument("--joint", metavar="ROLE", help="the joint that the cuff moves with, such as left_knee")
    cuff.add_argument("--limit", type=float, default=40.0, metavar="N", help="the alert limit (40)")
    cuff.set_defaults(run=_cuff)

    sep = commands.add_parser("sep", help="paired-pulse inhibition from an EEG, or from averaged traces")
    _add_analysis(sep, needs_files=False)
    sep.add_argument("--hand", choices=("left", "right"), help="if only one was stimulated")
    sep.add_argument(
        "--trace",
        action="append",
        default=[],
        metavar="COLUMN=TRACE",
        help="an averaged trace, by name or number: cp3_single, cp3_paired, cp4_single or cp4_paired",
    )
    sep.add_argument("--start-ms", type=float, default=-20.0, help="of traces with no time column (-20)")
    sep.add_argument("--simulate", type=float, metavar="RATIO", help="a simulated EEG with this ratio")
    sep.set_defaults(run=_sep)


def _add_analysis(parser: ArgumentParser, *, needs_files: bool = True) -> None:
    add_files(parser)
    add_offsets(parser)
    add_json(parser)
    add_profile(parser)
    # A simulation or a calibration alone needs no FILE.
    files = next(action for action in parser._actions if action.dest == "files")
    files.nargs, files.required = ("+", True) if needs_files else ("*", False)


def _read(options: Namespace) -> "Recording":
    from devices.files.importing import read_recording

    return read_recording(options.files, rate_hz=options.rate, choices=options.map, offsets_s=options.offset)


def _ptt(options: Namespace) -> None:
    from algorithms.cardio.transit_outcome import Site, summarise_repeats, velocity_m_per_s
    from algorithms.gait.options import Profile
    from algorithms.plain_data import to_plain
    from app.services.transit import TransitOptions, measure_transit

    recording = _read(options)
    if options.same_clock:
        recording = replace(recording, channels=tuple(replace(each, clock=0) for each in recording.channels))
    chosen = TransitOptions(Site(options.site), options.path_cm, options.height_cm, Profile(options.profile))
    measured = measure_transit(recording, chosen)
    transit, warnings = measured.transit, list(measured.transit.warnings)
    if len(options.files) > 1:
        warnings.append(
            "Files count as one device's if their times agree, or with --same-clock. Be sure that they are."
        )
    if measured.path_cm is None:
        warnings.append("The pulse wave velocity needs --path-cm or --height-cm.")
    windows = [
        to_plain(window)
        | {"beats_used": window.beats_used, "pwv_m_per_s": velocity_m_per_s(measured.path_cm, window.ptt_ms)}
        for window in transit.windows
    ]
    repeats = to_plain(summarise_repeats(transit.times_ms))
    keys = ("start_s", "ptt_ms", "heart_rate_bpm", "pwv_m_per_s", "beats_used")
    lines = [*(_line(window, keys) for window in windows), "Repeats: " + _line(repeats, repeats)]
    document = {
        "r_peaks_s": transit.r_peaks_s,
        "windows": windows,
        "repeats": repeats,
        "path_cm": measured.path_cm,
    }
    _show(options, document | {"site": chosen.site, "profile": chosen.profile}, lines, warnings)


def _cuff(options: Namespace) -> None:
    from algorithms.cuff.calibration import calibrate, planned_loads
    from algorithms.cuff.interaction import Timing
    from algorithms.plain_data import to_plain
    from algorithms.roles import require_role
    from app.services.cuff import measure_swing
    from devices.files.cuff_loads import read_loads
    from devices.simulators.cuff import SimulatedCuff

    _require_one_source(options)
    joint = options.joint and require_role(options.joint)
    if options.simulate:
        cuff = SimulatedCuff()
        calibration = replace(calibrate([cuff.read(load) for load in planned_loads()]), simulated=True)
        recording: Recording | None = cuff.swinging(Timing(options.simulate), joint or "left_knee")
    else:
        calibration, recording = (
            calibrate(read_loads(options.loads)),
            _read(options) if options.files else None,
        )
    swing = measure_swing(recording, calibration, joint, options.limit).interaction if recording else None
    document = to_plain({"calibration": calibration, "swing": swing, "simulated": calibration.simulated})
    errors = {way: error for way in ("pushing", "pulling") if (error := document["calibration"][way])}
    lines = [f"Held-out error, {way} (95th centile): {_line(error, error)}" for way, error in errors.items()]
    if swing:
        lines.append("Swing: " + _line(document["swing"], ("timing", "in_phase_n", "peak_n", "over_limit_s")))
    warnings = filter(None, (*swing.warnings, swing.reason)) if swing else calibration.warnings
    _show(options, document, lines, list(warnings))


def _sep(options: Namespace) -> None:
    from algorithms.evoked.paired_pulse import ELECTRODES
    from algorithms.plain_data import to_plain

    measured = _measure_evoked(options)
    hemispheres, lines = {}, []
    for side, found in measured.inhibitions.items():
        averages = {"single": measured.responses[side].single, "paired": measured.responses[side].paired}
        epochs = {
            name: {"used": each.epochs_used, "rejected": each.epochs_rejected} if each else None
            for name, each in averages.items()
        }
        marks = to_plain(found.first) or {"n20_ms": None, "p25_ms": None}
        hemispheres[side] = {"electrode": ELECTRODES[side], **marks, **to_plain(found), "epochs": epochs}
        keys = ("electrode", "ratio", "ratio_sd", "n20_ms", "p25_ms", "first_uv", "second_uv")
        lines.append(f"{side.capitalize()} hemisphere: {_line(hemispheres[side], keys)}")
    _show(options, {"hemispheres": hemispheres, "simulated": measured.simulated}, lines, measured.warnings)


def _measure_evoked(options: Namespace) -> "EvokedMeasurement":
    from algorithms.gait.options import Profile
    from algorithms.roles import Side
    from app.services.evoked import EvokedOptions, measure_eeg, measure_responses
    from devices.files.averages import averaged_responses, choose_traces, traces_in_columns
    from devices.files.columns import assign_roles
    from devices.files.importing import build_recording, open_file
    from devices.simulators.evoked import simulated_eeg

    _require_one_source(options)
    chosen = EvokedOptions(hand=options.hand and Side(options.hand), profile=Profile(options.profile))
    if options.simulate is not None:
        if not 0 <= options.simulate <= 3:
            raise BadInput(f"The ratio to simulate is {options.simulate:g}; it must be from 0 to 3.")
        return measure_eeg(simulated_eeg((options.simulate,) * 2, pairs=800), chosen)
    if not options.files:
        raise BadInput("Give the FILE of an EEG or of averaged traces, or --simulate RATIO.")
    files = [open_file(path) for path in options.files]
    table = traces_in_columns(files[0].table)
    if traces := choose_traces(table, options.trace):
        if len(files) > 1:
            raise BadInput("Averaged traces must be in one table. Give one file.")
        table, first = traces_in_columns(files[0].filled_table()), files[0].columns[0]
        rate_hz, start_ms = first.rate_hz or options.rate, 1000 * first.start_s or options.start_ms
        responses = averaged_responses(table, traces, rate_hz=rate_hz, start_ms=start_ms)
        return measure_responses(responses, chosen, files[0].name)
    if table is not files[0].table:
        raise BadInput(f"{files[0].name} has a trace in each row. Choose one, as in --trace 1=cp3_single.")
    assigned = assign_roles(files, options.map)
    return measure_eeg(
        build_recording(files, assigned, rate_hz=options.rate, offsets_s=options.offset), chosen
    )


def _require_one_source(options: Namespace) -> None:
    if options.files and options.simulate is not None:
        raise BadInput("--simulate makes its own signals. Give it or a FILE, not both.")


def _line(values: dict[str, Any], keys: Iterable[str]) -> str:
    def shown(value: object) -> str:
        return "missing" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)

    return ", ".join(f"{key} {shown(values[key])}" for key in keys)


def _show(options: Namespace, document: dict[str, Any], lines: list[str], warnings: list[str]) -> None:
    if options.json:
        print_json(document | {"warnings": warnings})
        return
    marking = ["SIMULATED DATA"] if document.get("simulated") else []
    print(*marking, *lines, *(f"Warning: {warning}" for warning in warnings), sep="\n")
