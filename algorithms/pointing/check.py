"""Scoring the check: is each action seen when it is meant, and only then?

Takahashi and others 2013 judged their check from graphs; the counts here are additions.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.pointing.cues import EVERYDAY, REACTION_S, Ask, Cue
from algorithms.pointing.settings import Action
from algorithms.recording import Floats, Mask
from algorithms.signals.runs import runs

_SAME_TRIGGER_S = 0.25


@dataclass(frozen=True)
class ActionCheck:
    asked: int
    detected: int
    delay_ms: float | None
    """The median from cue to detection, so with the patient's reaction time."""
    hold_percent: float | None
    false_per_min: float | None
    """During everyday movements."""
    crosstalk_percent: float | None = None
    """Of the other actions' contractions and holds, those during which this one was on."""


def trigger_times_s(times_s: Floats, on: Mask) -> Floats:
    """When an action came on. Flickers within a quarter of a second are one trigger."""
    edges = runs(on)
    starts_s, ends_s = times_s[edges[:, 0]], times_s[edges[:, 1] - 1]
    return starts_s[starts_s - np.concatenate(([-np.inf], ends_s))[:-1] > _SAME_TRIGGER_S]


def score_check(cues: Sequence[Cue], times_s: Floats, on: Mapping[Action, Mask]) -> dict[Action, ActionCheck]:
    """The cues follow each other from time 0, and `on` says at each time whether an action was on."""
    ends_s = np.cumsum([cue.duration_s for cue in cues]).tolist()
    if not len(times_s) or not cues or times_s[-1] < ends_s[-1] - REACTION_S:
        raise UnusableSignal("The signal ended before the check did. Run the check again.")
    timed = [(cue, end_s - cue.duration_s, end_s) for cue, end_s in zip(cues, ends_s, strict=True)]
    return {action: _score(action, timed, times_s, mask) for action, mask in on.items()}


def _score(action: Action, timed: list[tuple[Cue, float, float]], times_s: Floats, on: Mask) -> ActionCheck:
    triggers_s = trigger_times_s(times_s, on)
    asked, everyday_s, everyday = 0, 0.0, np.zeros(len(on), dtype=bool)
    delays_s, holds, crossed = [], [], []
    for cue, start_s, end_s in timed:
        within = triggers_s[(triggers_s >= start_s) & (triggers_s < end_s)]
        during = (times_s >= start_s) & (times_s < end_s)
        if cue.ask in EVERYDAY:
            everyday, everyday_s = everyday | during, everyday_s + cue.duration_s
        elif cue.action is not action and cue.ask in (Ask.CONTRACT, Ask.HOLD):
            crossed.append(on[during].any())
        elif cue.action is action and cue.ask is Ask.CONTRACT:
            asked += 1
            delays_s += (within[:1] - start_s).tolist()
        elif cue.action is action and cue.ask is Ask.HOLD:
            holds += on[during & (times_s >= start_s + REACTION_S)].tolist()
    return ActionCheck(
        asked,
        len(delays_s),
        1000 * float(np.median(delays_s)) if delays_s else None,
        100 * float(np.mean(holds)) if holds else None,
        60 * len(trigger_times_s(times_s, on & everyday)) / everyday_s if everyday_s else None,
        100 * float(np.mean(crossed)) if crossed else None,
    )
