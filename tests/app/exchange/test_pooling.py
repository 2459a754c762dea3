import json
import re
import shutil
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from algorithms.clinical.entry_check import EntryCheck
from algorithms.errors import BadInput, GaitsideError
from algorithms.gait.evaluation import evaluate
from algorithms.gait.feedback import Attempt, Goal, Measure
from algorithms.recording import Channel, Event, EventKind, Gap, Recording
from algorithms.roles import Side
from app.cli.main import main
from app.records.audit import Action
from app.records.clinic import DATABASE_NAME, Clinic
from app.records.erasing import erase_rows
from app.records.measurements import Measurement
from app.records.results import Result
from app.services._sensor_scores import READERS
from app.services.biofeedback import store_session
from app.services.exchange._coarsening import diagnosis_class
from app.services.exchange._result_kinds import KINDS
from app.services.exchange.pool_export import export_pool
from app.services.exchange.pool_import import import_pool, preview_pool
from app.services.exchange.pooled import is_pooled
from app.services.gait import GaitService
from app.services.safety import AdverseEvent, Incident, SafetyService
from app.services.scores import scores_of_clinic

SECRET = "Zyxwv"
DAY = date(2025, 3, 2)


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    """A record with an evaluated walk, and the secret word wherever text can be typed; and its export."""
    folder = tmp_path_factory.mktemp("origin")
    shutil.copy(Path(__file__).parents[1] / "records" / "0001.sqlite", folder / DATABASE_NAME)
    with Clinic(folder) as clinic:
        (patient,) = clinic.patients.everyone()
        names = {"name": SECRET, "code": f"{SECRET}-1", "diagnosis": f"Stroke ({SECRET})", "group": SECRET}
        patient = clinic.patients.save(replace(patient, onset=date(2025, 1, 9), **names))
        visit = clinic.patients.visit_on(patient.id, DAY)
        details = {"items": [3, 4], "rater": SECRET}
        clinic.measurements.add(
            [
                Measurement(visit.id, "berg", 40, details=details, note=SECRET),
                Measurement(visit.id, "ashworth", text="1+"),
                Measurement(visit.id, "walking_aid", text=SECRET),
                Measurement(visit.id, SECRET, 3),
            ]
        )
        channels = [
            Channel(SECRET, role, SECRET, 100, np.array([0.1, np.nan, 3])) for role in ("left_heel", None)
        ]
        marks = (Event(0, EventKind.MARKER, label=SECRET),), (Gap(0, 1, SECRET),)
        clinic.recordings.add(visit.id, Recording(tuple(channels), *marks, SECRET, notes=(SECRET,)))
        (stored,) = clinic.results.of_patient(patient.id, "gait")
        outcome = stored.result.outcome | {"warnings": [SECRET], "missing": {"rom": SECRET}, "extra": SECRET}
        parts = stored.result.inputs, stored.result.parameters, outcome
        clinic.results.add(Result(stored.result.visit_id, "gait", "1", *parts, SECRET, stored.result.id))
        clinic.results.add(Result(visit.id, "diary", "1", {}, {}, {"text": SECRET}))
        SafetyService(clinic).log(patient, AdverseEvent(Incident.FALL, SECRET))
        SafetyService(clinic).save_check(patient, EntryCheck({"pulse_bpm": 130}, override_reason=SECRET))
        goal = Goal(Measure.KNEE_FLEXION, Side.LEFT, 45)
        store_session(
            clinic, patient.id, goal, [Attempt(50, True), Attempt(None, None, SECRET)], simulated=True
        )
        export_pool(clinic, path := tmp_path_factory.mktemp("sent") / "pool.zip")
    return folder, path


@pytest.fixture
def pool(prepared):
    return prepared[1]


@pytest.fixture
def origin(prepared, tmp_path):
    with Clinic(shutil.copytree(prepared[0], tmp_path / "origin")) as opened:
        yield opened


