import json
import shutil
import sys
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from sqlalchemy import func, select

from algorithms.errors import BadInput, GaitsideError
from app.cli.main import main
from app.records import vault
from app.records.audit import Action
from app.records.backup import open_backup, restore
from app.records.clinic import Clinic
from app.records.errors import AccessDenied, InUse, RecordError
from app.records.patients import Patient
from app.records.tables import Table
from app.services.backups import DAILY_KEPT, Backups
from app.services.demo_folder import open_demo
from tests.protection import (
    ADMINISTRATOR,
    PASSWORD,
    RECOVERY_KEY,
    add_marked_patient,
    codes,
    files_holding,
    snapshot,
)


@pytest.fixture
def backup(protected, tmp_path):
    """It holds M-1; the record has since gained M-2."""
    add_marked_patient(protected)
    (tmp_path / "stick").mkdir()
    Backups(protected).back_up(path := tmp_path / "stick" / "backup")
    add_marked_patient(protected, "M-2")
    return path


@pytest.mark.parametrize(("name", "secret"), [(ADMINISTRATOR, PASSWORD), (None, RECOVERY_KEY)])
def test_one_encrypted_file_restores_on_a_new_machine(backup, tmp_path, name, secret):
    assert (list(backup.parent.iterdir()), files_holding(backup.parent)) == ([backup], [])
    restore(open_backup(backup), tmp_path / "new", name, secret)
    with vault.log_in(tmp_path / "new", ADMINISTRATOR, PASSWORD) as clinic:
        (entry,) = clinic.recordings.entries()
        assert np.array_equal(clinic.recordings.load(entry.id).channels[0].samples, np.arange(20_000))
        assert clinic.audit.entries()[1].action is Action.RESTORED


def test_a_restore_sets_the_present_record_aside_but_not_while_it_is_open(protected, backup):
    with pytest.raises(InUse):
        restore(open_backup(backup), protected.folder, ADMINISTRATOR, PASSWORD)
    protected.close()
    restore(open_backup(backup), protected.folder, ADMINISTRATOR, PASSWORD)
    (set_aside,) = protected.folder.glob("replaced-*")
    for folder, expected in ((protected.folder, ["M-1"]), (set_aside, ["M-1", "M-2"])):
        with vault.log_in(folder, ADMINISTRATOR, PASSWORD) as clinic:
            assert codes(clinic) == expected


