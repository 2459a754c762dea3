from dataclasses import replace

import numpy as np
import pytest

from algorithms.cuff.calibration import bending, calibrate, planned_loads
from algorithms.cuff.interaction import Timing, cuff_signals, interaction
from algorithms.errors import UnusableSignal
from devices.simulators.cuff import SWINGS, SimulatedCuff


def read(seed=0):
    cuff = SimulatedCuff(seed)
    return [cuff.read(load) for load in planned_loads()]


def test_held_out_errors_are_within_the_papers():
    for fit in (calibrate(read(seed)) for seed in range(20)):
        assert fit.loads_fitted == 80
        errors = (fit.pushing.force_n, fit.pushing.angle_deg, fit.pulling.force_n, fit.pulling.angle_deg)
        assert np.less(errors, (1.7, 2.5, 4, 4.3)).all()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda loads: loads[:10], "18 loads"),
        (lambda loads: [each for each in loads if each.angle_deg % 180 == 0], "one line"),
        (lambda loads: [each for each in loads if each.bearing == 2], "independently"),
        (lambda loads: [replace(each, strains=(0, *each.strains[1:])) for each in loads], "pair 1"),
        (
            lambda loads: [replace(a, strains=b.strains) for a, b in zip(loads, loads[::-1], strict=True)],
            "do not follow",
        ),
    ],
)
def test_loads_that_cannot_determine_the_matrix_are_refused(spoil, words):
    with pytest.raises(UnusableSignal, match=words):
        calibrate(spoil(read()))


@pytest.mark.parametrize("timing", SWINGS)
def test_leading_lagging_and_matched_swings(timing):
    fit = calibrate(read())
    found = interaction(cuff_signals(SimulatedCuff(1).swinging(timing), fit), fit, limit_n=15)
    assert found.timing is timing
    assert (found.over_limit_s > 0) == (timing is not Timing.MATCHED)


def test_with_no_angle_there_is_a_peak_and_no_timing():
    fit, load = calibrate(read()), planned_loads()[1]
    found = interaction(cuff_signals(SimulatedCuff(1).holding(load), fit), fit)
    assert (found.peak_n, found.peak_direction_deg) == pytest.approx((30, 20), abs=1)
    assert (found.timing, "angle" in found.reason) == (None, True)


def test_eight_gauges_are_four_differences():
    assert bending(np.array([[5.0, 1, 2, 2, 0, 3, 7, 6]])).tolist() == [[4, 0, -3, 1]]
