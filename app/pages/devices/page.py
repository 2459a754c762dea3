"""The Devices page."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QInputDialog, QListWidget, QStackedWidget, QWidget

from algorithms.roles import DEGREES, unit_of
from algorithms.signals.quality import NO_SIGNAL, Quality, Verdict
from app.pages.devices.connect import ConnectPrompt
from app.pages.devices.device_dialog import DeviceDialog
from app.pages.devices.panel import DevicePanel
from app.services.setups import SavedSetups
from app.workspace import Workspace
from devices.drivers.registry import DRIVERS
from devices.live.device import DeviceState, DeviceStatus
from devices.setup import DeviceSetup, Setup
from widgets.controls import PAGE_PX, Card, button, column, confirm, holding, label, restyle, row
from widgets.icons import icon
from widgets.live.ticker import Ticker
from widgets.theme import theme

_STATUS_MS = 200
_VERDICT_MS = 1000


class DevicesPage(QStackedWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._live = workspace.live
        self._verdicts: dict[str, Verdict] = {}
        self._listed: tuple[DeviceSetup, ...] = ()
        add_first = button(self.tr("Add a device"), lambda: self._edit(None), "plus")
        self.addWidget(ConnectPrompt(workspace, add_first))
        self.addWidget(connected := self._build_connected())

        self.devices.currentRowChanged.connect(self._show_device)
        self._live.devices_changed.connect(self._list_devices)
        self._live.recording_changed.connect(self._list_devices)
        Ticker(connected, _STATUS_MS, self._show_statuses)
        Ticker(connected, _VERDICT_MS, self._judge_signals)
        self._list_devices()

    def _build_connected(self) -> QWidget:
        live = self._live
        self.devices = QListWidget()
        self.devices.setAccessibleName(self.tr("Devices"))
        self.devices.setIconSize(QSize(22, 22))
        self.devices.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.panel = DevicePanel(self._workspace)
        self._add = button(self.tr("Add a device"), lambda: self._edit(None), "plus")
        self._change = button(self.tr("Change"), lambda: self._edit(self._chosen), "pencil")
        self._remove = button(self.tr("Remove"), self._remove_chosen, "close")
        self._zero = button(self.tr("Zero angles"), live.zero, "human-male")
        self._save = button(self.tr("Save set-up"), self._ask_name, "content-save-outline")
        self._disconnect = button(self.tr("Disconnect all"), self._disconnect_all, "link-variant-off")
        self._hint = label(kind="muted", wrap=True)
        go_live = button(
            self.tr("Go live"), lambda: self._workspace.page_requested.emit("live"), "pulse", primary=True
        )
        heading = row(self._add, self._save, self._disconnect, self._hint, self._zero, go_live)
        heading.setStretchFactor(self._hint, 1)
        listed = Card(self.devices, row(self._change, self._remove), margin=8)
        listed.setFixedWidth(248)
        return holding(column(heading, row(listed, self.panel), margin=PAGE_PX))

    @property
    def _chosen(self) -> DeviceSetup:
        return self._listed[max(self.devices.currentRow(), 0)]

    def _list_devices(self, choose: str = "") -> None:
        choose = choose or (self._chosen.name if self._listed else "")
        self._listed = self._live.session.setup.devices
        names = [device.name for device in self._listed]
        self._workspace.tasks.cancel(self)
        self._verdicts = {}
        self.devices.blockSignals(True)
        self.devices.clear()
        self.devices.addItems(names)
        self.devices.setCurrentRow(names.index(choose) if choose in names else 0)
        self.devices.blockSignals(False)
        if names:
            self._show_device()
        self.setCurrentIndex(int(bool(names)))
        if names and self.isVisible():
            self._judge_signals()

    def _show_device(self) -> None:
        live, is_free = self._live, not self._live.is_busy
        has_angles = DEGREES in map(unit_of, live.session.setup.roles)
        for each in (self._add, self._remove, self._disconnect):
            each.setEnabled(is_free)
        self._change.setEnabled(is_free and self._chosen.driver in DRIVERS)
        self._save.setEnabled(not live.is_built_in)
        self._zero.setEnabled(is_free and has_angles)
        if not is_free:
            self._hint.setText(self.tr("Devices cannot be changed while recording."))
        elif live.needs_zero:
            self._hint.setText(self.tr("Let the patient stand upright and still, then zero the angles."))
        else:
            self._hint.setText(self.tr("Choose an input, then its place on the body."))
        restyle(self._hint, kind="warning" if live.needs_zero and is_free else "muted")
        self.panel.show_device(self._chosen)
        self._show_statuses()

    def _judge_signals(self) -> None:
        signals, roles = self._live.session.signals, self._live.session.setup.roles
        self._workspace.tasks.run(
            lambda: {role: signals.verdict(role) for role in roles}, self._verdicts.update, key=self
        )

    def _show_statuses(self) -> None:
        statuses = self._live.session.statuses()
        for index, (device, status) in enumerate(zip(self._listed, statuses, strict=True)):
            roles = [given.role for given in device.assignments.values()]
            is_sending = status.state is DeviceState.STREAMING
            verdicts = self._verdicts if is_sending else dict.fromkeys(roles, NO_SIGNAL)
            poor = sum(verdicts[role].quality is not Quality.GOOD for role in roles if role in verdicts)
            if not is_sending:
                mark = (
                    ("timer-sand", None)
                    if status.state is DeviceState.CONNECTING
                    else ("close-circle", theme().bad)
                )
            elif poor or status.problem or not roles:
                mark = ("alert", theme().warning)
            else:
                mark = ("check-circle", theme().good)
            self.devices.item(index).setIcon(icon(*mark))
            self.devices.item(index).setText(self._describe(status, poor, len(roles)))
            if device is self._chosen:
                self.panel.show_signals(status, verdicts)

    def _describe(self, status: DeviceStatus, poor: int, used: int) -> str:
        states = {
            DeviceState.CONNECTING: self.tr("Connecting…"),
            DeviceState.STREAMING: self.tr("Sending"),
            DeviceState.STALE: self.tr("No signal"),
            DeviceState.RECONNECTING: self.tr("No signal, trying again"),
        }
        state, figures = states[status.state], []
        if status.state is DeviceState.STREAMING:
            figures.append(f"{status.rate_hz:.1f} Hz")
            if not used:
                state = self.tr("Sending, no input placed")
            elif poor:
                state = self.tr("Sending, {n} to check").format(n=poor)
        if status.loss_percent is not None:
            figures.append(self.tr("{share:.1f} % lost").format(share=status.loss_percent))
        battery = "" if status.battery_percent is None else self.tr("Battery {level:.0f} %")
        lines = (status.name, state, " · ".join(figures), battery.format(level=status.battery_percent))
        return "\n".join(filter(None, lines))

    def _edit(self, device: DeviceSetup | None) -> None:
        dialog = DeviceDialog(self._workspace, device, self)
        dialog.connected.connect(self._list_devices)
        dialog.open()

    def _remove_chosen(self) -> None:
        self._live.change(lambda: self._live.session.disconnect_device(self._chosen.name))

    def _disconnect_all(self) -> None:
        question = self.tr("Disconnect all devices? Places and calibrations are kept only in a saved set-up.")
        if self._live.is_built_in or confirm(self, question, self.tr("Disconnect")):
            self._live.change(lambda: self._live.session.connect(Setup()))

    def _ask_name(self) -> None:
        def ask(last_used: str | None) -> None:
            dialog = QInputDialog(self)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.setWindowTitle(self.tr("Save set-up"))
            dialog.setLabelText(self.tr("Name this set-up. One saved under the same name is replaced."))
            dialog.setTextValue(last_used or "")
            dialog.setOkButtonText(self.tr("Save"))
            dialog.textValueSelected.connect(self._save_as)
            dialog.open()

        self._workspace.tasks.run(SavedSetups(self._workspace.clinic).last_used, ask)

    def _save_as(self, name: str) -> None:
        saved, setup = SavedSetups(self._workspace.clinic), self._live.session.setup
        done = self.tr("The set-up “{name}” is saved. Next time it connects with one click.").format(
            name=name
        )
        self._workspace.tasks.run(lambda: saved.save(name, setup), lambda _: self._workspace.tell(done))