def members(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(contents, path):
    with ZipFile(path, "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


def edited(pool, path, edit):
    contents = members(pool)
    (name,) = (each for each in contents if each.startswith("patients/"))
    edit(patient := json.loads(contents[name]))
    return zipped(contents | {name: json.dumps(patient)}, path)


def berg(clinic):
    return [entry.measurement for entry in clinic.measurements.of_clinic(["berg"])]


def test_no_name_text_id_or_true_date_leaves(origin, pool):
    everything = b"".join(name.encode() + content for name, content in members(pool).items()).decode(
        "latin-1"
    )
    (patient,) = origin.patients.everyone()
    with origin.database.maintaining() as connection:
        real_ids = set(re.findall(r"\b[0-9a-f]{32}\b", "\n".join(connection.iterdump())))
    assert len(real_ids) > 30
    assert not [each for each in real_ids if each in everything.replace("-", "")]
    for telling in (
        SECRET,
        "With a cane",
        "Turn",
        "Leg unit",
        patient.birth_date,
        patient.onset,
        DAY,
        date.today(),
    ):
        assert str(telling).lower() not in everything.lower()
    assert "not anonymous" in members(pool)["README.txt"].decode()


def test_scores_intervals_and_samples_arrive_and_the_walk_evaluates_alike(origin, pool, clinic):
    import_pool(clinic, pool)
    (sent,), (pooled,) = origin.patients.everyone(), clinic.patients.everyone()
    shift = pooled.onset - sent.onset
    assert timedelta(-760) < shift <= timedelta(-30)
    assert pooled.code.startswith("POOL-")
    assert (is_pooled(clinic, pooled.id), is_pooled(origin, sent.id)) == (True, False)
    assert (pooled.diagnosis, pooled.weight_kg, pooled.simulated) == ("Stroke", 60, True)
    assert pooled.age_years(DAY + shift) == sent.age_years(DAY)
    assert {(each.day - shift, each.key, each.value, each.basis) for each in scores_of_clinic(clinic)} == {
        (each.day, each.key, each.value, each.basis)
        for each in scores_of_clinic(origin)
        if each.key not in (SECRET, "walking_aid")
    }
    assert berg(clinic)[0].details == {"items": [3, 4]}
    (channel,) = clinic.recordings.load(clinic.recordings.of_patient(pooled.id)[-1].id).channels
    np.testing.assert_array_equal(channel.samples, [0.1, np.nan, 3])
    (stored,) = (gait := GaitService(clinic)).history(pooled.id)
    assert evaluate(gait.trials(stored.inputs), stored.options).scores.total == pytest.approx(58.8090)
    assert clinic.audit.entries(pooled.id)[0].action is Action.IMPORTED
    assert origin.audit.entries(sent.id)[0].action is Action.EXPORTED


def test_a_later_export_adds_only_its_news_in_either_order(origin, pool, clinic, tmp_path):
    (first,), (patient,) = berg(origin), origin.patients.everyone()
    visit = origin.patients.visit_on(patient.id, DAY + timedelta(7))
    correction = Measurement(first.visit_id, "berg", 42, replaces_id=first.id)
    origin.measurements.add([correction, Measurement(visit.id, "berg", 50)])
    export_pool(origin, later := tmp_path / "later.zip")
    import_pool(clinic, pool)
    (arrived,), (pooled,) = berg(clinic), clinic.patients.everyone()
    clinic.measurements.add([Measurement(arrived.visit_id, "berg", 41, replaces_id=arrived.id)])
    clinic.patients.save(replace(pooled, group="Robot"))
    news = import_pool(clinic, later)
    assert (news.new_patients, news.updated_patients, news.measurements, news.recordings) == (0, 1, 2, 0)
    assert not any(import_pool(clinic, each).changes_record for each in (pool, later))
    assert [each.number for each in berg(clinic)] == [50, 42]
    assert [each.group for each in clinic.patients.everyone()] == ["Robot"]


def test_a_file_that_comes_home_adds_nothing_even_after_an_erasure(origin, pool):
    assert import_pool(origin, pool).own_patients == 1
    (patient,) = origin.patients.everyone()
    erase_rows(origin.database, patient.id)
    import_pool(origin, pool)
    assert origin.patients.everyone() == []


def test_pooled_patients_are_not_passed_on(pool, clinic, tmp_path):
    import_pool(clinic, pool)
    with pytest.raises(BadInput, match="nothing to export"):
        export_pool(clinic, tmp_path / "on.zip")
    assert not list(tmp_path.glob("on.zip*"))


def test_an_import_that_was_cut_short_is_finished_by_the_next(pool, clinic, monkeypatch):
    def fail(*_arguments):
        raise GaitsideError("The disk is full.")

    whole = preview_pool(clinic, pool)
    with monkeypatch.context() as patch:
        patch.setattr("app.records.merging.add_in_order", fail)
        with pytest.raises(GaitsideError):
            import_pool(clinic, pool)
    assert import_pool(clinic, pool).results == whole.results
    assert len(clinic.recordings.entries()) == whole.recordings == 3


def test_the_commands(origin, clinic, tmp_path, capsys):
    def run(command, record, *flags):
        assert (
            main([command, str(tmp_path / "a.zip"), "--data-dir", str(record.folder), "--json", *flags]) == 0
        )
        return json.loads(capsys.readouterr().out)

    assert "exactly as they were typed" in run("export-pool", origin, "--keep-labels")["notice"]
    assert [run("import-pool", clinic, *flags)["new_patients"] for flags in (["--preview"], [], [])] == [
        1,
        1,
        0,
    ]
    assert clinic.patients.everyone()[0].group == SECRET


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda each: each["measurements"][0].update(number=99), "berg cannot be 99"),
        (
            lambda each: each["measurements"][0].update(replaces_id=each["measurements"][0]["id"]),
            "comes before",
        ),
        (lambda each: each["measurements"].append(each["measurements"][0]), "two entries have one id"),
        (lambda each: each["recordings"][0]["channels"][0].update(samples=9), "another length"),
        (lambda each: each["recordings"][0]["channels"][0].update(rate_hz=0), "a rate is 0"),
        (lambda each: each["recordings"].clear(), "recording is missing"),
        (lambda each: each["results"][0]["outcome"].update(legs={}), "incomplete"),
        (lambda each: each["visits"].append("2999-01-01"), "impossible"),
        (lambda each: each.pop("sex"), "lacks sex"),
    ],
)
def test_a_faulty_file_is_refused_whole(pool, clinic, tmp_path, edit, words):
    with pytest.raises(BadInput, match=words):
        import_pool(clinic, edited(pool, tmp_path / "bad.zip", edit))
    assert clinic.patients.everyone() == []


