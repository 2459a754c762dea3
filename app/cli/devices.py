"""Recording without a window, checking the record, and simulating a device."""

import signal
import sys
from argparse import ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from math import inf
from time import perf_counter, sleep
from typing import TYPE_CHECKING

from algorithms.errors import BadInput, UnusableSignal
from algorithms.roles import Side
from app.cli.access import add_record_options, folder_of, open_record, require_patient
from app.cli.options import Commands, add_json, print_json

if TYPE_CHECKING:
    from app.records.clinic import Clinic
    from app.records.patients import Patient
    from app.services.live import LiveSession

_POLL_S = 0.02
_CONNECT_TIMEOUT_S = 20.0
_DEMO_PATIENT_CODE = "DEMO-LIVE"


def register(commands: Commands) -> None:
    record = commands.add_parser("record", help="record from a saved set-up, or from simulated devices")
    source = record.add_mutually_exclusive_group()
    source.add_argument("--demo", action="store_true", help="simulated devices, in the demo folder")
    source.add_argument("--setup", metavar="NAME", help="a saved set-up (default: the last one used)")
    record.add_argument("--patient", metavar="CODE", help="whose recording it is")
    record.add_argument("--seconds", type=_seconds, default=inf, metavar="N", help="default: until Ctrl+C")
    add_record_options(record)
    record.set_defaults(run=_record)

    check = commands.add_parser("check", help="recover interrupted recordings and check the record")
    check.add_argument("--demo", action="store_true", help="the demo's folder, unless another is named")
    add_record_options(check)
    add_json(check)
    check.set_defaults(run=_check)

    simulate = commands.add_parser("simulate", help="run a simulated device on a local port")
    simulate.add_argument("device", metavar="DEVICE", help="such as leg-unit, jy61, bitalino or trigno")
    simulate.add_argument("--worn", metavar="PLACE", help='such as "Right leg" or "Trunk"')
    simulate.add_argument("--gait", default="healthy", help="such as hemiparetic-moderate")
    simulate.add_argument("--affected", type=Side, choices=list(Side), default=Side.RIGHT)
    simulate.add_argument("--seconds", type=_seconds, default=inf, metavar="N", help="default: until Ctrl+C")
    simulate.add_argument("--clock-error", type=float, default=0, metavar="PERCENT", help="run fast or slow")
    simulate.add_argument("--noise", type=float, default=0, metavar="PERCENT", help="damage bytes")
    simulate.add_argument("--bursts", type=float, default=0, metavar="SECONDS", help="deliver in lumps")
    add_json(simulate)
    simulate.set_defaults(run=_simulate)


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise ArgumentTypeError(f"{text!r} is not a number of seconds above 0")


def _record(options: Namespace) -> None:
    from app.records.database import RecordError
    from app.records.folder import is_protected
    from app.services.demo_folder import open_demo
    from app.services.live import LiveSession
    from app.services.recovery import recover_recordings
    from app.services.setups import SavedSetups
    from devices.simulators.gaits import healthy

    is_logging_in = "user" in options and is_protected(folder_of(options))
    opened = open_demo(options.data_dir) if options.demo and not is_logging_in else open_record(options)
    with opened as clinic, LiveSession(clinic) as session:
        for recovery in recover_recordings(clinic):
            print(recovery.message, file=sys.stderr)
        patient = _patient(clinic, options)
        if options.demo:
            session.simulate(healthy())
        elif name := options.setup or SavedSetups(clinic).last_used():
            session.connect(SavedSetups(clinic).load(name))
        else:
            raise BadInput("No set-up is saved. Save one on the Devices page, or try --demo.")
        _await_samples(session)
        recorder = session.start_recording(clinic.patients.visit_on(patient.id, date.today()).id)
        with _until_interrupted():
            recorder.flush()
            if recorder.is_active:
                print("recording", flush=True)
            while recorder.is_active and (left_s := options.seconds - recorder.elapsed_s) > 0:
                sleep(min(_POLL_S, left_s))
        recording_id = recorder.stop()
        if recorder.problem:
            raise RecordError(recorder.problem)
        for status in session.statuses():
            if status.loss_percent or status.problem:
                lost = f"{status.name} lost {status.loss_percent:.2f} % of its samples."
                print(status.problem or lost, file=sys.stderr)
        print(f"saved {recorder.elapsed_s:.1f} s as {recording_id}")


