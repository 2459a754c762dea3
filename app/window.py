"""The main window: a rail of pages under a banner."""

from datetime import date

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from app.pages.dropping import FileDrops
from app.pages.registry import pages
from app.records.audit import Action
from app.records.clinic import Clinic
from app.safety_watch import SafetyWatch
from app.services.recovery import Recovery, recover_recordings
from app.workspace import Workspace
from widgets.controls import column, holding, row
from widgets.shell import AlertBar, Banner, BusyBar, NoticeBar, Rail


class _PageStack(QStackedWidget):
    def hasHeightForWidth(self) -> bool:
        """Else each change of page lays out the wrapped text of every other page too."""
        return False


class MainWindow(QMainWindow):
    def __init__(self, clinic: Clinic) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(clinic, self)
        self._entries = pages()
        self._pages: dict[str, QWidget] = {}
        self._is_demo = clinic.is_demo
        self._devices_are_simulated = False
        self.wants_restore = False
        self.rail = Rail([(entry.title, entry.icon_name) for entry in self._entries])
        self.banner = Banner()
        self.alert = AlertBar()
        self.notice = NoticeBar()
        self.safety = SafetyWatch(workspace, self.banner, self.alert)
        self._drops = FileDrops(self, workspace, self.show_page)
        self._busy = BusyBar()
        self._stack = _PageStack()
        body = column(self.banner, self.alert, self._stack, self._busy, self.notice, spacing=0)
        body.setStretchFactor(self._stack, 1)
        self.setCentralWidget(holding(row(self.rail, body, spacing=0)))
        self.setWindowTitle(self.tr("Gaitside: demo clinic") if self._is_demo else "Gaitside")
        self.resize(1366, 768)

        self.rail.chosen.connect(lambda index: self.show_page(self._entries[index].key))
        self._busy.cancelled.connect(workspace.tasks.cancel_shown)
        workspace.tasks.progress.connect(self._busy.show_work)
        workspace.announced.connect(self.notice.announce)
        workspace.page_requested.connect(self.show_page)
        workspace.patient_changed.connect(self._show_patient)
        workspace.live_changed.connect(self._show_live)
        workspace.restore_requested.connect(self._close_to_restore)
        if clinic.accounts:
            self._protect()
        self._show_patient()
        self.show_page(self._entries[0].key)
        workspace.tasks.run(lambda: recover_recordings(clinic), self._tell_of_recoveries)
        workspace.tasks.run(clinic.database.require_whole)

    def show_page(self, key: str) -> QWidget:
        index = [entry.key for entry in self._entries].index(key)
        if key not in self._pages:
            self._pages[key] = self._entries[index].build(self.workspace)
            self._stack.addWidget(self._pages[key])
        if key == "cohort" and self._stack.currentWidget() is not self._pages[key]:
            self.workspace.tasks.run(lambda: self.workspace.clinic.audit.add(Action.VIEWED, "cohort"))
        self._stack.setCurrentWidget(self._pages[key])
        self.rail.mark(index)
        return self._pages[key]

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.workspace.may_leave():
            event.ignore()
            return
        self.workspace.screens.note(self)
        self.workspace.tasks.run(self.workspace.screens.save)
        self.workspace.shut_down()
        event.accept()

    def _protect(self) -> None:
        from app.pages.access.lock import ScreenLock
        from app.pages.administration.backup import DailyBackup

        self.screen_lock = ScreenLock(self, self.workspace, self.alert)
        self.daily_backup = DailyBackup(self.workspace)
        self.banner.lock.clicked.connect(self.screen_lock.lock)
        self.banner.lock.show()
        self.workspace.user_changed.connect(self._show_user)
        self._show_user()

    def _show_user(self) -> None:
        user = self.workspace.clinic.database.user
        self.setWindowTitle(self.tr("Gaitside: {user}").format(user=user))

    def _close_to_restore(self) -> None:
        self.wants_restore = self.close()

    def _tell_of_recoveries(self, recoveries: list[Recovery]) -> None:
        if recoveries:
            where = self.tr("Open the patient, then Recordings on the Live page.")
            self.workspace.warn(" ".join([*(recovery.message for recovery in recoveries), where]))

    def _show_live(self, recording: str, simulated: bool) -> None:
        self._devices_are_simulated = simulated
        self.banner.show_recording(recording)
        self._mark_simulated()

    def _mark_simulated(self) -> None:
        patient = self.workspace.patient
        is_simulated = self._devices_are_simulated or (patient is not None and patient.simulated)
        self.banner.simulated.setVisible(self._is_demo or is_simulated)

    def _show_patient(self) -> None:
        patient = self.workspace.patient
        self._mark_simulated()
        if patient is None:
            self.banner.show_patient(None)
            return
        age_years = patient.age_years(date.today())
        age = "" if age_years is None else self.tr("{age} years").format(age=age_years)
        details = " · ".join(filter(None, (patient.code, age, patient.diagnosis)))
        self.banner.show_patient(patient.name, details, patient.affected_side)
