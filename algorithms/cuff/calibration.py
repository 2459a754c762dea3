"""Force from bending strain, `A·strain - b`, fitted to known loads (Nguyen and Sankai).

The first axis is the push of the leg on the cuff's frame, and the second lies across it. A load at 0° pushes
and one at 180° pulls.

Departure: loads that leave the matrix open are refused, which the paper's fixed protocol had no need of.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from math import cos, radians, sin

import numpy as np

from algorithms.errors import BadInput, UnusableSignal
from algorithms.recording import Channel, Floats, Recording

GAUGE_PAIRS = 4
STRAIN_ROLES = tuple(f"cuff_strain_{number}" for number in range(1, 2 * GAUGE_PAIRS + 1))
FEWEST_LOADS = 18

_LEAST_SPREAD_N = 2.0
_LEAST_INDEPENDENCE = 1e-3
_MOST_ERROR_SHARE = 0.25
_LEAST_DIRECTED_N = 5.0


@dataclass(frozen=True)
class Load:
    force_n: float
    angle_deg: float
    strains: tuple[float, ...] = ()
    """As read under the load, one for each gauge pair."""
    bearing: int | None = None
    """The one of the four, from 1, over which the load is centred."""

    @property
    def vector_n(self) -> tuple[float, float]:
        return self.force_n * cos(radians(self.angle_deg)), self.force_n * sin(radians(self.angle_deg))


@dataclass(frozen=True)
class HeldOutError:
    """95th centiles."""

    loads: int
    force_n: float
    angle_deg: float


@dataclass(frozen=True)
class Calibration:
    matrix: tuple[tuple[float, ...], ...]
    offset_n: tuple[float, ...]
    loads_fitted: int
    largest_n: float
    pushing: HeldOutError | None
    pulling: HeldOutError | None
    """None if no such load was held out."""
    warnings: tuple[str, ...] = ()
    simulated: bool = False

    def force_n(self, strains: Floats) -> Floats:
        """A row of push and across for each row of strains."""
        return np.asarray(strains @ np.array(self.matrix).T - self.offset_n)


def planned_loads() -> list[Load]:
    """The paper's 120, in an order that lets the fit be tried early."""
    return [
        Load(force_n, direction + tilt, bearing=bearing)
        for force_n in (30, 0, 10, 40, 20)
        for bearing in range(1, GAUGE_PAIRS + 1)
        for direction in (0, 180)
        for tilt in (0, 20, -20)
    ]


def bending(gauges: Floats) -> Floats:
    """Four columns are bending strains already; eight are pairs, 1 and 2, 3 and 4 and so on."""
    if gauges.shape[-1] not in (GAUGE_PAIRS, 2 * GAUGE_PAIRS):
        raise BadInput(
            f"The cuff needs 4 bending strains or 8 gauges, but there are {gauges.shape[-1]}. "
            "Give them the roles cuff_strain_1, cuff_strain_2 and so on."
        )
    return gauges if gauges.shape[-1] == GAUGE_PAIRS else gauges[..., ::2] - gauges[..., 1::2]


def bending_strains(recording: Recording) -> tuple[Channel, Floats]:
    """The first gauge, and a row of bending strains for each of its samples."""
    found = takewhile(bool, (recording.channel(f"cuff_strain_{number}") for number in count(1)))
    gauges = list(filter(None, found))
    columns = [gauge.at(gauges[0].times_s()) for gauge in gauges]
    strains = bending(np.column_stack(columns) if columns else np.empty((0, 0)))
    return gauges[0], strains


def calibrate(loads: Sequence[Load]) -> Calibration:
    """Fits two thirds of the loads, and reports the error on the other third."""
    if len(loads) < FEWEST_LOADS:
        raise UnusableSignal(
            f"To fit and check the matrix takes {FEWEST_LOADS} loads or more; {len(loads)} so far."
        )
    forces, strains = np.array([load.vector_n for load in loads]), np.array([load.strains for load in loads])
    if strains.shape[1] != GAUGE_PAIRS or not (np.isfinite(strains).all() and np.isfinite(forces).all()):
        raise BadInput(
            "Every load needs its force, its angle and four strains. Fill in or remove the others."
        )
    held = np.random.default_rng(0).permutation(len(loads)) < len(loads) // 3
    _require_determined(forces[~held], strains[~held])
    mean, scale = strains[~held].mean(axis=0), strains[~held].std(axis=0)
    mean_n = forces[~held].mean(axis=0)
    matrix = np.linalg.lstsq((strains[~held] - mean) / scale, forces[~held] - mean_n)[0].T / scale
    offset_n = matrix @ mean - mean_n
    true, found = forces[held], strains[held] @ matrix.T - offset_n
    largest_n = float(np.hypot(*forces.T).max())
    if (error_n := np.percentile(np.hypot(*(found - true).T), 95)) > _MOST_ERROR_SHARE * largest_n:
        raise UnusableSignal(
            f"The strains do not follow the loads: held-out loads are wrong by {error_n:.0f} N. "
            "Check the gauges, and that each reading was taken under the load that it names."
        )
    pushing, pulling = (_error(true[way], found[way]) for way in (true[:, 0] > 0, true[:, 0] < 0))
    unchecked = [name for name, error in (("pushing", pushing), ("pulling", pulling)) if error is None]
    return Calibration(
        tuple(map(tuple, matrix.tolist())),
        tuple(offset_n.tolist()),
        int((~held).sum()),
        largest_n,
        pushing,
        pulling,
        tuple(f"No {name} load was held out, so that direction is unchecked." for name in unchecked),
    )


def _require_determined(forces: Floats, strains: Floats) -> None:
    problem = "These loads cannot determine the matrix"
    if _spreads(forces)[-1] < _LEAST_SPREAD_N:
        raise UnusableSignal(f"{problem}: they lie along one line. Add pushes and pulls at +20° and −20°.")
    if (dead := np.flatnonzero(np.ptp(strains, axis=0) == 0)).size:
        raise UnusableSignal(f"{problem}: gauge pair {dead[0] + 1} never changes. Check its wiring.")
    spreads = _spreads(strains / strains.std(axis=0))
    # What the force does not explain is where the load bore. If that is only noise, it is alike in all pairs.
    design = np.column_stack((forces, np.ones(len(forces))))
    unexplained = _spreads(strains - design @ np.linalg.lstsq(design, strains)[0])
    if spreads[-1] < _LEAST_INDEPENDENCE * spreads[0] or unexplained[0] < 3 * unexplained[2]:
        raise UnusableSignal(
            f"{problem}: the four gauge pairs do not vary independently. "
            "Apply loads over each of the four bearings, and check that no two inputs read one gauge."
        )


def _spreads(rows: Floats) -> Floats:
    """The SD along each principal axis, largest first."""
    return np.asarray(np.linalg.svd(rows - rows.mean(axis=0), compute_uv=False) / np.sqrt(len(rows)))


def _error(true: Floats, found: Floats) -> HeldOutError | None:
    directed = np.hypot(*true.T) >= _LEAST_DIRECTED_N
    if not directed.any():
        return None
    true, found = true[directed], found[directed]
    turns_deg = np.degrees(np.abs(np.angle((found @ (1, 1j)) / (true @ (1, 1j)))))
    return HeldOutError(
        len(true), float(np.percentile(np.hypot(*(found - true).T), 95)), float(np.percentile(turns_deg, 95))
    )
