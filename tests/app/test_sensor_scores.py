"""Each sensor's score on the time line is the figure that its own page shows, here and after pooling."""

from dataclasses import replace
from datetime import date, timedelta
from uuid import uuid4
from zipfile import ZipFile

import pytest

from algorithms.cohort.patterns.items import Item
from algorithms.cohort.patterns.outcome import PatternOptions
from algorithms.cohort.progress import unwatched
from algorithms.emg.measures import Measure, reading
from algorithms.gait import feedback
from algorithms.gait.options import Profile
from algorithms.pointing.settings import ControlSettings
from algorithms.pointing.targets import Task
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.reports.bedside import stored_cuff_sheet, stored_evoked_sheet, stored_transit_sheet
from app.services.biofeedback import sessions_of, store_session
from app.services.cohort import Criteria, choose_cohort
from app.services.cohort_cycles import cycles_of_record
from app.services.cuff import CuffService
from app.services.demo_folder import open_demo
from app.services.demo_visit import complete_demo_visits
from app.services.evoked import EvokedService
from app.services.exchange.pool_export import export_pool
from app.services.exchange.pool_import import import_pool
from app.services.gait import GaitService, Inputs, Part
from app.services.muscles import MuscleService
from app.services.patterns import study_patterns
from app.services.pointing import PointingRecord
from app.services.safety import SafetyService
from app.services.scores import scores_of_clinic, scores_of_patient
from app.services.transit import TransitService
from devices.simulators import gaits
from devices.simulators.pointing_block import simulate_block
from devices.simulators.recordings import simulate_guided_evaluation, simulate_walk

DAY = date.today() - timedelta(9)


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    """A record with one of every kind of result, and its patient."""
    with open_demo(tmp_path_factory.mktemp("full")) as clinic:
        patient = clinic.patients.save(
            Patient("DEMO-A", "Demo A", height_cm=163, weight_kg=68, simulated=True)
        )
        walk = simulate_guided_evaluation(gaits.hemiparetic(Side.RIGHT, 0.4), 15)
        recording_id = clinic.recordings.add(clinic.patients.visit_on(patient.id, DAY).id, walk)
        GaitService(clinic).evaluate(Inputs(Part(recording_id)), Side.RIGHT)
        complete_demo_visits(clinic, patient)
        for measure in feedback.Measure:
            attempts = [
                feedback.Attempt(50, True),
                *[feedback.Attempt(40, False)] * 3,
                feedback.Attempt(None, None),
            ]
            store_session(
                clinic, patient.id, feedback.Goal(measure, Side.RIGHT, 60), attempts, simulated=True
            )
        yield clinic, patient


def values(clinic, patient, prefix=""):
    return {
        each.key: each.value for each in scores_of_patient(clinic, patient.id) if each.key.startswith(prefix)
    }


def figures(sheet):
    return [each.value for each in sheet.figures]


def test_muscles(full):
    clinic, patient = full
    (stored,) = MuscleService(clinic).history(patient.id)
    shown = {
        f"muscle_{each}": reading(stored.analysis, each, Side.RIGHT).value
        for each in Measure
        if each is not Measure.STANCE_RATIO
    }
    assert values(*full, "muscle_") == {key: value for key, value in shown.items() if value is not None} != {}


def test_vitals(qapp, full):
    clinic, patient = full
    scores = values(*full)
    transits, swings, responses = (
        service(clinic).ledger.history(patient.id) for service in (TransitService, CuffService, EvokedService)
    )
    window = transits[0].outcome.transit.windows[0]
    assert (
        figures(stored_transit_sheet(clinic, transits[0], window, transits))[3]
        == f"{scores['transit_finger']:.0f} ms"
    )
    assert figures(stored_cuff_sheet(clinic, swings[0], swings))[1:] == [
        f"{scores['cuff_peak']:.0f} N",
        f"{scores['cuff_in_phase']:+.0f} N",
    ]
    ratios = {
        each.side: each.value
        for each in stored_evoked_sheet(responses[0], responses).figures
        if each.value != "missing"
    }
    assert ratios == {side: f"{scores[f'paired_pulse_{side}']:.2f}" for side in Side}
    assert (
        scores["orthostatic_fall"]
        == SafetyService(clinic).days(patient.id)[0].tests[0].outcome.systolic_fall_mmhg
        == 8
    )


def test_biofeedback(full):
    clinic, patient = full
    shown = {
        f"feedback_{each.goal.measure}": each.tally.met_percent for each in sessions_of(clinic, patient.id)
    }
    assert values(*full, "feedback_") == shown == {f"feedback_{each}": 25 for each in feedback.Measure}


def test_pointing_counts_whole_blocks_and_keeps_the_mouse_apart(clinic, patient):
    record, (plan, trials) = PointingRecord(clinic, patient.id), simulate_block(Task.RING, ControlSettings())

    def run(planned, done):
        record.begin_block(planned := replace(planned, id=uuid4()))
        for trial in done:
            record.add_trial(planned, trial)
        record.end_block(planned, done)
        return record.blocks()[0].performance

    whole, mouse = run(plan, trials), run(replace(plan, settings=None), trials)
    run(plan, trials[:-3])
    run(replace(plan, task=Task.PRACTICE), trials)
    index = None if whole.index_is_doubtful else whole.index_of_performance_bps
    scores = values(clinic, patient)
    assert scores.pop("pointing_index", None) == index
    assert scores == {
        "pointing_throughput": whole.throughput_bps,
        "pointing_errors": whole.error_percent,
        "mouse_throughput": mouse.throughput_bps,
    }


def test_pooling_keeps_every_score_and_its_marking_and_no_true_date(full, clinic, tmp_path):
    export_pool(full[0], path := tmp_path / "pool.zip")
    import_pool(clinic, path)
    sent, arrived = (
        {each.key: (each.value, each.basis, each.simulated) for each in scores_of_clinic(record)}
        for record in (full[0], clinic)
    )
    assert arrived == sent
    with ZipFile(path) as archive:
        text = b"".join(archive.read(name) for name in archive.namelist() if name.endswith(".json")).decode()
    assert not [each for each in (DAY, date.today(), "Demo A") if str(each) in text]


def test_pooled_patients_cluster_as_they_do_at_home(clinic, tmp_path):
    for number, severity in enumerate((0.1, 0.2, 0.8, 0.9)):
        patient = clinic.patients.save(
            Patient(f"S{number}", "Demo A", affected_side=Side.LEFT, simulated=True)
        )
        walk = simulate_walk(gaits.hemiparetic(Side.LEFT, severity), 50, seed=number)
        clinic.recordings.add(clinic.patients.visit_on(patient.id, DAY).id, walk)

    def mixes(record):
        cycles = cycles_of_record(
            record, choose_cohort(record, Criteria(simulated=True)), Profile.DEFAULT, unwatched
        )
        study = study_patterns(cycles, PatternOptions(resamples=0), items=[Item.KNEE])
        return sorted(sorted(counts) for counts in study.counts(Item.KNEE).values())

    export_pool(clinic, tmp_path / "pool.zip")
    with Clinic(tmp_path / "other") as other:
        import_pool(other, tmp_path / "pool.zip")
        assert len(pooled := mixes(other)) == 4
    assert pooled == mixes(clinic)
