"""Files written and read back, which also starts the child process of the native readers."""

from pathlib import Path
from zipfile import ZipFile

import numpy as np
from scipy.io import savemat

from algorithms.recording import Recording
from app.selftest._expecting import expect_near
from devices.files.exporting import FORMATS, write_recording
from devices.files.importing import read_recording
from devices.simulators.gaits import healthy
from devices.simulators.recordings import simulate_walk

_ROLES = ("left_hip", "left_knee", "right_hip", "right_knee")
_SCHEMAS = "http://schemas.openxmlformats.org"
_WORKBOOK_PARTS = {
    "_rels/.rels": (
        f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"><Relationship Id="rId1" '
        f'Type="{_SCHEMAS}/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/>'
        "</Relationships>"
    ),
    "xl/workbook.xml": (
        f'<workbook xmlns:r="{_SCHEMAS}/officeDocument/2006/relationships">'
        '<sheets><sheet name="Walk" sheetId="1" r:id="rId1"/></sheets></workbook>'
    ),
    "xl/_rels/workbook.xml.rels": (
        f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"><Relationship Id="rId1" '
        f'Type="{_SCHEMAS}/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/>'
        "</Relationships>"
    ),
}


def round_trips(folder: Path) -> None:
    walk = simulate_walk(healthy(), 5, roles=_ROLES)
    writers = {each.suffix: write_recording for each in FORMATS}
    for suffix, write in {**writers, ".mat": _write_matlab, ".xlsx": _write_workbook}.items():
        path = folder / f"walk{suffix}"
        write(walk, path)
        found = read_recording([path])
        for role, original in zip(_ROLES, walk.channels, strict=True):
            channel = found.channel(role)
            expect_near(
                f"{role} in {path.name}", channel.samples if channel else None, original.samples, 0.01
            )


def _write_matlab(walk: Recording, path: Path) -> list[str]:
    savemat(path, {"time": walk.channels[0].times_s()} | {each.name: each.samples for each in walk.channels})
    return []


def _write_workbook(walk: Recording, path: Path) -> list[str]:
    values = np.column_stack([walk.channels[0].times_s(), *(each.samples for each in walk.channels)])
    header = "".join(f'<c t="inlineStr"><is><t>{name}</t></is></c>' for name in ("time", *_ROLES))
    rows = [header, *("".join(f"<c><v>{value}</v></c>" for value in row) for row in values)]
    sheet = f"<worksheet><sheetData><row>{'</row><row>'.join(rows)}</row></sheetData></worksheet>"
    with ZipFile(path, "w") as workbook:
        for name, content in {**_WORKBOOK_PARTS, "xl/worksheets/sheet1.xml": sheet}.items():
            workbook.writestr(name, content)
    return []
