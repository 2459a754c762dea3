"""A record as each schema revision stored it must open whole. Add a file for each; never remake one."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from algorithms.gait.strides import Trial
from algorithms.roles import Side
from app.records.clinic import DATABASE_NAME, Clinic
from app.services.gait import GaitService
from app.services.scores import scores_of_patient


def test_a_record_of_revision_0001_opens_whole(tmp_path):
    shutil.copy(Path(__file__).parent / "records" / "0001.sqlite", tmp_path / DATABASE_NAME)
    with Clinic(tmp_path) as clinic:
        (patient,) = clinic.patients.search()
        (stored,) = GaitService(clinic).history(patient.id)
        live, walk = (clinic.recordings.load(entry.id) for entry in clinic.recordings.of_patient(patient.id))
        replaced = clinic.results.of_patient(patient.id, "gait", with_replaced=True)

    assert (patient.name, patient.affected_side, len(replaced)) == ("Demo A", Side.RIGHT, 3)
    assert (stored.note, stored.options.trims_s) == ("With a cane.", {Trial.WALK: (1, 12)})
    assert stored.evaluation.scores.total == pytest.approx(58.8090)
    assert (len(walk.channels), walk.duration_s) == (12, 12)
    heel = live.channel("left_heel").samples
    assert (len(heel), np.nansum(heel)) == (150, pytest.approx(7966.728))
    assert [event.label for event in live.events] == ["Turn"]


def test_every_other_kind_of_result_of_revision_0001_is_still_scored_and_printed(tmp_path, qapp):
    from app.reports.visit import write_visit_report

    shutil.copy(Path(__file__).parent / "records" / "0001-bedside.sqlite", tmp_path / DATABASE_NAME)
    with Clinic(tmp_path) as clinic:
        (patient,) = clinic.patients.search()
        printed = write_visit_report(clinic, patient, None, tmp_path / "visit.pdf")
        scores = {score.key: score.value for score in scores_of_patient(clinic, patient.id)}
    assert " ".join(printed.topics) == "safety muscles transit cuff evoked biofeedback pointing"
    assert printed.warnings == ()
    stored = {"pulse_bpm": 70, "cuff_peak": 22.926, "paired_pulse_right": 0.4, "feedback_knee_flexion": 75}
    assert {key: scores[key] for key in stored} == pytest.approx(stored, abs=0.001)
