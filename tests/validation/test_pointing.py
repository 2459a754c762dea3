import csv

import pytest

from algorithms.pointing.calibration import CalibrationOptions, Effort
from algorithms.pointing.fitts import measure_performance
from algorithms.pointing.settings import Mode
from devices.files.pointing import read_pointing
from tests.shared_data import DATA, needs_data
from tests.validation.pointing_figures import arm_figures, heartbeat_triggers_per_min, myo_figures

pytestmark = needs_data
AUTOMATIC = CalibrationOptions(Effort.COMFORTABLE)


def test_mackenzies_worked_example():
    found = measure_performance(read_pointing(DATA / "pointing/mackenzie_trials.csv").movements)
    assert [each.throughput_bps for each in found.sequences] == pytest.approx([8.07], abs=0.005)


@pytest.mark.parametrize("block", ["B01", "B02"])
def test_every_gofitts_sequence_matches_that_tool(block):
    (path,) = (DATA / "pointing").glob(f"*{block}.sd1")
    theirs = [
        float(row["TP(bps)"]) for row in csv.DictReader(path.with_suffix(".sd2").read_text().splitlines())
    ]
    found = measure_performance(read_pointing(path).movements)
    assert [each.throughput_bps for each in found.sequences] == pytest.approx(theirs, abs=0.01)


def test_after_automatic_calibration_fists_are_detected_and_rest_is_not():
    found = myo_figures(AUTOMATIC, Mode.PROPORTIONAL)
    assert found["fists_detected"] == found["fists"] == 3
    assert found["rest_per_min"] == found["on_between_fists_percent"] == 0


def test_the_published_rule_detects_fists_and_at_rest_only_twitches():
    found = myo_figures(CalibrationOptions(), Mode.PUBLISHED)
    assert found["fists_detected"] == found["fists"] == 5
    assert found["on_between_fists_percent"] == 0
    assert found["rest_on_percent"] < 0.5


def test_ordinary_arm_movement_does_not_trigger_after_automatic_calibration():
    assert arm_figures(AUTOMATIC, Mode.PROPORTIONAL)["triggers_per_min"] == 0


def test_a_real_heartbeat_triggers_only_without_the_filter():
    assert heartbeat_triggers_per_min(reject_heartbeat=False) > 50
    assert heartbeat_triggers_per_min(reject_heartbeat=True) == 0
