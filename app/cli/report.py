"""The report of a whole visit, from the record."""

import sys
from argparse import Namespace
from pathlib import Path

from app.cli.access import add_record_options, open_record, require_patient
from app.cli.options import Commands, add_json, day, print_json
from app.cli.qt import start_qt


def register(commands: Commands) -> None:
    parser = commands.add_parser("report", help="write all that a visit measured as one PDF")
    parser.add_argument("file", type=Path, metavar="FILE", help="the PDF to write")
    parser.add_argument("--patient", required=True, metavar="CODE", help="the patient's code")
    parser.add_argument(
        "--date", type=day, metavar="DAY", help="as 2026-03-31; the latest visit if not given"
    )
    add_json(parser)
    add_record_options(parser)
    parser.set_defaults(run=_report)


def _report(options: Namespace) -> None:
    from app.records.audit import Action
    from app.services.demo_visit import complete_demo_visits

    with open_record(options) as clinic:
        patient = require_patient(clinic, options.patient, any_case=True)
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
