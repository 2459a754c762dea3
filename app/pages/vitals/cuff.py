"""The cuff force tab: calibrate, then watch and record swings."""

from dataclasses import replace
from functools import partial
from uuid import UUID

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDoubleSpinBox

from algorithms.cuff.calibration import GAUGE_PAIRS, STRAIN_ROLES, Calibration
from algorithms.cuff.interaction import JOINT_ROLES, USUAL_LIMIT_N, cuff_signals, interaction
from algorithms.errors import UnusableSignal
from algorithms.roles import SEGMENTS, Side, describe_role
from app.pages.importing import import_files
from app.pages.vitals.capture import Plan
from app.pages.vitals.cuff_wizard import CuffWizard
from app.pages.vitals.dialog import SaveDialog
from app.pages.vitals.tab import Entry, TaskTab, stored_entry
from app.records.patients import Patient
from app.reports.bedside import stored_cuff_sheet
from app.services.cuff import CuffService
from app.workspace import Workspace
from devices.simulators.cuff import SWINGS, SimulatedCuff
from widgets.charts.words import tr
from widgets.controls import STRETCH, EmptyState, button, label
from widgets.vitals.cuff_sheet import cuff_sheet, timing_name
from widgets.vitals.fields import Choice
from widgets.vitals.sheet import Sheet

_LIVE_S = 6.0
_LIVE_ROLES = (
    *STRAIN_ROLES,
    *JOINT_ROLES,
    *(side.role(part) for side in Side for part in SEGMENTS),
    "trunk_pitch",
)


class CuffTab(TaskTab):
    def __init__(self, workspace: Workspace) -> None:
        advice = tr(
            "Calibrate the cuff with known loads once. Then press Record while the wearer swings the leg."
        )
        super().__init__(workspace, tr("Cuff force"), EmptyState(tr("No swing yet"), advice))
        self._service = CuffService(workspace.clinic)
        self._calibrations: dict[bool, Calibration | None] = {}
        self.joint = Choice(
            self.tr("Joint"), {role: describe_role(role).capitalize() for role in JOINT_ROLES}
        )
        self.limit = QDoubleSpinBox(decimals=0, minimum=1, maximum=1000, singleStep=5, suffix=" N")
        self.limit.setValue(USUAL_LIMIT_N)
        self.limit.setAccessibleName(self.tr("Alert limit"))
        swings = {
            timing: self.tr("Simulated wearer: {}").format(timing_name(timing).lower()) for timing in SWINGS
        }
        self.swing = Choice(self.tr("Simulated wearer"), swings)
        self.swing.hide()
        record = button(self.tr("Record"), self._record, "record-circle-outline", primary=True)
        files = button(self.tr("Import files"), self._import, "file-import-outline")
        calibrate = button(self.tr("Calibrate"), self._calibrate, "weight")
        self.lay_out(
            [
                record,
                files,
                calibrate,
                STRETCH,
                self.swing,
                self.joint,
                label(self.tr("Alert limit")),
                self.limit,
            ],
            [],
        )
        workspace.patient_changed.connect(self._suggest_joint)
        self._suggest_joint()

    def entries_of(self, patient: Patient) -> list[Entry]:
        history = self._service.ledger.history(patient.id)
        return [
            stored_entry(
                stored,
                f"{timing_name(found.timing)} · {found.peak_n:.0f} N",
                partial(stored_cuff_sheet, self.workspace.clinic, stored, history),
            )
            for stored, found in ((each, each.outcome.interaction) for each in history)
        ]

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._read_calibrations()

    def _read_calibrations(self) -> None:
        self.workspace.tasks.run(
            lambda: {
                simulated: self._service.calibration(simulated=simulated) for simulated in (False, True)
            },
            self._take_calibrations,
            key=self._service,
        )

    def _take_calibrations(self, calibrations: dict[bool, Calibration | None]) -> None:
        self._calibrations = calibrations
        self.swing.setVisible(calibrations[True] is not None)

    def _suggest_joint(self) -> None:
        patient = self.workspace.patient
        self.joint.set_value(((patient and patient.affected_side) or Side.LEFT).role("knee"))

    def _calibrate(self) -> None:
        wizard = CuffWizard(self.workspace)

        def prepare() -> partial[None]:
            return partial(self._service.keep_calibration, wizard.fit(), list(wizard.loads))

        dialog = SaveDialog(
            self.workspace, self, self.tr("Calibrate the cuff"), wizard, prepare, lambda: bool(wizard.loads)
        )
        dialog.accepted.connect(self._read_calibrations)
        dialog.open()

    def _analyse(self, joint: str, limit_n: float, recording_id: UUID) -> None:
        self.store(
            partial(self._service.measure, recording_id, joint, limit_n), self.tr("Working out the force…")
        )

    def _import(self) -> None:
        if self._calibrations.get(False) is None:
            self.workspace.warn(self.tr("Files need the calibration of a real cuff. Press Calibrate first."))
        else:
            import_files(self.workspace, self, partial(self._analyse, self.joint.value(), self.limit.value()))

    def _record(self) -> None:
        needs = self.tr("Connect the cuff's strain gauges, and a sensor for the joint's angle.")
        on_stored = partial(self._analyse, self.joint.value(), self.limit.value())
        live = self.workspace.live
        if (
            live.is_built_in
            and not live.is_busy
            and STRAIN_ROLES[0] in live.session.setup.roles
            and self.swing.isVisible()
        ):
            self._simulate()  # The simulated cuff may still hold a calibration load, or play another swing.
        self.capture.begin(Plan(needs, self._is_ready, self._simulate, self._live_sheet, on_stored))

    def _simulate(self) -> None:
        if self._calibrations.get(True) is None:
            self.workspace.warn(
                self.tr("Calibrate the simulated cuff first: Cancel, Calibrate, Use a simulated cuff.")
            )
            return
        self.workspace.live.replay(SimulatedCuff().swinging(self.swing.value(), self.joint.value()))

    def _calibration(self) -> Calibration:
        if calibration := self._calibrations.get(self.workspace.live.session.is_simulated):
            return calibration
        raise UnusableSignal(self.tr("This cuff has no calibration yet. Cancel, and press Calibrate."))

    def _is_ready(self) -> bool:
        signals = self.workspace.live.session.signals
        return not any(signals.is_stale(role) for role in STRAIN_ROLES[:GAUGE_PAIRS]) and bool(
            self._calibration()
        )

    def _live_sheet(self) -> Sheet:
        if not self._is_ready():
            raise UnusableSignal(self.tr("The cuff is silent. Check its cable."))
        calibration = self._calibration()
        signals = cuff_signals(
            self.workspace.live.recent(_LIVE_S, _LIVE_ROLES), calibration, self.joint.value()
        )
        sheet = cuff_sheet(interaction(signals, calibration, self.limit.value()), signals, calibration)
        return replace(
            sheet, notes=[self.tr("Figures are of the last {:g} s.").format(_LIVE_S), *sheet.notes]
        )
