"""What the statistical tests share: their limits, a sample's summary, and reasons in place of numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from algorithms.errors import BadInput, GaitsideError
from algorithms.recording import Floats

T = TypeVar("T")
Numbers = Sequence[float] | Floats
LEAST_PATIENTS = 3
CONFIDENCE = 0.95
_DIGITS = 12
_LARGEST = 1e50
"""Products of sums of squares neither overflow below this nor vanish above its inverse."""


class NotComputable(GaitsideError):
    """The data are sound, but do not support this statistic."""


@dataclass(frozen=True)
class Summary:
    n: int
    mean: float
    sd: float
    median: float
    quartiles: tuple[float, float]


def summarise(values: Floats) -> Summary:
    lower, median, upper = np.percentile(values, [25, 50, 75]).tolist()
    sd = float(values.std(ddof=1)) if varies(values) else 0.0
    return Summary(len(values), float(values.mean()), sd, median, (lower, upper))


def finite(*samples: Numbers) -> list[Floats]:
    """The samples as arrays of one length."""
    arrays = [np.asarray(sample, dtype=float) for sample in samples]
    if len({array.shape for array in arrays}) > 1 or arrays[0].ndim != 1:
        raise BadInput("The values do not pair up. Give one of each measure for every patient.")
    sizes = np.abs(arrays)
    if not ((sizes < _LARGEST) & ((sizes > 1 / _LARGEST) | (sizes == 0))).all():
        raise BadInput(
            "A value is missing, infinite or absurd in size. Correct it or leave that patient out."
        )
    return arrays


def require_patients(count: int, where: str = "") -> None:
    if count < LEAST_PATIENTS:
        raise NotComputable(
            f"Too few patients{where}: {count} with the values needed, and it takes {LEAST_PATIENTS} or more."
        )


def varies(values: Floats, scale: Floats | None = None) -> bool:
    """By more than the rounding error of numbers as large as `scale`, or as the values themselves."""
    return bool(np.ptp(values) > 10.0**-_DIGITS * np.abs(values if scale is None else scale).max())


def denoised(values: Floats, scale: Floats) -> Floats:
    """Without the rounding error of a subtraction, so that 0.3 - 0.2 ties with 0.2 - 0.1."""
    largest = np.abs(scale).max()
    return np.round(values, _DIGITS - int(np.ceil(np.log10(largest)))) + 0.0 if largest > 1e-200 else values


def attempt(compute: Callable[[], T], reasons: list[str]) -> T | None:
    """None if it is not computable, with the reason added to the list."""
    try:
        return compute()
    except NotComputable as error:
        if str(error) not in reasons:
            reasons.append(str(error))
        return None
