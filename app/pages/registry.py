"""The pages, in the order of a visit. Each is imported and built when it is first opened."""

from dataclasses import dataclass
from pkgutil import resolve_name

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QWidget

from app.workspace import Workspace


@dataclass(frozen=True)
class PageEntry:
    key: str
    title: str
    icon_name: str
    class_path: str

    def build(self, workspace: Workspace) -> QWidget:
        page: QWidget = resolve_name(f"app.pages.{self.class_path}")(workspace)
        return page


def pages() -> list[PageEntry]:
    translate = QCoreApplication.translate
    return [
        PageEntry("patients", translate("Pages", "Patients"), "account-multiple", "patients:PatientsPage"),
        PageEntry("devices", translate("Pages", "Devices"), "usb-port", "devices.page:DevicesPage"),
        PageEntry("live", translate("Pages", "Live"), "pulse", "live.page:LivePage"),
        PageEntry("evaluation", translate("Pages", "Evaluation"), "walk", "evaluation.page:EvaluationPage"),
        PageEntry("muscles", translate("Pages", "Muscles"), "arm-flex", "muscles.page:MusclesPage"),
        PageEntry("vitals", translate("Pages", "Vitals"), "heart-pulse", "vitals.page:VitalsPage"),
        PageEntry("pointing", translate("Pages", "Pointing"), "target", "pointing.page:PointingPage"),
        PageEntry("progress", translate("Pages", "Progress"), "chart-line", "progress.page:ProgressPage"),
        PageEntry("cohort", translate("Pages", "Cohort"), "account-group", "cohort.page:CohortPage"),
        PageEntry("settings", translate("Pages", "Settings"), "cog", "settings:SettingsPage"),
    ]
