import json

import ezc3d
import numpy as np
import pytest

from algorithms.emg.outcome import ChannelState
from algorithms.emg.reference import default_reference
from algorithms.gait.outcome import Grade
from algorithms.recording import Channel, Event, EventKind, Recording
from algorithms.roles import Side
from app.cli.main import main
from tests.algorithms.emg.planted import MUSCLES, analysed
from tests.shared_data import DATA, needs_data
from tests.validation import emg_figures
from tests.validation.emg_recordings import SANTUZ, SANTUZ_MAP, SLOPE, SLOPE_MAP
from tests.validation.make_emg_reference import emg_reference

pytestmark = needs_data


def mapped(choices):
    return [f"--map={choice}" for choice in choices]


def test_synergies_fit_as_well_as_santuzs_and_match_them():
    gains, cosines = emg_figures.against_santuz()
    assert len(gains) == 15
    assert gains.min() > -0.005
    assert np.median(cosines) >= 0.9


def test_ddtw_of_real_envelopes_agrees_with_dtaidistance():
    assert emg_figures.worst_ddtw_difference() < 1e-9


def test_the_shipped_reference_is_what_its_script_makes():
    for muscle, pattern in emg_reference()["patterns"].items():
        assert pattern == pytest.approx(default_reference().patterns[muscle], abs=0.011)


def test_a_healthy_raw_recording_falls_among_the_healthy():
    leg = emg_figures.santuz_leg()
    assert [verdict.state for verdict in leg.channels.values()] == [ChannelState.GOOD] * 13
    assert not leg.combined.is_unlike_healthy
    assert leg.synergies.count in (4, 5)
    from_raw, from_envelopes = emg_figures.walk_dmc_by_both_routes()
    assert from_raw == pytest.approx(from_envelopes, abs=5)


def test_santuzs_recording_runs_with_its_events_and_is_refused_without(capsys):
    command = ["ddtw", "--muscle=right_emg_vl", "--json", *mapped(SANTUZ_MAP), f"{SANTUZ}/ID0012_raw_emg.csv"]
    assert main([*command, f"{SANTUZ}/ID0012_cycles.csv"]) == 0
    assert len(json.loads(capsys.readouterr().out)["per_cycle"]) == 5
    assert main(command) == 2
    assert "No right stride was found" in capsys.readouterr().err


def test_the_slope_recording_runs_as_far_as_its_few_strides_allow(capsys):
    assert (
        main(["synergies", *map(str, SLOPE.values()), *mapped(SLOPE_MAP), "--affected=left", "--json"]) == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert [leg["count"] for leg in found["legs"].values()] == [None, 3]
    assert found["synergy_symmetry"] is None
    assert "Too few left strides for synergies: 2" in found["missing"]["weights"]
    assert {each["state"] for leg in found["legs"].values() for each in leg["channels"].values()} == {"good"}


def test_channels_of_mere_noise_are_all_left_out_and_named():
    c3d = ezc3d.c3d(str(DATA / "formats/c3d/treadmill_events.c3d"))
    points, stored = c3d["header"]["points"], c3d["parameters"]["EVENT"]
    start_s, rate_hz = points["first_frame"] / points["frame_rate"], c3d["header"]["analogs"]["frame_rate"]
    roles = [side.role(f"emg_{muscle}") for side in Side for muscle in MUSCLES]
    channels = [
        Channel(role, role, "mV", rate_hz, 1000 * volts, start_s)
        for role, volts in zip(roles, c3d["data"]["analogs"][0, 12:], strict=True)
    ]
    events = [
        Event(time_s, EventKind.CONTACT if label == "Foot Strike" else EventKind.TOE_OFF, Side(side.lower()))
        for time_s, label, side in zip(
            stored["TIMES"]["value"][1], stored["LABELS"]["value"], stored["CONTEXTS"]["value"], strict=True
        )
    ]
    analysis = analysed(Recording(tuple(channels), tuple(events)))
    assert analysis.grade is Grade.UNUSABLE
    assert {each.state for leg in analysis.legs.values() for each in leg.channels.values()} == {"noise only"}
    assert all(role in " ".join(analysis.warnings) for role in roles)
