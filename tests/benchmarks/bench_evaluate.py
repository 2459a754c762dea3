"""Reading and evaluating a 40-minute walk, against a 4-minute one. The target is a ratio of 1/12 or more."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from algorithms.plain_data import to_plain
from devices.files.importing import read_recording
from tests.walks import evaluated, walk, write_csv

ROUNDS = 5


def cost_s(path):
    began_s = process_time()
    json.dumps(to_plain(evaluated(read_recording([path]))))
    return process_time() - began_s


def run():
    with TemporaryDirectory() as folder:
        paths = [
            write_csv(Path(folder) / f"{minutes}.csv", walk("hemiparetic-mild", 60 * minutes))
            for minutes in (4, 40)
        ]
        short_s, long_s = map(
            min, zip(*([cost_s(path) for path in paths] for _ in range(ROUNDS)), strict=True)
        )
    return {"ratio": short_s / long_s, "growth": long_s / short_s, "short_s": short_s, "long_s": long_s}
