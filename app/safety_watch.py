"""On every page: the banner's caution, the heart-rate alert and the log of adverse events."""

from functools import partial

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from algorithms.clinical.entry_check import SIGNS, UEBA_LIMITS, Limits
from algorithms.clinical.heart_alert import HeartAlert
from app.records.patients import Patient
from app.services.safety import AdverseEvent, Incident, SafetyService
from app.workspace import Workspace
from widgets.shell import AlertBar, Banner
from widgets.vitals.safety_words import caution_words, limit_words

_HEART_MS = 1000


class SafetyWatch(QObject):
    def __init__(self, workspace: Workspace, banner: Banner, alert_bar: AlertBar) -> None:
        super().__init__(workspace)
        self._workspace, self._banner, self._alert_bar = workspace, banner, alert_bar
        self._service = SafetyService(workspace.clinic)
        self._limits, self._alert = UEBA_LIMITS, HeartAlert()
        self._patient: Patient | None = None
        self.timer = QTimer(self, interval=_HEART_MS)
        self.timer.timeout.connect(self._watch_heart)
        for incident in Incident:
            if incident is not Incident.HEART_RATE:
                banner.incidents.addAction(
                    self.tr(incident).capitalize(), partial(self._log_by_hand, incident)
                )
        workspace.patient_changed.connect(self._follow_patient)
        workspace.record_changed.connect(self._reload)
        workspace.live_changed.connect(self._follow_devices)
        self._follow_patient()

    def _follow_patient(self) -> None:
        before, self._patient = self._patient, self._workspace.patient
        if not (before and self._patient and before.id == self._patient.id):
            self._banner.show_caution("")
            self._clear_alert()
        self._reload()

    def _reload(self) -> None:
        patient, service = self._patient, self._service

        def read() -> tuple[Limits, str]:
            limits = service.limits()
            if patient is None:
                return limits, ""
            return limits, caution_words(service.risks(patient, service.days(patient.id)), limits)

        def show(found: tuple[Limits, str]) -> None:
            self._limits = found[0]
            self._banner.show_caution(found[1])

        self._workspace.tasks.run(read, show, key=self)

    def _follow_devices(self) -> None:
        if {"ecg", "ppg"}.isdisjoint(self._workspace.live.session.setup.roles):
            self.timer.stop()
            self._clear_alert()
        elif not self.timer.isActive():
            self.timer.start()

    def _clear_alert(self) -> None:
        self._alert = HeartAlert()
        self._alert_bar.show_alert("")

    def _watch_heart(self) -> None:
        session, limit = self._workspace.live.session, self._limits.of("pulse_bpm")
        bpm = session.signals.heart_rate().bpm
        is_new = self._alert.update(bpm, limit)
        if self._alert.bpm is None:
            self._alert_bar.show_alert("")
            return
        words = self.tr("Heart rate {bpm:.0f} /min; the limit is {limit}.").format(
            bpm=self._alert.bpm, limit=limit_words(limit, SIGNS["pulse_bpm"].unit)
        )
        advice = (
            self.tr("Pause, and check the patient.")
            if bpm
            else self.tr("The signal is now lost: take the pulse by hand.")
        )
        self._alert_bar.show_alert(f"⚠ {words} {advice}")
        if is_new:
            QApplication.beep()
            self._log(AdverseEvent(Incident.HEART_RATE, words, simulated=session.is_simulated))

    def _log_by_hand(self, incident: Incident) -> None:
        self._log(
            AdverseEvent(incident),
            self.tr("Logged: {}. Add details under Vitals, Safe to train.").format(self.tr(incident)),
        )

    def _log(self, event: AdverseEvent, message: str = "") -> None:
        def finish(_logged: None) -> None:
            self._workspace.record_changed.emit()
            if message:
                self._workspace.tell(message)

        if self._patient:
            self._workspace.tasks.run(partial(self._service.log, self._patient, event), finish)
