"""The real EMG recordings, read as the product reads them where it can."""

from dataclasses import replace

import numpy as np

from algorithms.roles import Side
from devices.files.events import read_events
from devices.files.importing import read_recording
from tests.shared_data import DATA

SANTUZ = DATA / "emg/santuz"
SANTUZ_MUSCLES = {
    "ME": "gmed",
    "MA": "gmax",
    "FL": "tfl",
    "RF": "rf",
    "VM": "vm",
    "VL": "vl",
    "ST": "ham",
    "BF": "bf",
    "TA": "ta",
    "PL": "pl",
    "GM": "gas",
    "GL": "gl",
    "SO": "sol",
}
SANTUZ_MAP = [f"{column}=right_emg_{muscle}" for column, muscle in SANTUZ_MUSCLES.items()]

SLOPE = {part: DATA / f"emg/slope/subject_00_cond_5_run_00_{part}" for part in ("emg.csv", "gaitEvents.yaml")}
_SLOPE_MUSCLES = {
    "AbMa": "add",
    "BiFe": "bf",
    "GaMe": "gas",
    "GlMa": "gmax",
    "ReFe": "rf",
    "SeTe": "ham",
    "TiAn": "ta",
    "VaLa": "vl",
}
SLOPE_MAP = [
    f"{name}_{side[0]}={side}_emg_{muscle}" for name, muscle in _SLOPE_MUSCLES.items() for side in Side
]


def santuz_walk():
    recording = read_recording([SANTUZ / "ID0012_raw_emg.csv"], choices=SANTUZ_MAP)
    return replace(recording, events=read_events(SANTUZ / "ID0012_cycles.csv", Side.RIGHT))


def santuz_table(name):
    """By person: the numbers of each of their rows."""
    people = {}
    for line in (SANTUZ / f"SYNS_{name}.csv").read_text().splitlines()[1:]:
        person, *cells = line.split(",")
        people.setdefault(person, []).append([float(cell) for cell in cells])
    return {person: np.array(rows) for person, rows in people.items()}
