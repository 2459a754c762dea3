"""The program is killed before each step of an operation in turn, and the record must survive every time."""

import os
import shutil
import signal
import sys
from contextlib import suppress
from itertools import count

import pytest
from sqlalchemy import event

from app.records import vault
from app.records.backup import open_backup, restore
from app.records.clinic import Clinic
from app.records.errors import AccessDenied
from app.records.folder import is_protected
from app.records.measurements import Measurement
from app.services.backups import Backups
from tests.protection import ADMINISTRATOR, PASSWORD, RECOVERY_KEY, add_marked_patient, codes, files_holding

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the steps are cut short in forked processes")

STEPS = ("os.rename", "os.remove", "os.mkdir", "os.rmdir", "os.sync", "sql")


def crashed_copies(folder, operation):
    """A copy of the folder for each step at which `operation` was killed, then one where it finished."""
    for fatal_step in count():
        copy = folder.with_name(f"crash-{fatal_step}")
        shutil.copytree(folder, copy)
        if (child := os.fork()) == 0:
            run_until(fatal_step, operation, copy)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        yield copy
        if status == 0:
            return


def run_until(fatal_step, operation, folder):
    steps = count()

    def step(name, _arguments):
        if name in STEPS and next(steps) == fatal_step:
            os.kill(os.getpid(), signal.SIGKILL)

    try:
        os.fsync = lambda _descriptor: sys.audit("os.sync")
        operation(folder, lambda: sys.addaudithook(step))
        os._exit(0)
    finally:
        os._exit(1)


def log_in(folder, password=PASSWORD):
    return vault.log_in(folder, ADMINISTRATOR, password)


@pytest.fixture
def folder(protected):
    add_marked_patient(protected)
    protected.close()
    return protected.folder


def test_a_save_is_all_or_nothing(folder):
    def save(copy, arm):
        clinic = log_in(copy)
        (visit,) = clinic.patients.visits(clinic.patients.everyone()[0].id)
        event.listen(clinic.database.engine, "after_cursor_execute", lambda *_: sys.audit("sql"))
        arm()
        clinic.measurements.add([Measurement(visit.id, "fac", 3), Measurement(visit.id, "mrs", 2)])

    counts = set()
    for copy in crashed_copies(folder, save):
        with log_in(copy) as clinic:
            counts.add(len(clinic.measurements.of_clinic()))
    assert counts == {1, 3}


def test_a_password_change_leaves_the_old_password_or_the_new(folder):
    def change(copy, arm):
        clinic = log_in(copy)
        arm()
        clinic.accounts.change_password(PASSWORD, "a new password")

    def working(copy):
        for password in (PASSWORD, "a new password"):
            with suppress(AccessDenied), log_in(copy, password):
                yield password

    assert {tuple(working(copy)) for copy in crashed_copies(folder, change)} == {
        (PASSWORD,),
        ("a new password",),
    }


def test_a_backup_leaves_the_earlier_file_or_the_new(folder):
    def back_up(copy, arm):
        clinic = log_in(copy)
        add_marked_patient(clinic, "M-2")
        arm()
        Backups(clinic).back_up(copy / "backup")

    with log_in(folder) as clinic:
        Backups(clinic).back_up(folder / "backup")
    outcomes = set()
    for copy in crashed_copies(folder, back_up):
        restore(open_backup(copy / "backup"), copy / "restored", ADMINISTRATOR, PASSWORD)
        with log_in(copy) as present, log_in(copy / "restored") as restored:
            outcomes.add((len(codes(present)), len(codes(restored))))
    assert outcomes == {(2, 1), (2, 2)}


def test_a_restore_leaves_the_old_record_or_the_new_with_its_own_keys(folder, tmp_path):
    def restore_other(copy, arm):
        arm()
        restore(open_backup(tmp_path / "backup"), copy, ADMINISTRATOR, PASSWORD)

    with vault.set_up(tmp_path / "other", ADMINISTRATOR, PASSWORD, RECOVERY_KEY) as other:
        add_marked_patient(other, "O-1")
        Backups(other).back_up(tmp_path / "backup")
    outcomes = set()
    for copy in crashed_copies(folder, restore_other):
        with log_in(copy) as clinic:
            found = codes(clinic)
        for set_aside in copy.glob("replaced-*"):
            with log_in(set_aside) as clinic:
                found += codes(clinic)
        outcomes.add(tuple(found))
    assert outcomes == {("M-1",), ("O-1", "M-1")}


def test_encrypting_leaves_the_record_as_it_was_or_with_no_clear_text(clinic, quick_passwords):
    def encrypt(copy, arm):
        arm()
        vault.set_up(copy, ADMINISTRATOR, PASSWORD, RECOVERY_KEY)

    add_marked_patient(clinic)
    clinic.close()
    outcomes = set()
    for copy in crashed_copies(clinic.folder, encrypt):
        with log_in(copy) if is_protected(copy) else Clinic(copy) as reopened:
            assert codes(reopened) == ["M-1"]
        outcomes.add((is_protected(copy), tuple(files_holding(copy))))
    assert outcomes == {(False, ("record.sqlite",)), (True, ())}
