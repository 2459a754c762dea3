"""What frames every page: the rail, the banner and the bars for notices and progress."""

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QButtonGroup, QFrame, QMenu, QProgressBar, QSizePolicy, QToolButton

from algorithms.roles import Side
from widgets.controls import PAGE_PX, STRETCH, Button, button, column, label, restyle, row
from widgets.fonts import missing_font_notice
from widgets.icons import icon

_NOTICE_MS = 10_000


class Rail(QFrame):
    chosen = Signal(int)

    def __init__(self, pages: list[tuple[str, str]]) -> None:
        """Takes each page's title and icon name."""
        super().__init__()
        self.buttons = QButtonGroup(self)
        for index, (title, icon_name) in enumerate(pages):
            entry = QToolButton()
            entry.setText(title)
            entry.setCheckable(True)
            entry.setIconSize(QSize(24, 24))
            entry.setIcon(icon(icon_name, "#dbe6ec", before_text=False))
            entry.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            entry.setShortcut(f"Ctrl+{(index + 1) % 10}")
            entry.setToolTip(f"{title} ({entry.shortcut().toString()})")
            self.buttons.addButton(entry, index)
        self.buttons.idClicked.connect(self.chosen)
        self.setLayout(column(*self.buttons.buttons(), STRETCH, spacing=2, margin=6))

    def mark(self, index: int) -> None:
        """Tab stops at the open page's button, and the arrows move on from there."""
        marked = self.buttons.button(index)
        marked.setChecked(True)
        for each in self.buttons.buttons():
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus if each is marked else Qt.FocusPolicy.NoFocus)


class Banner(QFrame):
    """Whose record is open, the affected side, and whether we are recording."""

    def __init__(self) -> None:
        super().__init__()
        self.name = label(kind="heading")
        self.details = label(kind="muted")
        # However long a name or a diagnosis, it must not widen the window.
        self.name.setMaximumWidth(420)
        self.details.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.side = label(kind="heading")
        self.simulated = label(self.tr("Simulated data"), "chip")
        self.recording = label()
        self.caution = label(kind="chip")
        self.caution.setStyleSheet("font-size: 12px; padding: 1px 6px;")
        self.caution.setMinimumWidth(140)
        self.incidents = QMenu(self)
        self.adverse_event = button(self.tr("Adverse event"), self._offer_incidents, "alert-outline")
        self.lock = Button()
        self.lock.setIcon(icon("lock", before_text=False))
        for each in (self.adverse_event, self.lock):
            each.setFlat(True)
        self.lock.setAccessibleName(self.tr("Lock the screen"))
        self.lock.setShortcut("Ctrl+L")
        self.lock.setToolTip(self.tr("Lock the screen (Ctrl+L)"))
        parts = (
            self.name,
            self.details,
            self.caution,
            self.side,
            self.simulated,
            self.recording,
            self.adverse_event,
            self.lock,
        )
        layout = row(*parts, spacing=12)
        for part in parts:
            layout.setAlignment(part, Qt.AlignmentFlag.AlignVCenter)
        layout.setStretchFactor(self.details, 1)
        layout.setContentsMargins(16, 0, 0, 0)
        self.setLayout(layout)
        self.setFixedHeight(46)
        self.simulated.hide()
        self.lock.hide()
        self.show_caution("")
        self.show_patient(None)
        self.show_recording("")

    def show_patient(self, name: str | None, details: str = "", affected: Side | None = None) -> None:
        self.name.setText(self.tr("No patient is open") if name is None else name)
        notice = missing_font_notice(name or "")
        self.details.setText(
            self.tr("{0} · No font has this name's letters").format(details) if notice else details
        )
        for part in (self.name, self.details):
            part.setToolTip(notice)
        self.name.setMinimumWidth(min(self.name.fontMetrics().horizontalAdvance(self.name.text()), 140))
        sides = {
            Side.LEFT: self.tr("Left side affected"),
            Side.RIGHT: self.tr("Right side affected"),
            None: self.tr("Affected side not set"),
        }
        self.side.setText("" if name is None else sides[affected])
        restyle(self.side, side=str(affected or ""))
        self.adverse_event.setVisible(name is not None)

    def show_caution(self, caution: str) -> None:
        self.caution.setText(caution.replace(": ", ":\n", 1))
        self.caution.setVisible(bool(caution))

    def _offer_incidents(self) -> None:
        self.incidents.popup(self.adverse_event.mapToGlobal(self.adverse_event.rect().bottomLeft()))

    def show_recording(self, status: str) -> None:
        """An empty status means that nothing is being recorded."""
        self.recording.setText(f"● {status}" if status else self.tr("Not recording"))
        restyle(self.recording, kind="alert" if status else "muted")


class AlertBar(QFrame):
    """A danger that lasts. It cannot be dismissed, and goes when its cause does."""

    changed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.text = label(kind="alert", wrap=True)
        self.setLayout(row(self.text, margin=4))
        self.hide()

    def show_alert(self, message: str) -> None:
        self.text.setText(message)
        self.setVisible(bool(message))
        self.changed.emit(message)


class NoticeBar(QFrame):
    """Good news fades; a failure stays until it is dismissed."""

    def __init__(self) -> None:
        super().__init__()
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = row(self.text, button(self.tr("Dismiss"), self.hide), margin=PAGE_PX)
        layout.setStretchFactor(self.text, 1)
        self.setLayout(layout)
        self._fade = QTimer(self, singleShot=True, interval=_NOTICE_MS)
        self._fade.timeout.connect(self.hide)
        self.hide()

    def announce(self, message: str, failed: bool) -> None:
        self.text.setText(message)
        restyle(self, failed=failed)
        self.show()
        self._fade.stop()
        if not failed:
            self._fade.start()


class BusyBar(QFrame):
    cancelled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._text = label()
        self._cancel = button(self.tr("Cancel"), self.cancelled.emit)
        activity = QProgressBar(maximum=0, textVisible=False)
        activity.setAccessibleName(self.tr("Working"))
        self.setLayout(row(self._text, activity, self._cancel, margin=PAGE_PX))
        self.hide()

    def show_work(self, description: str, cancellable: bool) -> None:
        """An empty description means that the work is over."""
        self._text.setText(description)
        self._cancel.setVisible(cancellable)
        self.setVisible(bool(description))
