"""Compute the norms in `resources/` from the validation recordings."""

import json
from pathlib import Path

import numpy as np

from algorithms.gait.norm import harmonics
from tests.shared_data import DATA
from tests.validation.figures import phase_scores

RESOURCES = Path(__file__).resolve().parents[2] / "resources"
HARMONICS = 8


def angle_norm():
    path = DATA / "walking/norm/angles_mom_ref_claudiane.csv"
    names = path.read_text().splitlines()[0].split(",")
    table = dict(zip(names, np.loadtxt(path, delimiter=",", skiprows=1).T, strict=True))
    terms = harmonics(table[""] / 100, HARMONICS)

    def fit(mean, sd):
        coefficients = np.linalg.lstsq(terms, np.column_stack([mean, sd]))[0].round(3)
        return {"mean": coefficients[:, 0].tolist(), "sd": coefficients[:, 1].tolist()}

    return {
        "credit": "Fourier fit to 42 healthy adults of Fukuchi, Fukuchi and Duarte 2018 (CC BY 4.0)",
        "curves": {
            "hip": fit(table["Hip_X_m"], table["Hip_X_sd"]),
            # The table holds no thigh SD; the hip's, which includes the pelvis's spread, stands in.
            "thigh": fit(table["Hip_X_m"] - table["Pelvis_X_m"], table["Hip_X_sd"]),
            "knee": fit(table["Knee_Z_m"], table["Knee_Z_sd"]),
            "ankle": fit(table["Ankle_Z_m"], table["Ankle_Z_sd"]),
        },
    }


def phase_norm():
    scores = phase_scores("Co")
    return {
        "credit": f"{len(scores)} healthy older adults of Hausdorff and colleagues (PhysioNet gaitpdb)",
        "score_quartiles": np.percentile(scores, [25, 50, 75]).round().tolist(),
    }


if __name__ == "__main__":
    for name, norm in (("angle_norm", angle_norm), ("phase_norm", phase_norm)):
        (RESOURCES / f"{name}.json").write_text(json.dumps(norm(), indent=1) + "\n")
