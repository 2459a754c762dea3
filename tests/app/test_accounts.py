import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from subprocess import PIPE, Popen

import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.errors import BadInput
from app.records import vault
from app.records.audit import Action
from app.records.backup import open_backup
from app.records.clinic import DATABASE_NAME, Clinic
from app.records.errors import AccessDenied, DamagedRecord, InUse, RecordError
from app.records.keyring import Account, Keyring, new_recovery_key, parse_keyring, read_keyring
from app.services.demo_folder import open_demo
from app.services.gait import GaitService
from tests.protection import (
    ADMINISTRATOR,
    PASSWORD,
    RECOVERY_KEY,
    add_marked_patient,
    codes,
    files_holding,
    snapshot,
)


def test_the_key_is_wrapped_by_argon2id_at_full_cost_and_aes_gcm():
    from base64 import b64decode

    from cryptography.hazmat.primitives.ciphers.aead import AESGCM
    from cryptography.hazmat.primitives.kdf.argon2 import Argon2id

    key = bytes(range(32))
    (slot,) = json.loads(Keyring().with_secret(key, "a", PASSWORD).to_bytes())["keyring"]["slots"].values()
    argon2 = Argon2id(salt=slot["salt"].encode(), length=32, iterations=3, lanes=4, memory_cost=65_536)
    wrapped = b64decode(slot["wrapped_key"])
    assert AESGCM(argon2.derive(PASSWORD.encode())).decrypt(wrapped[:12], wrapped[12:], None) == key


@given(
    st.binary(max_size=200)
    | st.recursive(st.none() | st.integers(), st.lists).map(json.dumps).map(str.encode)
)
def test_no_other_bytes_pass_for_a_keyring(content):
    assert parse_keyring(content) is None


def test_nothing_lies_in_clear_text_even_while_the_record_is_open(protected, tmp_path):
    add_marked_patient(protected)
    protected.accounts.add("Qzxjv", PASSWORD)
    shutil.copytree(protected.folder, tmp_path / "taken")
    assert (tmp_path / "taken" / f"{DATABASE_NAME}-wal").stat().st_size > 0
    assert files_holding(tmp_path / "taken") == files_holding(tmp_path / "taken", PASSWORD) == []


def test_a_clinics_folder_never_opens_without_an_account(protected):
    with pytest.raises(AccessDenied, match="Log in"):
        Clinic(protected.folder)
    with pytest.raises(BadInput, match="holds a clinic's record"):
        open_demo(protected.folder)
    for name, password in (
        (ADMINISTRATOR, "wrong password"),
        ("nobody", PASSWORD),
        ("recovery", RECOVERY_KEY),
    ):
        with pytest.raises(AccessDenied, match="name or the password is wrong"):
            vault.log_in(protected.folder, name, password)
    with pytest.raises(BadInput, match="already set up"):
        vault.set_up(protected.folder, "other", PASSWORD, RECOVERY_KEY)


def test_wrong_passwords_are_slowed_down_for_that_account_alone(protected, quick_passwords):
    protected.accounts.add("therapist", PASSWORD)
    for _ in range(10):
        with pytest.raises(AccessDenied):
            vault.log_in(protected.folder, "therapist", "wrong password")
    for name in (ADMINISTRATOR, "therapist", "therapist"):
        vault.log_in(protected.folder, name, PASSWORD).close()
    assert quick_passwords == pytest.approx([0, 0, 0, 1, 2, 4, 8, 16, 30, 30, 0, 30, 0], abs=0.95)


def test_an_administrator_adds_disables_and_resets_accounts(protected):
    protected.accounts.add("Demo Thérapeute", "pässword 1")
    with vault.log_in(protected.folder, " demo  THÉRAPEUTE", "pa\u0308ssword 1") as theirs:
        assert theirs.accounts.current() == Account("Demo Thérapeute")
        with pytest.raises(AccessDenied, match="Only an administrator"):
            theirs.accounts.reset(ADMINISTRATOR, "taken over")
        protected.accounts.disable("Demo Thérapeute")
        with pytest.raises(AccessDenied, match="disabled"):
            theirs.accounts.change_password("pässword 1", "another one")
    assert len(read_keyring(protected.folder).slots) == 2
    protected.accounts.reset("Demo Thérapeute", "password 2")
    with vault.log_in(protected.folder, "Demo Thérapeute", "password 2") as theirs:
        theirs.accounts.change_password("password 2", "password 3")
    vault.log_in(protected.folder, "Demo Thérapeute", "password 3").close()
    with pytest.raises(AccessDenied):
        vault.log_in(protected.folder, "Demo Thérapeute", "password 2")


