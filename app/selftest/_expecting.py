"""How a check fails. `assert` would vanish from an optimised build."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms.errors import GaitsideError


class WrongAnswer(GaitsideError):
    pass


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise WrongAnswer(otherwise)


def expect_near(what: str, found: ArrayLike | None, known: ArrayLike, within: float) -> None:
    """A missing value is near nothing."""
    values, wanted = np.asarray(found, dtype=float), np.asarray(known, dtype=float)
    is_comparable = values.size and wanted.shape in ((), values.shape)
    if not (is_comparable and np.all(np.abs(values - wanted) <= within)):
        shown = (np.array2string(each, precision=4, threshold=8) for each in (values, wanted))
        raise WrongAnswer("{} is {}, and should be {} ± {:g}.".format(what, *shown, within))
