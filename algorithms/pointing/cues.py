"""What the patient is asked to do, second by second, during calibration and the check."""

from dataclasses import dataclass
from enum import StrEnum

from algorithms.pointing.calibration import Effort
from algorithms.pointing.settings import Action, ControlSettings

CHECK_CONTRACTIONS = 5
MAXIMAL_S = 2.0
REACTION_S = 0.5
"""Added to a contraction's cue, and left out of what is measured."""
_REST_S = 4.0
_RELAX_S = 1.5
_COMFORTABLE_S = 1.5
_COMFORTABLE_CONTRACTIONS = 3
_BRIEF_S = 1.0
_HOLD_S = 5.0
_EVERYDAY_S = 15.0


class Ask(StrEnum):
    REST = "rest"
    RELAX = "relax"
    """Between contractions; the cue names the muscles that come next."""
    MAXIMAL = "maximal"
    CONTRACT = "contract"
    HOLD = "hold"
    SHELF = "shelf"
    DESK = "desk"
    FLOOR = "floor"
    LIFT = "lift"


EVERYDAY = (Ask.SHELF, Ask.DESK, Ask.FLOOR, Ask.LIFT)


@dataclass(frozen=True)
class Cue:
    ask: Ask
    duration_s: float
    roles: tuple[str, ...] = ()
    action: Action | None = None


def calibration_cues(settings: ControlSettings, effort: Effort, roles: tuple[str, ...]) -> list[Cue]:
    """For these muscles: each alone at its maximum, or comfortably as its action uses it."""
    if effort is Effort.MAXIMAL:
        efforts = [Cue(Ask.MAXIMAL, MAXIMAL_S + REACTION_S, (role,)) for role in roles]
    else:
        efforts = [
            Cue(Ask.CONTRACT, _COMFORTABLE_S + REACTION_S, settings.muscles[action], action)
            for action in settings.actions
            if set(settings.muscles[action]) & set(roles)
            for _ in range(_COMFORTABLE_CONTRACTIONS)
        ]
    return [Cue(Ask.REST, _REST_S + REACTION_S), *_spaced(efforts)]


def check_cues(settings: ControlSettings) -> list[Cue]:
    """The two sessions of Takahashi and others 2013, section 3C."""
    asks = [(Ask.CONTRACT, _BRIEF_S)] * CHECK_CONTRACTIONS + [(Ask.HOLD, _HOLD_S + REACTION_S)]
    efforts = [
        Cue(ask, duration_s, settings.muscles[action], action)
        for action in settings.actions
        for ask, duration_s in asks
    ]
    return [*_spaced(efforts), Cue(Ask.RELAX, _RELAX_S), *(Cue(ask, _EVERYDAY_S) for ask in EVERYDAY)]


def _spaced(efforts: list[Cue]) -> list[Cue]:
    return [cue for each in efforts for cue in (Cue(Ask.RELAX, _RELAX_S, each.roles, each.action), each)]