@pytest.mark.parametrize(
    ("action", "arguments", "cause"),
    [
        ("add", ("ADMIN", PASSWORD), "already an account"),
        ("add", ("new", "short"), "too short"),
        ("add", (" ", PASSWORD), "needs a name"),
        ("disable", (ADMINISTRATOR,), "your own account"),
        ("reset", ("nobody", PASSWORD), "no account nobody"),
    ],
)
def test_an_impossible_change_of_accounts_is_refused(protected, action, arguments, cause):
    with pytest.raises(BadInput, match=cause):
        getattr(protected.accounts, action)(*arguments)
    assert protected.accounts.all() == (Account(ADMINISTRATOR, administrator=True),)


def test_the_recovery_key_lets_an_administrator_back_in_however_it_was_copied(protected):
    with pytest.raises(AccessDenied, match="not this record's recovery key"):
        vault.recover(protected.folder, new_recovery_key(), ADMINISTRATOR, "a new password")
    as_copied = RECOVERY_KEY.lower().replace("-", " ").replace("o", "0").replace("i", "1")
    vault.recover(protected.folder, as_copied, ADMINISTRATOR, "a new password").close()
    with vault.log_in(protected.folder, ADMINISTRATOR, "a new password") as clinic:
        renewed = clinic.accounts.renew_recovery_key()
    with pytest.raises(AccessDenied):
        vault.recover(protected.folder, RECOVERY_KEY, "second", PASSWORD)
    with vault.recover(protected.folder, renewed, "second", PASSWORD) as clinic:
        assert clinic.accounts.current().administrator


def test_one_damaged_copy_of_the_keys_locks_no_one_out(protected):
    keys = protected.folder / "keys.json"
    keys.write_text(keys.read_text().replace('"salt": "', '"salt": "0'))
    vault.log_in(protected.folder, ADMINISTRATOR, PASSWORD).close()
    keys.write_text("{")
    (protected.folder / "keys-copy.json").unlink()
    with pytest.raises(DamagedRecord, match="Restore a backup"):
        vault.log_in(protected.folder, ADMINISTRATOR, PASSWORD)


@pytest.mark.parametrize("is_migrated_first", [False, True])
def test_a_record_from_before_accounts_is_encrypted_whole(tmp_path, quick_passwords, is_migrated_first):
    shutil.copy(Path(__file__).parent / "records" / "0001.sqlite", tmp_path / DATABASE_NAME)
    if is_migrated_first:
        Clinic(tmp_path).close()
        assert len(files_holding(tmp_path, "With a cane")) == 2
    with vault.set_up(tmp_path, ADMINISTRATOR, PASSWORD, RECOVERY_KEY) as clinic:
        (patient,) = clinic.patients.search("emo")
        (stored,) = GaitService(clinic).history(patient.id)
        recordings = [clinic.recordings.load(entry.id) for entry in clinic.recordings.of_patient(patient.id)]
    assert (stored.note, len(recordings), len(recordings[1].channels)) == ("With a cane.", 2, 12)
    assert files_holding(tmp_path, "With a cane") == []
    backups = [open_backup(path) for path in (tmp_path / "backups").iterdir()]
    assert [backup.keyring is not None for backup in backups] == ([] if is_migrated_first else [True])


