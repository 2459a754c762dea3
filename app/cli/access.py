"""Opening a record for a command: which folder, as whom, and which patient."""

import os
import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from getpass import getpass
from pathlib import Path
from typing import TYPE_CHECKING

from algorithms.errors import BadInput
from app.cli.options import add_data_dir

if TYPE_CHECKING:
    from app.records.clinic import Clinic
    from app.records.patients import Patient

PASSWORD = "GAITSIDE_PASSWORD"
NEW_PASSWORD = "GAITSIDE_NEW_PASSWORD"
RECOVERY_KEY = "GAITSIDE_RECOVERY_KEY"


def add_record_options(parser: ArgumentParser) -> None:
    add_data_dir(parser)
    parser.add_argument(
        "--user",
        default=SUPPRESS,
        metavar="NAME",
        help=f"the account; its password is asked for, or is ${PASSWORD}",
    )


def folder_of(options: Namespace) -> Path:
    from app.records.clinic import default_folder

    return options.data_dir or default_folder(demo=getattr(options, "demo", False))


def open_record(options: Namespace) -> "Clinic":
    from app.records.clinic import Clinic
    from app.records.folder import holds_record, is_protected

    folder = folder_of(options)
    if not holds_record(folder):
        raise BadInput(
            f"{folder} holds no record. Name the record's folder with --data-dir, "
            "or make one with `gaitside init --user NAME`."
        )
    if is_protected(folder):
        from app.records.vault import log_in

        return log_in(folder, user_of(options), secret(PASSWORD, "Password"))
    return Clinic(folder)


def require_patient(clinic: "Clinic", code: str, *, any_case: bool = False) -> "Patient":
    """With `any_case`, a code that differs only in case will do, if there is just one."""
    if patient := clinic.patients.with_code(code):
        return patient
    if any_case:
        alike = [
            each for each in clinic.patients.everyone() if each.code.casefold() == code.strip().casefold()
        ]
        if len(alike) == 1:
            return alike[0]
    raise BadInput(f"No patient has the code {code}. Give it as the Patients page shows it.")


def user_of(options: Namespace) -> str:
    if not (name := getattr(options, "user", None)):
        raise BadInput(
            f"Say whose account this is with --user NAME. The password is asked for, or is ${PASSWORD}."
        )
    return str(name)


def secret(variable: str, prompt: str, *, twice: bool = False) -> str:
    """From the environment, or else from the keyboard; never from an argument, which others can see."""
    if value := os.environ.get(variable):
        return value
    if not (sys.stdin and sys.stdin.isatty()):
        raise BadInput(f"There is no terminal to ask for the {prompt.lower()} on. Set {variable}.")
    try:
        value = getpass(f"{prompt}: ")
        if twice and getpass("The same again: ") != value:
            raise BadInput("The two passwords differ. Try again.")
    except EOFError:
        raise BadInput(f"No {prompt.lower()} was given. Type it, or set {variable}.") from None
    return value
