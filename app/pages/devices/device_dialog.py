"""Adding a device, or changing how one is reached."""

from dataclasses import replace
from itertools import count

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QWidget

from algorithms.errors import BadInput, GaitsideError
from app.workspace import Workspace
from devices.drivers.driver import Driver
from devices.drivers.registry import DRIVERS
from devices.links.link import LinkKind, Port
from devices.links.ports import list_ports
from devices.setup import DeviceSetup, Setup
from widgets.controls import STRETCH, TOUCH_PX, button, column, label, row

_BAUD_RATES = (9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600, 1_000_000, 2_000_000)


class DeviceDialog(QDialog):
    connected = Signal(str)
    """The device's name."""

    def __init__(self, workspace: Workspace, edited: DeviceSetup | None, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace, self._edited = workspace, edited
        self._options: dict[str, QComboBox] = {}
        self.setWindowTitle(self.tr("Change the connection") if edited else self.tr("Add a device"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(640)
        self.kind, self.preset, self.link, self.baud = (QComboBox() for _ in range(4))
        self.name, self.address = QLineEdit(maxLength=40), QComboBox(editable=True)
        self.address.setAccessibleName(self.tr("Port or address"))
        for driver in DRIVERS.values():
            self.kind.addItem(driver.title, driver.key)
        self.baud.addItems([str(baud) for baud in _BAUD_RATES])
        self._advice, self._ports_note = label(kind="muted", wrap=True), label(kind="muted", wrap=True)
        self._problem = label(kind="bad", wrap=True)
        self._search = button(self.tr("Search again"), self._list_ports, "refresh")
        self._lay_out()

        if edited:
            self.kind.setCurrentIndex(self.kind.findData(edited.driver))
            self.kind.setEnabled(False)
        self._show_kind()
        self.kind.currentIndexChanged.connect(self._show_kind)
        self.preset.activated.connect(self._suggest_name)
        self.link.activated.connect(self._show_link)
        self.finished.connect(lambda: workspace.tasks.cancel(self))

    def _lay_out(self) -> None:
        self._form = form = QFormLayout()
        where = row(self.address, self._search)
        where.setStretch(0, 1)
        form.addRow(self.tr("Device"), self.kind)
        form.addRow("", self._advice)
        form.addRow(self.tr("Worn as"), self.preset)
        form.addRow(self.tr("Name"), self.name)
        form.addRow(self.tr("Link"), self.link)
        form.addRow(self.tr("Port or address"), where)
        form.addRow("", self._ports_note)
        form.addRow(self.tr("Baud rate"), self.baud)
        for field in (self.kind, self.preset, self.name, self.link, where, self.baud):
            form.labelForField(field).setMinimumHeight(TOUCH_PX)
        form.setVerticalSpacing(4)
        connect = button(self.tr("Connect"), self._connect, "link-variant", primary=True)
        connect.setDefault(True)
        actions = row(STRETCH, button(self.tr("Cancel"), self.reject), connect)
        self.setLayout(column(form, self._problem, STRETCH, actions, margin=16))

    @property
    def _driver(self) -> Driver:
        return DRIVERS[self.kind.currentData()]

    @property
    def _link(self) -> LinkKind:
        return self._driver.links[self.link.currentIndex()]

    @property
    def _others(self) -> Setup:
        return self._workspace.live.session.setup.without_device(self._edited.name if self._edited else "")

    def _show_kind(self) -> None:
        driver = self._driver
        start = self._edited or driver.setup("")
        links = {
            LinkKind.SERIAL: self.tr("USB or paired Bluetooth"),
            LinkKind.BLE: self.tr("Bluetooth Low Energy"),
            LinkKind.TCP: self.tr("Network"),
        }
        self._advice.setText(driver.advice)
        self.preset.clear()
        for title, roles in driver.presets.items():
            if not set(roles.values()) & set(self._others.roles):
                self.preset.addItem(title, title)
        self.preset.addItem(self.tr("Choose places afterwards"), None)
        self._form.setRowVisible(self.preset, self._edited is None and self.preset.count() > 1)
        self.link.clear()
        self.link.addItems([links[link] for link in driver.links])
        self.link.setCurrentIndex(driver.links.index(start.link))
        self.baud.setCurrentText(str(start.baud))
        while self._options:
            self._form.removeRow(self._options.popitem()[1])
        for option in driver.options:
            choice = self._options[option.key] = QComboBox()
            choice.addItems(option.choices)
            choice.setCurrentText(option.chosen(start))
            self._form.addRow(option.title, choice)
        self._suggest_name()
        self._show_link()

    def _suggest_name(self) -> None:
        stem = self.preset.currentData() or self._driver.title
        taken = {device.name for device in self._others.devices}
        names = (f"{stem} {number}" if number > 1 else stem for number in count(1))
        self.name.setText(
            self._edited.name if self._edited else next(name for name in names if name not in taken)
        )

    def _show_link(self) -> None:
        start = self._edited or self._driver.setup("")
        self._form.setRowVisible(self.baud, self._link is LinkKind.SERIAL)
        self._search.setVisible(self._link is not LinkKind.TCP)
        self.address.clear()
        self.address.setEditText(start.address if self._link is start.link else "")
        self._list_ports()

    def _list_ports(self) -> None:
        link = self._link
        self._workspace.tasks.cancel(self)
        if link is LinkKind.TCP:
            self._ports_note.setText(self.tr("Enter the host's name or address, then a colon and the port."))
            return
        self._ports_note.setText(self.tr("Searching…"))
        self._workspace.tasks.run(
            lambda: list_ports(link), self._show_ports, on_failure=self._ports_note.setText, key=self
        )

    def _show_ports(self, ports: list[Port]) -> None:
        taken = {device.address for device in self._others.devices}
        typed, free = self.address.currentText(), [port for port in ports if port.address not in taken]
        self.address.clear()
        for port in free:
            self.address.addItem(" · ".join(filter(None, (port.address, port.description))), port.address)
        if typed:
            self.address.setEditText(typed)
        self._ports_note.setText(
            self.tr("Found: {n}. None is opened until you connect.").format(n=len(free))
            if free
            else self.tr("None was found. Plug in or pair the device, switch it on, and search again.")
        )

    def _entered(self) -> DeviceSetup:
        typed = self.address.currentText().strip()
        start = self._edited or self._driver.setup("", preset=self.preset.currentData())
        return replace(
            start,
            name=self.name.text().strip(),
            link=self._link,
            address=self.address.itemData(self.address.findText(typed)) or typed,
            baud=int(self.baud.currentText()),
            options={key: choice.currentText() for key, choice in self._options.items()},
        )

    def _connect(self) -> None:
        live, device, others = self._workspace.live, self._entered(), self._others.devices
        try:
            self._driver.validate(device)
            if holder := next((other.name for other in others if other.address == device.address), None):
                raise BadInput(self.tr("{name} uses that port. Choose another.").format(name=holder))
            setup = Setup((*others, device))
        except GaitsideError as error:
            self._problem.setText(str(error))
            return
        if live.change(lambda: live.session.connect(setup)):
            self.connected.emit(device.name)
            self.accept()