def test_a_restore_that_fails_leaves_the_record_untouched(protected, backup):
    protected.close()
    before, whole = snapshot(protected.folder), backup.read_bytes()
    with pytest.raises(AccessDenied):
        restore(open_backup(backup), protected.folder, ADMINISTRATOR, "wrong password")
    places = (0, 5000, len(whole) // 2, *range(-700, 0, 23), -1)
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at:][1:] for at in places]
    for content in (b"", whole[:-1], whole[: len(whole) // 2], whole[4096:], *flipped):
        backup.write_bytes(content)
        with pytest.raises(GaitsideError, match=r"damaged|cut short|newer"):
            restore(open_backup(backup), protected.folder, ADMINISTRATOR, PASSWORD)
    assert snapshot(protected.folder) == before
    assert not [path for path in protected.folder.iterdir() if path.is_dir()]


def test_a_backup_from_a_newer_version_is_refused(protected, tmp_path):
    with protected.database.maintaining() as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    Backups(protected).back_up(tmp_path / "backup")
    with pytest.raises(RecordError, match="backup was written by a newer"):
        restore(open_backup(tmp_path / "backup"), tmp_path / "new", ADMINISTRATOR, PASSWORD)


def test_a_backup_replaces_nothing_but_a_backup(protected, backup, tmp_path):
    Backups(protected).back_up(backup)
    (tmp_path / "walk.csv").write_text("time,left_heel")
    for path in (tmp_path / "walk.csv", protected.database.path, protected.folder / "keys.json", tmp_path):
        with pytest.raises(BadInput, match="left alone"):
            Backups(protected).back_up(path)
    with pytest.raises(RecordError, match="Check that the disk is there"):
        Backups(protected).back_up(tmp_path / "unplugged" / "backup")


def test_clear_text_and_encrypted_records_do_not_replace_each_other(
    protected, backup, clinic, patient, tmp_path
):
    Backups(clinic).back_up(tmp_path / "plain")
    for each in (clinic, protected):
        each.close()
    with pytest.raises(BadInput, match="has no accounts"):
        restore(open_backup(tmp_path / "plain"), protected.folder)
    with pytest.raises(BadInput, match="has no accounts"):
        restore(open_backup(backup), clinic.folder, ADMINISTRATOR, PASSWORD)


def test_a_backup_is_made_once_a_day_and_a_week_of_them_is_kept(protected):
    todays = Backups(protected).back_up_daily()
    assert Backups(protected).back_up_daily() is None
    for days_ago in range(1, 10):
        shutil.copy(todays, str(todays).replace(str(date.today()), str(date.today() - timedelta(days_ago))))
    todays.unlink()
    with pytest.raises(RecordError):
        Backups(protected).back_up_daily(should_stop=lambda: True)
    assert len(list(todays.parent.iterdir())) == 9
    assert Backups(protected).back_up_daily() == todays
    kept = sorted(todays.parent.iterdir())
    assert len(kept) == DAILY_KEPT
    assert str(date.today() - timedelta(DAILY_KEPT - 1)) in kept[0].name


def test_erasing_leaves_no_byte_of_the_patient_and_all_of_another(clinic):
    def row_counts():
        with clinic.database.reading() as session:
            tables = (table for table in Table.metadata.sorted_tables if table.name != "audit")
            return [session.scalar(select(func.count()).select_from(table)) for table in tables]

    other = clinic.patients.save(Patient("K-1", "Demo B"))
    clinic.patients.visit_on(other.id, date.today())
    before = row_counts()
    patient = add_marked_patient(clinic)
    Backups(clinic).erase_patient(patient.id)
    assert (row_counts(), codes(clinic)) == (before, ["K-1"])
    assert (clinic.audit.entries()[0].action, clinic.audit.entries()[0].patient_code) == (Action.ERASED, None)
    clinic.close()
    assert files_holding(clinic.folder) == []


def test_erasing_is_the_administrators_and_reaches_the_automatic_copies(protected, backup, tmp_path):
    todays = Backups(protected).back_up_daily()
    shutil.copy(todays, todays.with_name("before-upgrade-from-0001.gaitside-backup"))
    protected.close()
    restore(open_backup(backup), protected.folder, ADMINISTRATOR, PASSWORD)
    with vault.log_in(protected.folder, ADMINISTRATOR, PASSWORD) as clinic:
        (patient,) = clinic.patients.everyone()
        clinic.accounts.add("therapist", PASSWORD)
        clinic.accounts.log_in("therapist", PASSWORD)
        with pytest.raises(AccessDenied, match="Only an administrator"):
            Backups(clinic).erase_patient(patient.id)
        clinic.accounts.log_in(ADMINISTRATOR, PASSWORD)
        Backups(clinic).erase_patient(patient.id)
    assert (list(todays.parent.iterdir()), list(protected.folder.glob("replaced-*"))) == ([todays], [])
    restore(open_backup(todays), tmp_path / "new", ADMINISTRATOR, PASSWORD)
    with vault.log_in(tmp_path / "new", ADMINISTRATOR, PASSWORD) as clinic:
        assert codes(clinic) == []


def test_a_clinic_is_set_up_backed_up_and_restored_by_command(tmp_path, monkeypatch, capsys, quick_passwords):
    def run(*arguments, folder="first", user=ADMINISTRATOR):
        whose = ["--user", user] if user else []
        status = main([*map(str, arguments), "--data-dir", str(tmp_path / folder), *whose, "--json"])
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else printed.err

    assert "Set GAITSIDE_PASSWORD" in run("init")
    monkeypatch.setenv("GAITSIDE_PASSWORD", PASSWORD)
    monkeypatch.setenv("GAITSIDE_NEW_PASSWORD", "a new password")
    recovery_key = run("init")["recovery_key"]
    assert "--user NAME" in run("check", user=None)
    assert [each["name"] for each in run("accounts", "add", "therapist")["accounts"]] == [
        "admin",
        "therapist",
    ]
    assert run("backup", tmp_path / "backup")["encrypted"]
    run("restore", tmp_path / "backup", folder="second")
    assert run("check", folder="second")["ok"]
    assert "restored" in [entry["action"] for entry in run("audit", folder="second")["entries"]]
    monkeypatch.setenv("GAITSIDE_PASSWORD", recovery_key)
    run("restore", tmp_path / "backup", folder="third", user="heir")
    monkeypatch.setenv("GAITSIDE_PASSWORD", "a new password")
    assert run("accounts", folder="third", user="heir")["accounts"][-1]["administrator"]
    assert "Only an administrator" in run("audit", user="therapist")


def test_the_demo_is_backed_up_and_restored_with_no_password(tmp_path):
    open_demo(tmp_path / "demo").close()
    assert main(["backup", str(tmp_path / "backup"), "--data-dir", str(tmp_path / "demo")]) == 0
    assert main(["restore", str(tmp_path / "backup"), "--data-dir", str(tmp_path / "new")]) == 0
    with Clinic(tmp_path / "new") as clinic:
        assert clinic.is_demo


def test_an_erasure_that_was_cut_short_is_finished_with_the_next_daily_backup(protected, monkeypatch):
    patient, backups = add_marked_patient(protected), Backups(protected)
    backups.back_up(earlier := backups.back_up_daily().with_name("before-upgrade"))
    with monkeypatch.context() as patch:
        patch.setattr("app.records.backup._SPARE_BYTES", 1 << 60)
        with pytest.raises(RecordError, match=r"still in the backups.*tries again"):
            backups.erase_patient(patient.id)
    assert earlier.exists()
    backups.back_up_daily()
    (kept,) = earlier.parent.iterdir()
    restore(open_backup(kept), elsewhere := protected.folder.with_name("new"), ADMINISTRATOR, PASSWORD)
    with vault.log_in(elsewhere, ADMINISTRATOR, PASSWORD) as clinic:
        assert codes(clinic) == []


def test_erasing_reaches_every_folder_that_daily_backups_went_to(protected, tmp_path):
    patient, backups = add_marked_patient(protected), Backups(protected)
    for name in ("first", "second", "third"):
        (tmp_path / name).mkdir()
        backups.keep_daily_in(tmp_path / name)
    backups.erase_patient(patient.id)
    assert [path.parent.name for path in tmp_path.rglob("daily-*")] == ["third"]


def test_with_the_chosen_disk_unplugged_the_daily_backup_is_kept_beside_the_record(protected, tmp_path):
    patient, backups = add_marked_patient(protected), Backups(protected)
    (stick := tmp_path / "stick").mkdir()
    backups.keep_daily_in(stick)
    stick.rename(tmp_path / "unplugged")
    with pytest.raises(RecordError, match="Until then it is kept in"):
        backups.back_up_daily()
    (kept,) = (protected.folder / "backups").iterdir()
    with_patient = kept.stat().st_size
    with pytest.raises(RecordError, match="cannot be reached"):
        backups.erase_patient(patient.id)
    assert kept.stat().st_size < with_patient


def test_a_copy_that_still_has_an_erased_patient_open_cannot_bring_them_back(protected):
    patient = add_marked_patient(protected)
    with vault.log_in(protected.folder, ADMINISTRATOR, PASSWORD) as other:
        Backups(protected).erase_patient(patient.id)
        for save in (
            lambda: other.patients.save(patient),
            lambda: other.settings.put(f"case:{patient.id}", {"diagnosis": patient.diagnosis}),
            lambda: other.audit.add(Action.EXPORTED, f"{patient.code}.pdf", patient.id),
        ):
            with pytest.raises(BadInput, match="has been erased"):
                save()
    assert (codes(protected), protected.settings.get(f"case:{patient.id}")) == ([], {})


def test_a_backup_never_takes_the_place_of_a_lock(protected):
    with pytest.raises(BadInput, match="left alone"):
        Backups(protected).back_up(protected.folder / "lock-for-use")


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems refuse such names.")
@pytest.mark.parametrize("name", ["file:a?b", "a b'\"%41#患者", "latin-\udce9"])
def test_any_path_and_a_passphrase_that_looks_like_a_key(name, tmp_path, monkeypatch, quick_passwords):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GAITSIDE_PASSWORD", "thirty two letters in this passphrase")
    with Clinic(Path(name)) as clinic:
        add_marked_patient(clinic)
    for command in (["init"], ["backup", f"{name}.file"], ["restore", f"{name}.file"], ["check"]):
        assert main([*command, "--user", ADMINISTRATOR, "--data-dir", name]) == 0
    assert {path.name for path in tmp_path.iterdir()} == {name, f"{name}.file"}
