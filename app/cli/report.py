"""The report of a whole visit, from the record."""

import sys
from argparse import ArgumentTypeError, Namespace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from algorithms.errors import BadInput
from app.cli.access import add_record_options, open_record
from app.cli.options import Commands, print_json
from app.cli.qt import start_qt

if TYPE_CHECKING:
    from app.records.clinic import Clinic
    from app.records.patients import Patient


def register(commands: Commands) -> None:
    parser = commands.add_parser("report", help="write all that a visit measured as one PDF")
    parser.add_argument("file", type=Path, metavar="FILE", help="the PDF to write")
    parser.add_argument("--patient", required=True, metavar="CODE", help="the patient's code")
    parser.add_argument(
        "--date", type=_day, metavar="DAY", help="as 2026-03-31; the latest visit if not given"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_record_options(parser)
    parser.set_defaults(run=_report)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"“{text}” is not a day; write it as 2026-03-31") from None


def _report(options: Namespace) -> None:
    from app.records.audit import Action
    from app.services.demo_visit import complete_demo_visits

    with open_record(options) as clinic:
        patient = _patient(clinic, options.patient)
        start_qt(on_screen=False)
        from app.reports.visit import write_visit_report

        complete_demo_visits(clinic, patient)
        printed = write_visit_report(clinic, patient, options.date, options.file)
        clinic.audit.add(Action.EXPORTED, f"visit report of {printed.day}", patient.id)
    if options.json:
        facts = {"patient": patient.code, "date": str(printed.day), "file": str(options.file)}
        print_json({**facts, "parts": printed.topics, "warnings": printed.warnings})
        return
    print(f"{options.file}: the visit of {printed.day}, with {', '.join(printed.topics)}.")
    for warning in printed.warnings:
        print("Warning:", warning, file=sys.stderr)


def _patient(clinic: "Clinic", code: str) -> "Patient":
    everyone = clinic.patients.everyone()
    found = [each for each in everyone if each.code == code] or [
        each for each in everyone if each.code.casefold() == code.strip().casefold()
    ]
    if len(found) != 1:
        raise BadInput(f"No patient has the code “{code}”. Give it as the Patients page shows it.")
    return found[0]