def _patient(clinic: "Clinic", options: Namespace) -> "Patient":
    from app.records.patients import Patient

    if options.patient:
        return require_patient(clinic, options.patient)
    if not options.demo:
        raise BadInput("Say whose recording this is with --patient CODE, or try --demo.")
    return clinic.patients.with_code(_DEMO_PATIENT_CODE) or clinic.patients.save(
        Patient(_DEMO_PATIENT_CODE, "Demo recording", simulated=True)
    )


def _await_samples(session: "LiveSession") -> None:
    from devices.live.device import DeviceState

    deadline_s = session.now_s() + _CONNECT_TIMEOUT_S
    while waiting := [status for status in session.statuses() if status.state is not DeviceState.STREAMING]:
        if session.now_s() > deadline_s:
            raise UnusableSignal(waiting[0].problem or f"{waiting[0].name} sends nothing. Check the device.")
        sleep(_POLL_S)


@contextmanager
def _until_interrupted() -> Iterator[None]:
    """Ctrl+C, or the system asking the program to end, leaves the block quietly."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _check(options: Namespace) -> int:
    from app.records.recordings import RecordingState
    from app.services.recovery import check_record

    with open_record(options) as clinic:
        check = check_record(clinic)
        lacks_accounts = not (clinic.accounts or check.faults or clinic.is_demo)
    messages = [*(recovery.message for recovery in check.recoveries), *check.faults]
    if options.json:
        just_recovered = [recovery.entry for recovery in check.recoveries]
        recordings = [
            {
                "id": str(entry.id),
                "created_at": entry.created_at.isoformat(timespec="seconds"),
                "duration_s": entry.duration_s,
                "recovered": entry.state is RecordingState.RECOVERED or entry in just_recovered,
                "state": entry.state,
                "simulated": entry.simulated,
            }
            for entry in check.recordings
        ]
        print_json({"ok": not check.faults, "recordings": recordings, "warnings": messages})
    else:
        for entry in check.recordings:
            print(f"{entry.created_at:%Y-%m-%d %H:%M}  {entry.duration_s:7.1f} s  {entry.state}")
        verdict = "The record is damaged. Restore a backup." if check.faults else "The record is whole."
        if lacks_accounts:
            messages.append("The record is not encrypted yet. Protect it with `gaitside init --user NAME`.")
        print(*messages, verdict, sep="\n")
    return 1 if check.faults else 0


def _simulate(options: Namespace) -> None:
    from devices.simulators.emitter import Faults
    from devices.simulators.gaits import GAITS
    from devices.simulators.patient import SimulatedPatient
    from devices.simulators.rig import LOOKAHEAD_S, source_for, worn_device
    from devices.simulators.simulator import Simulator

    if options.gait not in GAITS:
        raise BadInput(f"There is no gait {options.gait!r}; choose from {', '.join(GAITS)}.")
    faults = Faults(burst_s=options.bursts, noise=options.noise / 100, clock_error=options.clock_error / 100)
    setup = worn_device(options.device, options.device, options.worn)
    source = source_for(setup, SimulatedPatient(GAITS[options.gait](options.affected)))
    # This clock is the whole computer's, so simulators started apart still watch the same walk.
    simulator = Simulator(setup, source, perf_counter, lookahead_s=LOOKAHEAD_S, faults=faults)
    link, address = simulator.setup.link, simulator.setup.address
    roles = {name: assignment.role for name, assignment in setup.assignments.items()}
    try:
        with _until_interrupted():
            if options.json:
                print_json({"device": setup.driver, "link": link, "address": address, "roles": roles})
            else:
                wiring = (f"  {name}: {role}" for name, role in roles.items())
                print(f"Simulating {setup.driver} on {link} {address}", *wiring, sep="\n", flush=True)
            end_s = perf_counter() + options.seconds
            while perf_counter() < end_s:
                sleep(_POLL_S)
    finally:
        simulator.close()
