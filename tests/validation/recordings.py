"""How each validation recording's columns are given roles."""

from dataclasses import replace
from functools import cache

from algorithms.roles import INSOLE_SITES, Side
from devices.files.importing import read_recording
from tests.shared_data import DATA

MOTICON = DATA / "insole/moticon/230927_102114.txt"
STROKE = [
    DATA / "walking/stroke" / name
    for name in ("Trial10_IKResults_Filtered.mot", "Trial10_forces_ec_reordered_filtered.mot")
]
STROKE_FORCES = ["ground_force_1_vy=left_force", "ground_force_2_vy=right_force"]


def insole_choices(cells_by_site, column_of):
    return [
        f"{column_of(side, cell)}={side.role(site)}"
        for side in Side
        for site, cells in zip(INSOLE_SITES, cells_by_site, strict=True)
        for cell in cells
    ]


GAITPDB_CHOICES = insole_choices(
    [[1], [6], [7], [8]], lambda side, cell: cell + (1 if side is Side.LEFT else 9)
)


def gaitpdb_paths():
    return sorted((DATA / "insole/gaitpdb").glob("*.txt"))


@cache
def gaitpdb(name):
    return read_recording([DATA / "insole/gaitpdb" / name], choices=GAITPDB_CHOICES)


def moticon():
    choices = insole_choices([[1, 2], [12, 13], [9], [14]], lambda side, cell: f"{side} pressure {cell}")
    # Without the vendor's steps, so that the contacts are our own.
    return replace(read_recording([MOTICON], choices=choices), events=())


def mobilised():
    choices = insole_choices([range(12, 17), [9, 10], [6], [1]], lambda side, cell: f"{side[0]}{cell}")
    return read_recording([DATA / "insole/mobilised/insole.csv"], rate_hz=100, choices=choices)


def nonan(name, columns):
    """`columns` gives the part that each name stands for, with {} for lt or rt."""
    choices = [
        f"{column.format(suffix)}={side.role(part)}"
        for side, suffix in ((Side.LEFT, "lt"), (Side.RIGHT, "rt"))
        for column, part in columns.items()
    ]
    recording = read_recording([DATA / f"walking/nonan/healthy_{name}.csv"], choices=choices)
    # The other columns get roles by their names, and the contact flags would then time the strides.
    roles = {choice.partition("=")[2] for choice in choices}
    return replace(recording, channels=tuple(each for each in recording.channels if each.role in roles))
