import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from algorithms.errors import BadInput
from algorithms.recording import Channel, Event, EventKind, Gap, Recording
from algorithms.roles import Side
from app.records.clinic import DATABASE_NAME, Clinic
from app.records.database import MIGRATIONS, SCHEMA_REVISION, RecordError
from app.records.patients import Patient
from app.records.results import Result
from app.records.tables import Table
from app.services.demo_folder import open_demo


def test_migrations_build_the_schema_that_the_code_declares(clinic):
    assert ScriptDirectory(str(MIGRATIONS)).get_current_head() == SCHEMA_REVISION
    with clinic.database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Table.metadata) == []


def test_a_patient_survives_a_restart_with_every_field(tmp_path):
    patient = Patient(
        "A-1", "Démo 甲", date(1950, 2, 1), "female", 160, 61.5, "Stroke", date(2020, 1, 5), Side.LEFT
    )
    with Clinic(tmp_path) as clinic:
        clinic.patients.save(patient)
    with Clinic(tmp_path) as clinic:
        assert clinic.patients.get(patient.id) == patient


@pytest.mark.parametrize(
    ("words", "codes"),
    [("DEMO", ["A", "B"]), ("stroke é", ["A"]), ("%", ["B"]), ("_", []), ("'; DROP TABLE patient;", [])],
)
def test_search_takes_words_literally(clinic, words, codes):
    clinic.patients.save(Patient("A", "Démo A", diagnosis="Stroke"))
    clinic.patients.save(Patient("B", "Demo B 100%"))
    assert [patient.code for patient in clinic.patients.search(words)] == codes


def test_archiving_hides_a_patient_and_can_be_undone(clinic, patient):
    archived = clinic.patients.save(replace(patient, archived=True))
    assert (clinic.patients.search(), clinic.patients.search(archived=True)) == ([], [archived])
    clinic.patients.save(patient)
    assert clinic.patients.search() == [patient]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"code": "T-1"}, "belongs to another patient"),
        ({"code": " "}, "no code"),
        ({"name": ""}, "no name"),
        ({"height_cm": 1.7}, "Height is 1.7 cm"),
        ({"birth_date": date.today() + timedelta(days=1)}, "future"),
        ({"birth_date": date(2000, 1, 1), "onset": date(1999, 1, 1)}, "before the birth date"),
    ],
)
def test_an_impossible_patient_is_refused(clinic, patient, change, cause):
    with pytest.raises(BadInput, match=cause):
        clinic.patients.save(replace(Patient("T-2", "Demo B"), **change))
    assert clinic.patients.search() == [patient]


def test_a_day_has_one_visit(clinic, patient, visit):
    assert clinic.patients.visit_on(patient.id, visit.day) == visit
    assert clinic.patients.visits(patient.id) == [visit]


def test_a_recording_comes_back_bit_for_bit(clinic, visit):
    samples = np.random.default_rng(0).normal(size=150_000)
    samples[100:200] = np.nan
    channels = (
        Channel("EMG 1", "left_emg_vl", "mV", 2000, samples, 0.25),
        Channel("x", None, "", 1, np.ones(3)),
    )
    event, gap = Event(1.5, EventKind.RANGE_OF_MOTION, Side.LEFT, "hip", 2), Gap(0.3, 0.35, "Lost")
    recording_id = clinic.recordings.add(
        visit.id, Recording(channels, (event,), (gap,), "a.csv", True, ("n",))
    )

    loaded = clinic.recordings.load(recording_id)

    for stored, original in zip(loaded.channels, channels, strict=True):
        np.testing.assert_equal(vars(stored), vars(original))
    assert (loaded.events, loaded.gaps, loaded.simulated, loaded.notes) == ((event,), (gap,), True, ("n",))


def test_a_replaced_result_is_kept(clinic, patient, visit):
    first = clinic.results.add(Result(visit.id, "gait", "1", {}, {}, {"total": 50})).result
    second = clinic.results.add(
        Result(visit.id, "gait", "1", {}, {}, {"total": 60}, replaces_id=first.id)
    ).result
    assert [entry.result for entry in clinic.results.of_patient(patient.id, "gait")] == [second]
    assert len(clinic.results.of_patient(patient.id, "gait", with_replaced=True)) == 2


def test_a_record_from_a_newer_version_is_refused(tmp_path):
    Clinic(tmp_path).close()
    with closing(sqlite3.connect(tmp_path / DATABASE_NAME)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(RecordError, match="newer Gaitside"):
        Clinic(tmp_path)


def test_a_damaged_record_is_named_and_left_alone(tmp_path):
    (tmp_path / DATABASE_NAME).write_bytes(b"not a database" * 100)
    with pytest.raises(RecordError, match="not a database"):
        Clinic(tmp_path)
    assert (tmp_path / DATABASE_NAME).read_bytes() == b"not a database" * 100


def test_the_demo_never_enters_a_clinics_folder(clinic, patient):
    with pytest.raises(BadInput, match="holds a clinic's record"):
        open_demo(clinic.folder)
    assert not clinic.is_demo
