"""Looking after a clinic's record: setting it up, its accounts, its audit trail and its backups."""

import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from algorithms.errors import BadInput
from algorithms.plain_data import to_plain
from app.cli.access import (
    NEW_PASSWORD,
    PASSWORD,
    RECOVERY_KEY,
    add_record_options,
    folder_of,
    open_record,
    secret,
    user_of,
)
from app.cli.options import Commands, add_json, print_json

if TYPE_CHECKING:
    from app.records.backup import BackupFile
    from app.records.keyring import Keyring

_ACCOUNT_ACTIONS = ("list", "add", "disable", "reset", "password", "recover", "new-recovery-key")


def register(commands: Commands) -> None:
    init = commands.add_parser("init", help="set up an encrypted record, or encrypt one that has no accounts")
    init.add_argument("--clinic", default="", metavar="NAME", help="printed at the top of reports")
    init.set_defaults(run=_init)

    accounts = commands.add_parser("accounts", help="list, add, disable and reset accounts")
    accounts.add_argument("action", nargs="?", default="list", choices=_ACCOUNT_ACTIONS)
    accounts.add_argument("name", nargs="?", metavar="NAME", help="the account to add, disable or reset")
    accounts.add_argument("--administrator", action="store_true", help="add it as an administrator")
    accounts.set_defaults(run=_accounts)

    audit = commands.add_parser("audit", help="print who viewed, changed, exported or erased what")
    audit.set_defaults(run=_audit)

    backup = commands.add_parser("backup", help="write the whole record to one encrypted file")
    backup.add_argument("file", type=Path, metavar="FILE")
    backup.set_defaults(run=_backup)

    restore = commands.add_parser("restore", help="make a backup the record; the present one is set aside")
    restore.add_argument("file", type=Path, metavar="FILE")
    restore.add_argument(
        "--recovery-key",
        action="store_true",
        help=f"use the recovery key (asked for, or ${RECOVERY_KEY}) in place of a password",
    )
    restore.set_defaults(run=_restore)

    for parser in (init, accounts, audit, backup, restore):
        add_record_options(parser)
        add_json(parser)


def _say(options: Namespace, sentence: str, **values: object) -> None:
    if options.json:
        print_json({"warnings": [], **to_plain(values)})
    else:
        print(sentence)


def _say_recovery_key(options: Namespace, recovery_key: str) -> None:
    sentence = (
        f"Recovery key: {recovery_key}\n"
        "Write it down and keep it away from this computer. It is not shown again, and without it or a "
        "password no one can open the record."
    )
    _say(options, sentence, recovery_key=recovery_key, data_dir=str(folder_of(options)))


def _init(options: Namespace) -> None:
    from app.records.keyring import new_recovery_key
    from app.records.vault import set_up

    name, recovery_key = user_of(options), new_recovery_key()
    password = secret(PASSWORD, "Password", twice=True)
    set_up(folder_of(options), name, password, recovery_key, options.clinic).close()
    _say_recovery_key(options, recovery_key)


def _accounts(options: Namespace) -> None:
    if (options.name is None) == (options.action in ("add", "disable", "reset")):
        raise BadInput("Name an account after add, disable or reset, and after no other action.")
    if options.action == "recover":
        _recover(options)
        _say(options, f"{options.user} is now an administrator, with the new password.")
        return
    with open_record(options) as clinic:
        accounts = clinic.require_accounts()
        match options.action:
            case "add":
                accounts.add(options.name, _new_password(), administrator=options.administrator)
            case "disable":
                accounts.disable(options.name)
            case "reset":
                accounts.reset(options.name, _new_password())
            case "password":
                accounts.change_password(secret(PASSWORD, "Present password"), _new_password())
            case "new-recovery-key":
                _say_recovery_key(options, accounts.renew_recovery_key())
                return
        listed = accounts.all()
    lines = (
        f"{each.name}: "
        f"{'administrator' if each.administrator else 'therapist'}{'' if each.enabled else ', disabled'}"
        for each in listed
    )
    _say(options, "\n".join(lines), accounts=listed)


def _new_password() -> str:
    return secret(NEW_PASSWORD, "New password", twice=True)


def _recover(options: Namespace) -> None:
    from app.records.vault import recover

    name = user_of(options)
    recover(folder_of(options), secret(RECOVERY_KEY, "Recovery key"), name, _new_password()).close()


def _audit(options: Namespace) -> None:
    with open_record(options) as clinic:
        clinic.require_administrator()
        entries = clinic.audit.entries(limit=None)[::-1]
    lines = (
        "  ".join(
            (f"{each.at:%Y-%m-%d %H:%M:%S}", each.user, each.action, each.patient_code or "", each.summary)
        )
        for each in entries
    )
    _say(options, "\n".join(lines), entries=entries)


def _backup(options: Namespace) -> None:
    from app.services.backups import Backups

    with open_record(options) as clinic:
        Backups(clinic).back_up(options.file)
        is_encrypted = clinic.accounts is not None
    warnings = [] if is_encrypted else ["The record has no accounts, so the backup is not encrypted."]
    sentence = " ".join([f"Backed up to {options.file}.", *warnings])
    _say(options, sentence, file=str(options.file), encrypted=is_encrypted, warnings=warnings)


def _restore(options: Namespace) -> None:
    from app.records.backup import open_backup, restore

    backup, folder = open_backup(options.file), folder_of(options)
    if backup.keyring is None:
        restore(backup, folder)
    else:
        _restore_protected(options, backup, backup.keyring)
    _say(options, f"Restored {options.file} to {folder}.", data_dir=str(folder))


def _restore_protected(options: Namespace, backup: "BackupFile", keyring: "Keyring") -> None:
    from app.records.accounts import check_password, checked_name
    from app.records.backup import restore
    from app.records.keyring import looks_like_recovery_key
    from app.records.vault import recover

    folder, name = folder_of(options), getattr(options, "user", None)
    by_key = options.recovery_key or (RECOVERY_KEY in os.environ and PASSWORD not in os.environ)
    in_place_of_password = os.environ.get(PASSWORD, "")
    if looks_like_recovery_key(in_place_of_password) and keyring.unwrap(None, in_place_of_password):
        key = in_place_of_password  # Its look alone would not tell it from a passphrase of 32 letters.
    elif by_key:
        key = secret(RECOVERY_KEY, "Recovery key")
    else:
        restore(backup, folder, user_of(options), secret(PASSWORD, "Password"))
        return
    if name and (os.environ.get(NEW_PASSWORD) or (sys.stdin and sys.stdin.isatty())):
        name, password = checked_name(name), check_password(_new_password())  # Before anything is replaced.
        restore(backup, folder, None, key)
        recover(folder, key, name, password).close()
    else:
        restore(backup, folder, None, key)
        print("If no password is known, run `gaitside accounts recover --user NAME`.", file=sys.stderr)
