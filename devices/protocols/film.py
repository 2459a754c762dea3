"""From a film sensor's resistance to the force on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats

_FEWEST_LOADS = 3
_LEAST_LOAD_RATIO = 2.0
_WORST_ERROR_PERCENT = 25.0
_EXPONENT_RANGE = (0.3, 4.0)


@dataclass(frozen=True)
class FilmCalibration:
    """Force = `newtons_at_1_kohm` × (1 kΩ / resistance) ^ `exponent`."""

    newtons_at_1_kohm: float
    exponent: float
    worst_error_percent: float = 0.0
    """Over the loads that it was fitted to."""

    def force_n(self, conductance_microsiemens: Floats) -> Floats:
        return self.newtons_at_1_kohm * (conductance_microsiemens / 1000) ** self.exponent


def fit_film(conductances_microsiemens: Sequence[float], loads_n: Sequence[float]) -> FilmCalibration:
    """A straight line through the logarithms, so that light and heavy loads count alike."""
    conductances, loads = np.array(conductances_microsiemens, float), np.array(loads_n, float)
    if len(conductances) != len(loads) or len(set(loads)) < _FEWEST_LOADS:
        raise BadInput(f"Calibration needs a reading for each of {_FEWEST_LOADS} or more different loads.")
    if not (np.isfinite(loads) & np.isfinite(conductances) & (loads > 0) & (conductances > 0)).all():
        raise BadInput("Every load must be above 0 N and make the sensor respond. Use heavier loads.")
    if loads.max() < _LEAST_LOAD_RATIO * loads.min():
        raise BadInput("The loads are too alike. Make the heaviest at least twice the lightest.")
    slope, intercept = np.polyfit(np.log(loads), np.log(conductances / 1000), 1).tolist()
    if not 1 / _EXPONENT_RANGE[1] <= slope <= 1 / _EXPONENT_RANGE[0]:
        raise BadInput("The readings do not rise with the load as a film's do. Check which sensor is loaded.")
    fitted = FilmCalibration(float(np.exp(-intercept / slope)), 1 / slope)
    error_percent = float(100 * np.abs(fitted.force_n(conductances) / loads - 1).max())
    if error_percent > _WORST_ERROR_PERCENT:
        raise BadInput(
            f"One load is {error_percent:.0f} % off the curve. Centre each load and measure again."
        )
    return FilmCalibration(fitted.newtons_at_1_kohm, fitted.exponent, error_percent)
