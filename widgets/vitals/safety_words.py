"""Limits, statuses and risks in a therapist's words."""

from algorithms.clinical.entry_check import SIGNS, Limit, Limits, Risks, Status
from algorithms.clinical.orthostatic import Posture
from widgets.charts.words import tr


def sign_name(key: str) -> str:
    return tr(SIGNS[key].name)


def limit_words(limit: Limit, unit: str) -> str:
    if limit.least is not None and limit.most is not None:
        pattern = tr("{0:g} to {1:g}") if limit.inclusive else tr("over {0:g}, under {1:g}")
    elif limit.least is not None:
        pattern = tr("at least {0:g}") if limit.inclusive else tr("over {0:g}")
    elif limit.most is not None:
        pattern = tr("at most {1:g}") if limit.inclusive else tr("under {1:g}")
    else:
        return tr("no limit")
    return f"{pattern.format(limit.least, limit.most)} {unit}"


def status_words(status: Status | None) -> tuple[str, str]:
    """The text, and its tone."""
    return {
        Status.MET: (tr("✓ Met"), "good"),
        Status.NOT_MET: (tr("✗ Not met"), "bad"),
        Status.NOT_MEASURED: (tr("? Not measured"), "warning"),
        None: ("", ""),
    }[status]


def posture_name(posture: Posture) -> str:
    return {Posture.LYING: tr("Lying"), Posture.SITTING: tr("Sitting"), Posture.STANDING: tr("Standing")}[
        posture
    ]


def caution_words(risks: Risks, limits: Limits) -> str:
    """Empty if there is no cause for caution."""
    is_low = risks.brunnstrom is not None and risks.brunnstrom <= limits.low_brunnstrom
    causes = [
        tr("haemorrhage") if risks.haemorrhage else "",
        tr("Brunnstrom {stage}").format(stage=risks.brunnstrom) if is_low else "",
        tr("earlier episode") if risks.earlier_episode else "",
    ]
    return (
        tr("⚠ Orthostatic risk: {causes}").format(causes=", ".join(filter(None, causes)))
        if any(causes)
        else ""
    )
