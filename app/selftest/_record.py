"""The record: migrated, encrypted, backed up, and recorded into."""

from datetime import date
from pathlib import Path
from secrets import token_urlsafe
from time import monotonic, sleep
from uuid import uuid4

import numpy as np
from alembic import command
from alembic.config import Config
from sqlalchemy import URL, create_engine, text

from app.records.backup import SUFFIX, open_backup, restore
from app.records.clinic import Clinic
from app.records.database import MIGRATIONS
from app.records.folder import DATABASE_NAME
from app.records.keyring import new_recovery_key
from app.records.patients import Patient
from app.records.vault import log_in, set_up
from app.selftest._expecting import WrongAnswer, expect, expect_near
from app.services.backups import Backups
from app.services.live import LiveSession
from devices.live.device import DeviceState
from devices.simulators.gaits import healthy
from devices.simulators.recordings import simulate_walk

_PATIENT = Patient("SELFTEST", "Demo A", simulated=True)
_RECORDED_S = 2.0
_PATIENCE_S = 30.0
_FIRST_SCHEMA_PATIENT = """
    INSERT INTO patient (id, code, name, diagnosis, search_text, simulated, archived)
    VALUES (:id, 'SELFTEST', 'Demo A', '', 'selftest demo a', 1, 0)
"""


def migration(folder: Path) -> None:
    engine = create_engine(URL.create("sqlite", database=str(folder / DATABASE_NAME)))
    with engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        command.upgrade(config, "0001")
        connection.execute(text(_FIRST_SCHEMA_PATIENT), {"id": uuid4().hex})
    engine.dispose()
    with Clinic(folder) as clinic:
        (patient,) = clinic.patients.search()
        expect(patient.name == _PATIENT.name, "A record of the first schema lost its patient.")
        expect(not clinic.measurements.of_patient(patient.id), "The migration made up a measurement.")


def encryption(folder: Path) -> None:
    first, second, backup = folder / "first", folder / "second", folder / f"backup{SUFFIX}"
    user, password, walk = "selftest", token_urlsafe(), simulate_walk(healthy(), 5)
    with set_up(first, user, password, new_recovery_key()) as clinic:
        visit = clinic.patients.visit_on(clinic.patients.save(_PATIENT).id, date.today())
        recording_id = clinic.recordings.add(visit.id, walk)
        Backups(clinic).back_up(backup)
    for path in (first / DATABASE_NAME, backup):
        expect(_PATIENT.name.encode() not in path.read_bytes(), f"{path.name} shows the patient's name.")
    restore(open_backup(backup), second, user, password)
    with log_in(second, user, password) as clinic:
        restored = clinic.recordings.load(recording_id)
    for channel, original in zip(restored.channels, walk.channels, strict=True):
        expect_near(f"The restored {channel.name}", channel.samples, original.samples, 0)


def recording(folder: Path) -> None:
    """Every simulated device, through its real driver and decoder, into the record."""
    with Clinic(folder) as clinic, LiveSession(clinic) as session:
        visit = clinic.patients.visit_on(clinic.patients.save(_PATIENT).id, date.today())
        session.simulate(healthy())
        deadline_s = monotonic() + _PATIENCE_S
        while silent := [each for each in session.statuses() if each.state is not DeviceState.STREAMING]:
            expect(monotonic() < deadline_s, f"{silent[0].name} sends nothing. {silent[0].problem or ''}")
            sleep(0.05)
        recorder = session.start_recording(visit.id)
        sleep(_RECORDED_S)
        recording_id = recorder.stop()
        if recording_id is None or recorder.problem:
            raise WrongAnswer(recorder.problem or "Nothing was saved.")
        stored = clinic.recordings.load(recording_id)
    expect(stored.simulated, "The recording is not marked as simulated.")
    for role in ("left_heel", "right_thigh", "trunk_pitch", "ecg", "left_emg_ta"):
        channel = stored.channel(role)
        held_s = np.isfinite(channel.samples).sum() / channel.rate_hz if channel else 0
        expect(held_s > _RECORDED_S / 2, f"The recording holds only {held_s:.1f} s of {role}.")
