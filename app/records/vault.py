"""Putting a record under accounts and encryption, and opening one that is."""

import os
import secrets
from contextlib import closing
from pathlib import Path

from algorithms.errors import BadInput
from app.records.accounts import check_password, checked_name
from app.records.attempts import unlock
from app.records.audit import Action, Audit
from app.records.backup import SUFFIX, write_backup
from app.records.clinic import Clinic
from app.records.database import Database, key_literal
from app.records.errors import InUse, RecordError
from app.records.folder import BACKUPS, DATABASE_NAME, is_protected, make_folder, replacing_record
from app.records.keyring import Account, Keyring, mend_keyring, read_keyring
from app.records.settings import Settings

_KEY_BYTES = 32


def set_up(folder: Path, name: str, password: str, recovery_key: str, clinic_name: str = "") -> Clinic:
    """Makes `name` the administrator of a new record, or of the unprotected one that the folder holds.

    That one is replaced by its encrypted copy, once the copy has proved whole, and then overwritten.
    """
    administrator, key = Account(checked_name(name), administrator=True), secrets.token_bytes(_KEY_BYTES)
    keyring = Keyring().with_secret(key, name, check_password(password)).with_secret(key, None, recovery_key)
    is_protected(folder)  # Completes an exchange that was cut short, and explains an unreadable folder.
    _require_unprotected(folder)
    with replacing_record(folder, supersedes=True) as building:
        _require_unprotected(folder)  # Another copy may have been first.
        keyring.with_accounts(key, (administrator,)).write(building)
        if (folder / DATABASE_NAME).exists():
            _encrypt(folder / DATABASE_NAME, building / DATABASE_NAME, key)

        def back_up(database: Database, revision: str) -> None:
            make_folder(folder / BACKUPS)
            write_backup(database, folder / BACKUPS / f"before-upgrade-from-{revision}{SUFFIX}")

        with closing(Database(building / DATABASE_NAME, key, before_upgrade=back_up)) as database:
            database.user, settings = administrator.name, Settings(database)
            if settings.get("demo"):
                raise BadInput(f"{folder} holds the demo. Give the clinic a folder of its own.")
            Audit(database).add(Action.ADDED, f"account {administrator.name} (administrator)")
            if clinic_name:
                settings.put("general", settings.get("general") | {"clinic_name": clinic_name})
    return _open_as(folder, key, name)


def log_in(folder: Path, name: str, password: str) -> Clinic:
    return _open_as(folder, unlock(folder, _keyring(folder), name, password), name)


def recover(folder: Path, recovery_key: str, name: str, new_password: str) -> Clinic:
    """For when no administrator can log in: makes `name` one, with this password."""
    clinic = Clinic(folder, unlock(folder, _keyring(folder), None, recovery_key))
    try:
        clinic.require_accounts().recover(recovery_key, name, new_password)
    except BaseException:
        clinic.close()
        raise
    return clinic


def _open_as(folder: Path, key: bytes, name: str) -> Clinic:
    clinic = Clinic(folder, key)
    try:
        clinic.require_accounts().act_as(name)
        mend_keyring(folder)
    except BaseException:
        clinic.close()
        raise
    return clinic


def _keyring(folder: Path) -> Keyring:
    if not is_protected(folder):
        raise BadInput(f"{folder} has no accounts. Set it up with `gaitside init --user NAME`.")
    return read_keyring(folder)


def _require_unprotected(folder: Path) -> None:
    if any(folder.glob("keys*.json")):
        raise BadInput(f"{folder} is already set up. Log in, or name another folder with --data-dir.")


def _encrypt(source: Path, target: Path, key: bytes) -> None:
    from sqlcipher3 import dbapi2 as sqlcipher

    with closing(Database(source, upgrade=False)) as database:
        database.faults()
        database.require_whole()
    try:
        with closing(sqlcipher.connect(source.absolute(), isolation_level=None, timeout=1)) as connection:
            # Copies of the program from before accounts take no lock of ours, but they make this one fail.
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            connection.executescript("BEGIN EXCLUSIVE; COMMIT")
            attach = "ATTACH DATABASE CAST(? AS TEXT) AS encrypted KEY ?"
            connection.execute(attach, (os.fsencode(target.absolute()), key_literal(key)))
            connection.execute("SELECT sqlcipher_export('encrypted')")
    except sqlcipher.DatabaseError as error:
        if "locked" in str(error):
            raise InUse(f"Another program has {source} open. Close it and try again.") from error
        raise RecordError(
            f"{source} could not be encrypted, and is unchanged: {error}. "
            "Check that the disk has room for a copy."
        ) from error
    with closing(Database(target, key, upgrade=False)) as copy:
        copy.faults()
        copy.require_whole()
