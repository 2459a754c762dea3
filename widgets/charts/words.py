"""Names that the gait charts, the panel and the report share."""

from PySide6.QtCore import QCoreApplication

from algorithms.gait.phases import Phase
from algorithms.roles import Side


def tr(text: str) -> str:
    """For code that is no QObject."""
    return QCoreApplication.translate("Gaitside", text)


def side_name(side: Side) -> str:
    return tr("Left") if side is Side.LEFT else tr("Right")


def leg_name(side: Side, affected: Side) -> str:
    return (tr("{side}, affected") if side is affected else tr("{side}, sound")).format(side=side_name(side))


def joint_name(joint: str) -> str:
    return {"hip": tr("Hip"), "knee": tr("Knee"), "ankle": tr("Ankle")}[joint]


def phase_name(phase: Phase) -> str:
    return (tr("Early stance"), tr("Middle stance"), tr("Late stance"), tr("Swing"))[phase]


def part_name(part: str) -> str:
    return {
        "total": tr("Total"),
        "rom": tr("Range of motion"),
        "trajectory": tr("Trajectory"),
        "phase": tr("Phase"),
    }[part]


def figure(value: float | None, pattern: str) -> str:
    """What could not be computed is called missing, and never shown as 0."""
    return tr("missing") if value is None else pattern.format(value)


def cause_of(reason: str) -> str:
    """The first sentence, without the remedy, for where there is little room."""
    return reason.partition(". ")[0].removesuffix(".") + "."