def test_other_damaged_and_newer_files_are_named_for_what_they_are(pool, clinic, tmp_path):
    (cut := tmp_path / "cut.zip").write_bytes(pool.read_bytes()[:5000])
    newer = {"manifest.json": '{"format": "gaitside-pool", "version": 2}'}
    for path, words in (
        (cut, "damaged"),
        (zipped({"a.txt": "a"}, tmp_path / "other.zip"), "not a de-identified"),
        (zipped(newer, tmp_path / "newer.zip"), "newer Gaitside"),
        (tmp_path / "absent.zip", "cannot be read"),
    ):
        with pytest.raises(BadInput, match=words):
            import_pool(clinic, path)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=30)
@given(st.randoms(use_true_random=False), st.sampled_from([None, "x", -1, 1e300, 10**30, [], {}, True]))
def test_any_changed_field_is_accepted_or_explained(pool, clinic, tmp_path, chance, junk):
    def edit(node):
        key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if isinstance(node[key], dict | list) and node[key] and chance.random() < 0.9:
            edit(node[key])
        else:
            node[key] = junk

    with suppress(BadInput):
        assert preview_pool(clinic, edited(pool, tmp_path / "odd.zip", edit)).new_patients == 1


def test_every_kind_of_result_that_has_a_score_is_carried():
    assert {kind for kinds in READERS for kind in kinds} <= KINDS.keys()


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("L MCA stroke, see Ward 3", "Stroke"),
        ("iSCI T10", "Spinal cord injury"),
        ("Stroke after TBI", "Unclassified"),
        ("Suspected ALS", "Unclassified"),
        ("heat stroke", "Unclassified"),
        ("r/o stroke", "Unclassified"),
        ("Non-traumatic SCI", "Spinal cord injury"),
        ("SAH", "Subarachnoid haemorrhage"),
        ("Stroke, seen by Ms Demo", "Stroke"),
        ("脳梗塞", "Stroke"),
        ("", ""),
    ],
)
def test_a_diagnosis_goes_as_its_class(typed, expected):
    assert diagnosis_class(typed) == expected
