"""Figures printed in papers, from which their statistics can be worked out again."""

import numpy as np

# Tan and others (2020), Table 2: each patient's scores before and after nine sessions.
TAN = {
    "robot": {
        "fim_locomotion": ([1, 1, 1, 2, 1, 1, 1, 1, 1], [3, 5, 2, 7, 6, 1, 5, 5, 1]),
        "fim_motor": ([46, 40, 40, 52, 66, 53, 50, 62, 60], [73, 82, 55, 77, 83, 62, 65, 83, 72]),
        "fma_le": ([13, 19, 18, 26, 21, 14, 17, 26, 14], [18, 26, 28, 29, 25, 22, 20, 30, 20]),
    },
    "control": {
        "fim_locomotion": ([2, 3, 1, 1, 1, 5, 3, 3, 1], [3, 5, 2, 1, 1, 6, 5, 5, 6]),
        "fim_motor": ([29, 55, 18, 54, 46, 62, 67, 65, 50], [35, 64, 48, 76, 64, 86, 71, 83, 87]),
        "fma_le": ([3, 12, 9, 24, 9, 27, 29, 25, 25], [10, 24, 16, 25, 18, 33, 33, 27, 34]),
    },
}
# Ueba and others, Table 2: patients without and with orthostatic hypotension, by kind of stroke.
UEBA = [[9, 0], [3, 4], [6, 0]]
# Namikawa, Kawamoto and Sankai (2021), Table I: each patient's number of 2-minute walks.
NAMIKAWA_VISITS = [9, 9, 3, 7, 4, 6, 4]


def sample_with(mean, sd, count):
    """Where a paper prints only these."""
    values = np.random.default_rng(count).normal(size=count)
    return mean + sd * (values - values.mean()) / values.std(ddof=1)


def tan_rows(measure="fim_motor"):
    """Patient, group, before and after."""
    return [
        (f"{group[0].upper()}{number}", group, *pair)
        for group, scores in TAN.items()
        for number, pair in enumerate(zip(*scores[measure], strict=True), 1)
    ]
