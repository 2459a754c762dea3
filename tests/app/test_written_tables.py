"""Every table goes through one writer. These are the ones that no other test gives typed text."""

import csv
from dataclasses import replace

import pytest

from algorithms.errors import BadInput
from algorithms.gait.evaluation import evaluate
from algorithms.gait.options import Options, Trials
from algorithms.roles import Side
from app.pages.administration.trail import AuditTrail
from app.records.audit import Action
from app.records.patients import Patient
from app.services.stride_export import write_stride_table
from devices.simulators.gaits import healthy
from devices.simulators.recordings import simulate_walk
from tests.driving import click


def cells_in(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {cell for row in csv.reader(file) for cell in row}


@pytest.fixture(scope="module")
def evaluation():
    return evaluate(Trials(simulate_walk(healthy(), 12)), Options(Side.RIGHT))


def test_the_audit_trail_begins_no_formula(qtbot, open_window, clinic, tmp_path, monkeypatch):
    patient = clinic.patients.save(Patient("=1+2", "Demo A"))
    clinic.audit.add(Action.EXPORTED, "@SUM(A1)", patient.id)
    path, workspace = tmp_path / "trail.csv", open_window(clinic).workspace
    monkeypatch.setattr("app.pages.saving.ask_where", lambda *_: path)
    qtbot.addWidget(trail := AuditTrail(workspace))
    trail.show()
    qtbot.waitUntil(lambda: trail.table.rowCount() > 0)
    click(qtbot, trail, "Export all as CSV")
    qtbot.waitUntil(lambda: workspace.tasks.idle and path.exists())
    assert {"'=1+2", "'@SUM(A1)"} <= cells_in(path)


def test_the_stride_table_begins_no_formula(evaluation, tmp_path):
    write_stride_table(replace(evaluation, missing={"rom": "=1+2"}), path := tmp_path / "strides.csv")
    assert "'=1+2" in cells_in(path)


def test_a_stride_table_replaces_an_earlier_one_in_any_script_and_no_other_file(evaluation, tmp_path):
    write_stride_table(replace(evaluation, missing={"rom": "Under 5°."}), path := tmp_path / "strides.csv")
    write_stride_table(evaluation, path)
    assert "Under 5°." not in cells_in(path)
    path.write_text("time,膝\n0,1\n", encoding="utf-8-sig")
    with pytest.raises(BadInput, match="another kind"):
        write_stride_table(evaluation, path)
    assert "膝" in cells_in(path)
