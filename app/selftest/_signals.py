"""Each analysis of one patient's signals, against what the simulator was told or what arithmetic gives."""

from pathlib import Path

import numpy as np

from algorithms.cardio.transit import transit_time
from algorithms.cuff.calibration import calibrate, planned_loads
from algorithms.cuff.interaction import cuff_signals, interaction
from algorithms.emg.analysis import analyse_muscles
from algorithms.emg.kernels.ddtw import ddtw
from algorithms.emg.kernels.nmf import factorise
from algorithms.emg.reference import default_reference
from algorithms.evoked.averaging import average_responses
from algorithms.evoked.paired_pulse import inhibition
from algorithms.gait.evaluation import evaluate
from algorithms.gait.options import Options, Trials
from algorithms.pointing.fitts import measure_performance
from algorithms.pointing.movements import Movement
from algorithms.recording import Channel, Recording
from algorithms.roles import Side, unit_of
from app.selftest._expecting import expect, expect_near
from devices.simulators.cuff import SWINGS, SimulatedCuff
from devices.simulators.evoked import simulated_eeg
from devices.simulators.gaits import healthy, hemiparetic
from devices.simulators.heart import HEART_ROLES, SimulatedHeart
from devices.simulators.recordings import EMG_ROLES, JOINT_AND_INSOLE_ROLES, simulate_walk

_OPTIONS = Options(Side.RIGHT)


def gait(_folder: Path) -> None:
    totals = []
    for walking in (healthy(), hemiparetic(Side.RIGHT, 0.8)):
        found = evaluate(Trials(simulate_walk(walking, 30)), _OPTIONS)
        for side, leg in found.legs.items():
            expect_near(f"The {side} stride time in s", leg.stride_time_s, walking.stride_s, 0.03)
            expect_near(f"The {side} stance in %", leg.stance_percent, 100 * walking.leg(side).stance, 2.5)
        totals.append(found.scores.total)
    expect_near("A healthy walk's score", totals[0], 100, 15)
    expect_near("A severely hemiparetic walk's score", totals[1], 40, 30)


def warping(_folder: Path) -> None:
    """Lines whose slopes differ by 2 cost 2 at every step of any alignment, and an offset costs nothing."""
    line = np.arange(100.0)
    expect_near("The DDTW of straight lines", ddtw(np.array([line + 5, 3 * line]), line), (0, 2), 1e-6)


def synergies(_folder: Path) -> None:
    weights = np.array([[1, 0], [0.8, 0.1], [0, 1], [0.2, 0.7]])
    bursts = np.sin(np.linspace(0, 2 * np.pi, 200) * np.array([[1], [-1]])).clip(0)
    expect_near("What two synergies leave of two", factorise(weights @ bursts, 2).residual, 0, 0.01)
    walk = simulate_walk(healthy(), 25, roles=(*JOINT_AND_INSOLE_ROLES, *EMG_ROLES))
    found = analyse_muscles(Trials(walk), _OPTIONS, default_reference())
    expect_near("The synergy symmetry of two like legs", found.symmetry.weights, 1, 0.05)
    expect(all(leg.patterns for leg in found.legs.values()), "A leg's muscles have no DDTW scores.")


def transit(_folder: Path) -> None:
    heart, rate_hz = SimulatedHeart(rate_bpm=72, transit_s=0.22), 1000
    signals = heart.sample(HEART_ROLES, np.arange(30.0 * rate_hz) / rate_hz).T
    channels = (
        Channel(role, role, unit_of(role) or "", rate_hz, samples)
        for role, samples in zip(HEART_ROLES, signals, strict=True)
    )
    window = transit_time(Recording(tuple(channels))).windows[0]
    expect_near("The transit time in ms", window.ptt_ms, 1000 * heart.transit_s, 5)
    expect_near("The heart rate in bpm", window.heart_rate_bpm, heart.rate_bpm, 2)


def fitts(_folder: Path) -> None:
    lawful = [Movement(None, 10 * (2**bits - 1), 10, 0.5 + bits / 2, 0, 100, False) for bits in range(1, 7)]
    expect_near("The index in bit/s", measure_performance(lawful).index_of_performance_bps, 2, 1e-6)


def cuff(_folder: Path) -> None:
    simulated, load = SimulatedCuff(), planned_loads()[1]
    fit = calibrate([simulated.read(each) for each in planned_loads()])
    held = interaction(cuff_signals(simulated.holding(load), fit), fit)
    expect_near("The force in N", held.peak_n, load.force_n, 1)
    expect_near("Its direction in degrees", held.peak_direction_deg, load.angle_deg, 1)
    for timing in SWINGS:
        found = interaction(cuff_signals(simulated.swinging(timing), fit), fit).timing
        expect(found is timing, f"A swing's timing is {found}, and should be {timing}.")


def evoked(_folder: Path) -> None:
    ratios = (0.55, 0.85)
    responses = average_responses(simulated_eeg(ratios))
    for side, ratio in zip(Side, ratios, strict=True):
        expect_near(f"The {side} paired-pulse ratio", inhibition(responses[side]).ratio, ratio, 0.1)
