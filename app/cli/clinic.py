"""Opening the window, on the clinic's record or on the demo."""

import gc
import os
import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from algorithms.errors import GaitsideError
from app.cli.access import PASSWORD, add_record_options, folder_of, open_record
from app.cli.options import Commands, add_data_dir
from app.cli.qt import has_display, start_qt
from app.records.errors import RecordError

if TYPE_CHECKING:
    from app.records.clinic import Clinic


def register_default(parser: ArgumentParser) -> None:
    add_record_options(parser)
    parser.set_defaults(data_dir=None, run=_open_clinic)


def register(commands: Commands) -> None:
    demo = commands.add_parser("demo", help="open the demo clinic; with no display, evaluate a demo patient")
    add_data_dir(demo)
    demo.set_defaults(run=_open_demo)


def _open_clinic(options: Namespace) -> int:
    if not has_display():
        raise GaitsideError("There is no display for the window. Try `gaitside demo` or `gaitside --help`.")
    _hold_garbage_collection()
    try:
        return _run_window(_open_without_asking(options), options)
    except RecordError as error:
        if options.data_dir is None and "user" not in options:  # As from a menu, with no terminal to read.
            _show_refusal(str(error))
        raise


def _show_refusal(message: str) -> None:
    start_qt(on_screen=True)
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QMessageBox

    box = QMessageBox(QMessageBox.Icon.Critical, "Gaitside", message)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


def _open_without_asking(options: Namespace) -> "Clinic | None":
    from app.records.clinic import Clinic
    from app.records.folder import is_protected
    from app.services.demo_folder import holds_demo

    folder = folder_of(options)
    if is_protected(folder) and "user" in options and os.environ.get(PASSWORD):
        return open_record(options)
    return Clinic(folder) if holds_demo(folder) else None


def _open_demo(options: Namespace) -> int:
    if has_display():
        _hold_garbage_collection()
    from app.services.demo_folder import needs_generating, open_demo

    with open_demo(options.data_dir) as clinic:
        if needs_generating(clinic):
            from app.services.demo import generate_demo

            print("Simulating the demo clinic, once.", file=sys.stderr)
            generate_demo(clinic)
        return _run_window(clinic, options) if has_display() else _report_on_demo_patient(clinic)


def _hold_garbage_collection() -> None:
    """Imports make little garbage but set off many collections. The window takes collecting over."""
    gc.disable()


def _run_window(clinic: "Clinic | None", options: Namespace) -> int:
    """With no clinic, or after the window closes for a restore, the dialogs open one."""
    application = start_qt(on_screen=True)
    from app.start import enter_clinic, open_window

    _keep_no_file_history()
    folder = clinic.folder if clinic else folder_of(options)
    name, to_restore = getattr(options, "user", ""), False
    while clinic := clinic or enter_clinic(application, folder, name, to_restore=to_restore):
        with clinic:
            window = open_window(application, clinic)
            status = application.exec()
            window.deleteLater()
        if not window.wants_restore:
            return status
        name, to_restore = clinic.database.user, True
        clinic = None
    return 0


def _keep_no_file_history() -> None:
    """Qt's file dialog would list the folders it visited, often named after patients, in a clear file."""
    from PySide6.QtCore import QSettings

    QSettings.setPath(QSettings.Format.NativeFormat, QSettings.Scope.UserScope, os.devnull)


def _report_on_demo_patient(clinic: "Clinic") -> int:
    from app.cli.printing import print_evaluation
    from app.services.demo import first_demo_evaluation
    from app.services.gait_report import gather_report

    patient, stored = first_demo_evaluation(clinic)
    print(f"There is no display, so here is {patient.name}'s evaluation of {stored.day}.\n")
    print_evaluation(stored.evaluation)
    start_qt(on_screen=False)
    from app.reports.gait import write_gait_report

    path = clinic.folder.resolve() / "demo-report.pdf"
    write_gait_report(gather_report(clinic, patient, stored), path)
    print(f"\nReport: {path}")
    return 0
