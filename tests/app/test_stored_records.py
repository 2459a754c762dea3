"""A record as each schema revision stored it must open whole. Add a file for each; never remake one."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from algorithms.gait.strides import Trial
from algorithms.roles import Side
from app.records.clinic import DATABASE_NAME, Clinic
from app.services.gait import GaitService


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
