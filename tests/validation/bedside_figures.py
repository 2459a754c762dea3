"""Prints the errors on the simulated heart, cuff and EEG, whose truth is known."""

import numpy as np

from algorithms.cardio.transit import transit_time
from algorithms.cuff.calibration import calibrate
from algorithms.evoked.averaging import average_responses
from algorithms.evoked.paired_pulse import inhibition
from devices.simulators.evoked import simulated_eeg
from tests.algorithms.test_cuff import read
from tests.algorithms.test_transit import beating

if __name__ == "__main__":
    for rate_hz in (1000, 250, 100):
        errors_ms = [
            transit_time(beating(rate_hz, transit_s=ms / 1000, rate_bpm=bpm)).times_ms[0] - ms
            for ms, bpm in ((123.4, 45), (217.1, 72), (345.6, 80))
        ]
        print(f"Known delay at {rate_hz} Hz: worst {np.abs(errors_ms).max():.2f} ms")
    fits = [calibrate(read(seed)) for seed in range(20)]
    for way in ("pushing", "pulling"):
        worst = np.max([(getattr(fit, way).force_n, getattr(fit, way).angle_deg) for fit in fits], axis=0)
        print(f"Cuff, {way}: worst of 20 calibrations {worst[0]:.2f} N, {worst[1]:.1f}°")
    errors = np.abs(
        [
            inhibition(responses).ratio - ratio
            for seed in range(100, 120)
            for ratios in [np.random.default_rng(seed).uniform(0, 1.3, 2)]
            for responses, ratio in zip(
                average_responses(simulated_eeg(ratios, pairs=800, seed=seed)).values(), ratios, strict=True
            )
        ]
    )
    print(
        f"Planted ratio, {len(errors)} hemispheres: mean error {errors.mean():.3f}, worst {errors.max():.3f}"
    )
