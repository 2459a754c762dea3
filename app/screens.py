"""Where the window lies and which screen is the patient's, kept from one start to the next."""

from contextlib import suppress

from PySide6.QtCore import QByteArray
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QWidget

from app.records.errors import RecordError
from app.records.settings import Settings

_SETTING = "screens"


class Screens:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._stored: dict[str, str] = {}
        with suppress(RecordError):  # The window itself tells of a record that cannot be read or written.
            self._stored = settings.get(_SETTING)

    @property
    def patient_screen_name(self) -> str:
        """Empty for whichever screen the window is not on."""
        return self._stored.get("patient", "")

    @patient_screen_name.setter
    def patient_screen_name(self, name: str) -> None:
        self._stored["patient"] = name

    def put_before_patient(self, view: QWidget, page: QWidget) -> None:
        """On the chosen screen or, if that is unplugged, on another than the therapist's if there is one."""
        own = page.screen()

        def preference(screen: QScreen) -> tuple[bool, bool]:
            return bool(screen.name()) and screen.name() == self.patient_screen_name, screen != own

        screen = max(QGuiApplication.screens(), key=preference)
        view.setScreen(screen)
        view.setGeometry(screen.geometry())
        if layout := view.layout():  # Were it to resize the view later, that would end the full screen.
            view.ensurePolished()
            layout.activate()

    def restore(self, window: QWidget) -> None:
        """Qt moves a window back in sight if its screen has gone."""
        if not window.restoreGeometry(QByteArray.fromHex(self._stored.get("window", "").encode())):
            window.resize(window.size().boundedTo(window.screen().availableSize()))

    def note(self, window: QWidget) -> None:
        self._stored["window"] = bytes(window.saveGeometry().data()).hex()

    def save(self) -> None:
        """Waits on the disk."""
        with suppress(RecordError):
            self._settings.put(_SETTING, dict(self._stored), audited=False)
