"""Calibrating the cuff: one known load after another, or a table of them."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QFileDialog, QWidget

from algorithms.cuff.calibration import (
    STRAIN_ROLES,
    Calibration,
    Load,
    bending_strains,
    calibrate,
    planned_loads,
)
from algorithms.errors import GaitsideError, UnusableSignal
from algorithms.recording import Floats
from app.pages.asking import read_asking
from app.pages.vitals.capture import may_simulate
from app.workspace import Workspace
from devices.files.cuff_loads import read_loads
from devices.simulators.cuff import SimulatedCuff
from widgets.controls import STRETCH, TextTable, button, column, label, restyle, row
from widgets.vitals.cuff_sheet import calibration_errors

_HOLD_S = 1.0
_FEWEST_SAMPLES = 6
"""Common strain converters give ten a second."""
_MOST_DRIFT_SDS = 1.5


class CuffWizard(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.loads: list[Load] = []
        self._plan = planned_loads()
        self._simulator: SimulatedCuff | None = None
        self._simulated = False
        self._step, self._verdict = label(kind="title", wrap=True), label(wrap=True)
        self._table = TextTable(
            self.tr("Loads"),
            ["#", self.tr("Force (N)"), self.tr("Angle (°)"), self.tr("Bending strains (a.u.)")],
        )
        self._table.setMinimumSize(760, 260)
        self._take = button(self.tr("Take reading"), self._read, "check", primary=True)
        self._rest = button(self.tr("Simulate the rest"), self._simulate_rest)
        self._simulate = button(self.tr("Use a simulated cuff"), self._start_simulator)
        self._rest.hide()
        undo, table = (
            button(self.tr("Remove last"), self._remove_last),
            button(self.tr("Read a table"), self._import),
        )
        advice = label(
            self.tr("Strap the cuff to a soft cylinder. Hold each load steady for a second, then read it."),
            "muted",
            wrap=True,
        )
        self.setLayout(
            column(
                self._step,
                advice,
                row(self._take, undo, STRETCH, table, self._simulate, self._rest),
                self._table,
                self._verdict,
            )
        )
        self._refresh()

    def fit(self) -> Calibration:
        return replace(calibrate(self.loads), simulated=self._simulated)

    def _read(self) -> None:
        live = self._workspace.live
        try:
            if live.session.signals.is_stale(STRAIN_ROLES[0]):
                raise UnusableSignal(self.tr("No strain is arriving. Connect the cuff on the Devices page."))
            strains = bending_strains(live.recent(_HOLD_S, STRAIN_ROLES))[1]
            self._require_steady(strains := strains[np.isfinite(strains).all(axis=1)])
        except GaitsideError as error:
            self._tell(str(error), "bad")
            return
        self._simulated = (self._simulated and bool(self.loads)) or live.session.is_simulated
        self.loads.append(replace(self._plan[len(self.loads)], strains=tuple(strains.mean(axis=0).tolist())))
        self._refresh()

    def _require_steady(self, strains: Floats) -> None:
        if len(strains) < _FEWEST_SAMPLES:
            raise UnusableSignal(self.tr("Hold the load for a second, then try again."))
        # Movement widens the spread of the samples far more than the steps between them.
        noise = np.maximum(np.diff(strains, axis=0).std(axis=0), 0.002 * np.abs(strains).max())
        if (strains.std(axis=0) > _MOST_DRIFT_SDS * noise).any():
            raise UnusableSignal(self.tr("The load is not steady. Let it settle, then try again."))

    def _remove_last(self) -> None:
        del self.loads[-1:]
        self._refresh()

    def _start_simulator(self) -> None:
        if may_simulate(self._workspace, self):
            self._simulator, self._simulated, self.loads, self._plan = (
                SimulatedCuff(),
                True,
                [],
                planned_loads(),
            )
            self._refresh()

    def _simulate_rest(self) -> None:
        if self._simulator:
            self.loads += [self._simulator.read(load) for load in self._plan[len(self.loads) :]]
            self._refresh()

    def _import(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self, self.tr("Choose a table of force_n, angle_deg and cuff_strain_1 to 4")
        )

        def take(loads: list[Load]) -> None:
            self._simulator, self._simulated, self.loads, self._plan = None, False, loads, list(loads)
            self._refresh()

        if name:
            read_asking(
                self._workspace,
                self,
                partial(read_loads, Path(name)),
                take,
                description=self.tr("Reading the file…"),
                on_failure=lambda problem: self._tell(problem, "bad"),
            )

    def _refresh(self) -> None:
        load = self._plan[len(self.loads)] if len(self.loads) < len(self._plan) else None
        self._step.setText(self._instruction(load) if load else self.tr("Every load is read"))
        self._take.setEnabled(load is not None)
        self._simulate.setVisible(self._simulator is None)
        self._rest.setVisible(self._simulator is not None and load is not None)
        if self._simulator and load:
            self._workspace.live.replay(self._simulator.holding(load))
        self._table.show_rows(
            [
                (
                    str(number),
                    f"{each.force_n:g}",
                    f"{each.angle_deg:g}",
                    "   ".join(f"{strain:.4g}" for strain in each.strains),
                )
                for number, each in enumerate(self.loads, 1)
            ]
        )
        self._table.scrollToBottom()
        marking = self.tr("Simulated cuff. ") if self._simulated else ""
        try:
            calibration = self.fit()
            self._tell(" ".join([marking + calibration_errors(calibration), *calibration.warnings]), "good")
        except GaitsideError as error:
            self._tell(marking + str(error), "warning")

    def _instruction(self, load: Load) -> str:
        step = self.tr("Load {number} of {count}: ").format(number=len(self.loads) + 1, count=len(self._plan))
        if load.bearing is None:
            return step + self.tr("{0:g} N at {1:g}°, as in the table").format(load.force_n, load.angle_deg)
        is_push = abs(load.angle_deg) < 90
        words = (
            self.tr("push {0:g} N at {1:+g}° over bearing {2}")
            if is_push
            else self.tr("pull {0:g} N at {1:+g}° over bearing {2}")
        )
        action = words.format(load.force_n, load.angle_deg - (0 if is_push else 180), load.bearing)
        return step + (action if load.force_n else self.tr("no load"))

    def _tell(self, text: str, tone: str) -> None:
        self._verdict.setText(text)
        restyle(self._verdict, kind=tone)
