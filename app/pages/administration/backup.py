"""The Backup tab, and the daily backup."""

from datetime import date, datetime
from pathlib import Path
from threading import Event

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFileDialog, QWidget

from app.pages.saving import ask_where
from app.records.backup import SUFFIX
from app.services.backups import DAILY_KEPT, Backups, BackupState
from app.workspace import Workspace
from widgets.controls import PAGE_PX, STRETCH, Card, button, column, confirm, label, row

_FIRST_LOOK_MS = 3_000
_LOOK_MS = 3_600_000


class DailyBackup(QObject):
    """Soon after the start, and on each new day that the window stays open."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._is_closing = Event()
        self.timer = QTimer(self, interval=_FIRST_LOOK_MS)
        self.timer.timeout.connect(self._back_up)
        self.timer.start()
        workspace.closing.connect(self._is_closing.set)

    def _back_up(self) -> None:
        self.timer.setInterval(_LOOK_MS)
        backups, failed = Backups(self._workspace.clinic), self.tr("The daily backup needs attention. {why}")
        self._workspace.tasks.run(
            lambda: backups.back_up_daily(self._is_closing.is_set),
            on_failure=lambda why: self._workspace.warn(failed.format(why=why)),
            key=self,
        )


class BackupTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._backups = workspace, Backups(workspace.clinic)
        self._by_hand, self._daily = label(wrap=True), label(wrap=True)
        is_protected = workspace.clinic.accounts is not None
        about = (
            self.tr(
                "One encrypted file holds the whole record. Keep it on another disk. "
                "It restores on any computer "
                "with a password or the recovery key."
            )
            if is_protected
            else self.tr("This record has no accounts, so its backup is not encrypted.")
        )
        by_hand = Card(
            label(self.tr("Back up"), "heading"),
            label(about, "muted", wrap=True),
            self._by_hand,
            row(button(self.tr("Back up now"), self._back_up, "content-save", primary=True), STRETCH),
        )
        daily = Card(
            label(self.tr("Daily backups"), "heading"),
            self._daily,
            row(button(self.tr("Choose their folder"), self._choose_folder, "folder"), STRETCH),
        )
        restoring = Card(
            label(self.tr("Restore"), "heading"),
            label(self.tr("The present record is set aside, not deleted."), "muted", wrap=True),
            row(button(self.tr("Restore a backup"), self._restore, "backup-restore"), STRETCH),
        )
        self.setLayout(column(by_hand, daily, restoring, STRETCH, margin=PAGE_PX))
        daily.setVisible(is_protected)

    def showEvent(self, _event: QShowEvent) -> None:
        self._reload()

    def _reload(self, _outcome: object = None) -> None:
        self._workspace.tasks.run(self._backups.state, self._show, key=self)

    def _show(self, state: BackupState) -> None:
        def when(moment: datetime | None) -> str:
            return f"{moment:%Y-%m-%d %H:%M}" if moment else self.tr("none yet")

        self._by_hand.setText(self.tr("Last backup by hand: {when}").format(when=when(state.last_by_hand)))
        daily = self.tr("Last daily backup: {when}. The newest {n} are kept in {folder}.").format(
            when=when(state.last_daily), n=DAILY_KEPT, folder=state.daily_folder
        )
        if state.daily_folder.is_relative_to(self._workspace.clinic.folder):
            daily += " " + self.tr("They would be lost with this disk, so choose a folder on another.")
        self._daily.setText(daily)

    def _back_up(self) -> None:
        def finish(_nothing: None) -> None:
            self._workspace.tell(self.tr("Backed up to {path}.").format(path=path))
            self._reload()

        if path := ask_where(self, f"record-{date.today()}", SUFFIX):
            self._workspace.tasks.run(
                lambda: self._backups.back_up(path), finish, description=self.tr("Backing up…")
            )

    def _choose_folder(self) -> None:
        if chosen := QFileDialog.getExistingDirectory(self, self.tr("Folder for daily backups")):
            self._workspace.tasks.run(
                lambda: self._backups.keep_daily_in(Path(chosen)),
                self._reload,
                description=self.tr("Backing up…"),
            )

    def _restore(self) -> None:
        def ask(_nothing: None) -> None:
            question = self.tr("The window closes while a backup is restored.")
            if confirm(self, question, self.tr("Close and restore")):
                self._workspace.restore_requested.emit()

        self._workspace.tasks.run(self._workspace.clinic.require_administrator, ask)
