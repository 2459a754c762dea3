import json

import numpy as np
import pytest

from app.cli.main import main
from tests.shared_data import DATA, needs_data
from tests.validation.pulses import ARTIFACTS, RECORDS, errors_percent, r_wave_f1

pytestmark = needs_data


@pytest.mark.parametrize("name", RECORDS)
def test_r_waves_agree_with_the_rater(name):
    assert r_wave_f1(name) >= 0.995


@pytest.mark.parametrize("kind", ARTIFACTS)
def test_six_artifacts_a_window_barely_move_the_transit_time(kind):
    errors = np.concatenate([errors_percent(name, kind, [0]) for name in RECORDS])
    assert np.nanmax(errors) <= 2
    assert np.isnan(errors).mean() <= 0.05


def test_a_microcontroller_with_an_inverted_pulse_and_clipped_r_waves(capsys):
    path = DATA / "pulse" / "arduino" / "measurement_sitting.csv"
    assert main(["ptt", str(path), "--map", "2=ppg", "--map", "4=ecg", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [window["ptt_ms"] for window in found["windows"]] == pytest.approx([238] * 3, abs=5)
    assert any("upside down" in warning for warning in found["warnings"])


def test_the_n20_of_a_real_average(capsys):
    path = DATA / "sep" / "eeg_256_channels_sep_data.csv"
    assert (
        main(["sep", str(path), "--rate", "2048", "--start-ms", "-50", "--trace", "54=cp3_single", "--json"])
        == 0
    )
    left = json.loads(capsys.readouterr().out)["hemispheres"]["left"]
    assert (left["n20_ms"], left["ratio"]) == (pytest.approx(19.3, abs=1), None)
