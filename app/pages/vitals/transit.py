"""The pulse transit time tab: one button, 30 seconds."""

from functools import partial
from uuid import UUID

from algorithms.cardio.transit_outcome import WINDOW_S, Site, path_length_cm
from algorithms.errors import BadInput, UnusableSignal
from algorithms.signals.quality import Quality
from app.pages.importing import import_files
from app.pages.vitals.capture import Plan
from app.pages.vitals.tab import Entry, TaskTab, stored_entry
from app.records.patients import Patient
from app.reports.bedside import stored_transit_sheet
from app.services.transit import TransitOptions, TransitService
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import STRETCH, EmptyState, button, label
from widgets.vitals.fields import Choice, NumberField, profile_choice
from widgets.vitals.sheet import Figure, Sheet, number
from widgets.vitals.transit_sheet import pulse_charts, site_name

_ROLES = ("ecg", "ppg")
_LIVE_S = 6.0


class TransitTab(TaskTab):
    def __init__(self, workspace: Workspace) -> None:
        advice = tr(
            "Put the ECG electrodes on and the pulse clip on a finger or toe, rest, then press Measure."
        )
        super().__init__(workspace, tr("Pulse transit time"), EmptyState(tr("No transit time yet"), advice))
        self._service = TransitService(workspace.clinic)
        self.seconds = WINDOW_S
        self.site = Choice(self.tr("Site of the pulse clip"), {site: site_name(site) for site in Site})
        self.path_cm = NumberField(
            self.tr("Path from the heart (cm)"), hint=self.tr("from height"), width_px=110
        )
        self.profile = profile_choice()
        measure = button(self.tr("Measure"), self._measure, "heart-pulse", primary=True)
        files = button(self.tr("Import files"), self._import, "file-import-outline")
        path = label(self.path_cm.accessibleName())
        self.lay_out(
            [measure, files, STRETCH, self.site, path, self.path_cm, self.profile],
            [button(self.tr("Apply site, path and method"), self._revise, "refresh")],
        )
        workspace.patient_changed.connect(self.path_cm.clear)
        self.site.activated.connect(self.path_cm.clear)

    def entries_of(self, patient: Patient) -> list[Entry]:
        history = self._service.ledger.history(patient.id)
        entries = []
        for stored in history:
            windows = stored.outcome.transit.windows
            for index, window in enumerate(windows, 1):
                part = f" · {index}/{len(windows)}" if len(windows) > 1 else ""
                answer = tr("refused") if window.ptt_ms is None else f"{window.ptt_ms:.0f} ms"
                caption = f"{site_name(stored.outcome.options.site)}{part} · {answer}"
                entries.append(
                    stored_entry(
                        stored,
                        caption,
                        partial(stored_transit_sheet, self.workspace.clinic, stored, window, history),
                    )
                )
        return entries

    def _options(self) -> TransitOptions | None:
        height_cm = self.workspace.patient.height_cm if self.workspace.patient else None
        try:
            path_length_cm(self.site.value(), self.path_cm.value(), height_cm)
        except BadInput as error:
            self.workspace.warn(str(error))
            return None
        return TransitOptions(self.site.value(), self.path_cm.value(), height_cm, self.profile.value())

    def _analyse(self, options: TransitOptions, recording_id: UUID, replaces_id: UUID | None = None) -> None:
        self.store(
            partial(self._service.measure, recording_id, options, replaces_id), self.tr("Timing the pulse…")
        )

    def _import(self) -> None:
        if options := self._options():
            import_files(self.workspace, self, partial(self._analyse, options))

    def _revise(self) -> None:
        if self.shown and (options := self._options()):
            self._analyse(options, self.shown.subject.recording_id, self.shown.subject.id)

    def _measure(self) -> None:
        if options := self._options():
            needs = self.tr("Connect one device that measures both the ECG and the pulse (PPG).")
            simulate, on_stored = self.workspace.live.simulate, partial(self._analyse, options)
            self.capture.begin(
                Plan(needs, self._is_ready, simulate, self._live_sheet, on_stored, self.seconds)
            )

    def _is_ready(self) -> bool:
        session = self.workspace.live.session
        holders = {
            device.name
            for device in session.setup.devices
            for given in device.assignments.values()
            if given.role in _ROLES
        }
        if len(holders) > 1:
            raise UnusableSignal(
                self.tr(
                    "The ECG and the PPG come from two devices, which share no clock. Connect both to one."
                )
            )
        return not any(session.signals.is_stale(role) for role in _ROLES)

    def _live_sheet(self) -> Sheet:
        live = self.workspace.live
        signals, recent = live.session.signals, live.recent(_LIVE_S, _ROLES)
        figures = [Figure(tr("Heart rate"), number(signals.heart_rate().bpm, tr("{:.0f} /min")))]
        charts = pulse_charts(recent, recent.end_s)
        for role in _ROLES:
            if (verdict := signals.verdict(role)).quality is not Quality.GOOD:
                return Sheet(f"{role.upper()}: {verdict.advice}", "warning", figures, charts)
        return Sheet(self.tr("Keep still, breathe as usual, and do not talk."), "", figures, charts)