def test_setting_up_leaves_alone_a_record_in_use_and_the_demo(clinic, patient, tmp_path, quick_passwords):
    with pytest.raises(InUse):
        vault.set_up(clinic.folder, ADMINISTRATOR, PASSWORD, RECOVERY_KEY)
    clinic.close()
    hold = "import sqlite3, sys; rows = sqlite3.connect(sys.argv[1]).execute('PRAGMA quick_check'); input(1)"
    command = [sys.executable, "-uc", hold, clinic.database.path]
    with Popen(command, stdin=PIPE, stdout=PIPE) as older_copy:
        older_copy.stdout.read(1)
        with pytest.raises(InUse):
            vault.set_up(clinic.folder, ADMINISTRATOR, PASSWORD, RECOVERY_KEY)
        older_copy.communicate(b"\n")
    with Clinic(clinic.folder) as unchanged:
        assert codes(unchanged) == [patient.code]
    open_demo(tmp_path / "demo").close()
    with pytest.raises(BadInput, match="holds the demo"):
        vault.set_up(tmp_path / "demo", ADMINISTRATOR, PASSWORD, RECOVERY_KEY)
    open_demo(tmp_path / "demo").close()


@pytest.mark.parametrize("share", [0.0, 0.3, 0.9])
def test_a_damaged_record_is_named_and_never_written_to(protected, share, capfd):
    patient = add_marked_patient(protected)
    protected.close()
    content = bytearray(protected.database.path.read_bytes())
    content[int(share * len(content)) + 100] ^= 1
    protected.database.path.write_bytes(content)
    before = snapshot(protected.folder)
    with (
        pytest.raises(DamagedRecord, match="Restore a backup"),
        vault.log_in(protected.folder, ADMINISTRATOR, PASSWORD) as clinic,
    ):
        clinic.patients.save(replace(patient, name="Demo B"))
    assert (snapshot(protected.folder), capfd.readouterr().err) == (before, "")


def test_an_emptied_record_is_not_taken_for_a_new_one(protected):
    protected.close()
    protected.database.path.write_bytes(b"")
    with pytest.raises(DamagedRecord, match="missing or empty"):
        vault.log_in(protected.folder, ADMINISTRATOR, PASSWORD)


def test_a_newer_record_is_not_written_to(protected):
    with protected.database.maintaining() as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    protected.close()
    before = snapshot(protected.folder)
    with pytest.raises(RecordError, match="newer Gaitside"):
        vault.log_in(protected.folder, ADMINISTRATOR, PASSWORD)
    assert snapshot(protected.folder) == before


def test_the_trail_names_who_changed_what_and_keeps_the_earlier_value(protected):
    patient = add_marked_patient(protected)
    protected.accounts.add("therapist", PASSWORD)
    with vault.log_in(protected.folder, "therapist", PASSWORD) as second_copy:
        second_copy.patients.save(replace(patient, weight_kg=70, archived=True))
    protected.patients.save(replace(patient, weight_kg=71))
    trail = [(each.user, each.action, each.changes) for each in protected.audit.entries(patient.id, limit=4)]
    assert trail == [
        (ADMINISTRATOR, Action.CHANGED, {"weight_kg": (70, 71)}),
        (ADMINISTRATOR, Action.UNARCHIVED, {}),
        ("therapist", Action.CHANGED, {"weight_kg": (None, 70)}),
        ("therapist", Action.ARCHIVED, {}),
    ]


@pytest.mark.parametrize("name", ["keys.json", "keys-copy.json", "lock-for-use", "lock-for-change"])
def test_logging_in_mends_a_damaged_copy_of_the_keys_or_a_lock(protected, name):
    protected.close()
    path = protected.folder / name
    whole = path.read_bytes()
    path.write_bytes(b"noise" * 1000)
    vault.log_in(protected.folder, ADMINISTRATOR, PASSWORD).close()
    assert path.read_bytes() == whole


def test_a_folder_that_cannot_be_read_is_explained(tmp_path, quick_passwords):
    folder = tmp_path / ("long" * 100)
    with pytest.raises(RecordError, match="cannot be read"):
        vault.log_in(folder, ADMINISTRATOR, PASSWORD)
    with pytest.raises(RecordError, match="cannot be read"):
        vault.set_up(folder, ADMINISTRATOR, PASSWORD, RECOVERY_KEY)
