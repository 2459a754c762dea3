"""The figures in docs/validation.md: `python -m tests.validation.figures` prints them."""

from functools import cache

import numpy as np

from algorithms.gait.contacts import ContactSource
from algorithms.gait.options import Profile
from tests.validation import recordings
from tests.walks import evaluated

SEGMENTS = {"thigh_pitch_{}_deg": "thigh", "shank_pitch_{}_deg": "shank"}
JOINTS = {"hip_flexion_{}_deg": "hip", "knee_flexion_{}_deg": "knee"}


def gaitpdb_legs(group, profile=Profile.DEFAULT):
    """Each walker's left and right leg; the group is Co (healthy) or Pt (Parkinson's disease)."""
    return _gaitpdb_legs(group, profile)  # A cache would tell a default from the same value given.


@cache
def _gaitpdb_legs(group, profile):
    names = [path.name for path in recordings.gaitpdb_paths() if group in path.name]
    return [list(evaluated(recordings.gaitpdb(name), profile=profile).legs.values()) for name in names]


def phase_scores(group, profile=Profile.DEFAULT):
    return np.array([[leg.phase_score for leg in legs] for legs in gaitpdb_legs(group, profile)], dtype=float)


def healthy_phase_percent():
    return np.mean([leg.phase_percent for legs in gaitpdb_legs("Co") for leg in legs], axis=0)


def area_under_roc(healthy, patients):
    return float(np.mean(np.sign(np.subtract.outer(healthy, patients)) + 1) / 2)


def errors_ms(found_s, true_s):
    return np.array([1000 * min(np.subtract(found_s, time_s), key=abs) for time_s in true_s])


def moticon_errors_ms():
    recording = recordings.moticon()
    errors = []
    for side, leg in evaluated(recording).legs.items():
        assert leg.contact_source is ContactSource.LOAD
        (steps,) = (channel for channel in recording.channels if channel.name.startswith(f"{side} steps"))
        errors.append(errors_ms(leg.contacts_s, steps.times_s()[np.isin(steps.samples, (11, 21))]))
    return np.concatenate(errors)


def nonan_errors(columns):
    """Contacts (ms) and stance (points) from angles alone, against the contact flags."""
    contacts, stances = [], []
    for name in ("young", "middle"):
        flags = recordings.nonan(name, {"contact_{}": "contact"})
        for side, leg in evaluated(recordings.nonan(name, columns)).legs.items():
            assert leg.contact_source is ContactSource.ANGLES
            flag = flags.channel(side.role("contact"))
            contacts.append(errors_ms(leg.contacts_s, flag.times_s()[1:][np.diff(flag.samples) > 0]))
            stances.append(leg.stance_percent - 100 * np.mean(flag.samples > 0))
    return np.concatenate(contacts), np.array(stances)


if __name__ == "__main__":
    np.set_printoptions(precision=2, suppress=True)
    healthy, patients = phase_scores("Co"), phase_scores("Pt")
    print(
        f"gaitpdb: {len(healthy)} healthy, {len(patients)} patients; healthy phases", healthy_phase_percent()
    )
    for name, pick in (("left", [0]), ("right", [1]), ("mean of both", [0, 1])):
        ours, theirs = healthy[:, pick].mean(axis=1), patients[:, pick].mean(axis=1)
        print(
            f"  {name}: medians {np.median(ours):.0f} and {np.median(theirs):.0f}, AUC "
            f"{area_under_roc(ours, theirs):.3f}"
        )
    print("  published profile, best healthy score:", phase_scores("Co", Profile.PUBLISHED).max())
    moticon = np.abs(moticon_errors_ms())
    print(
        f"Moticon: {len(moticon)} contacts, median {np.median(moticon):.0f} ms, worst {moticon.max():.0f} ms"
    )
    for name, columns in (("segments", SEGMENTS), ("joints", JOINTS)):
        contacts, stances = nonan_errors(columns)
        print(
            f"NONAN {name}: {np.mean(np.abs(contacts) <= 60):.1%} of {len(contacts)} within 60 ms,", end=" "
        )
        print(f"median {np.median(contacts):+.0f} ms; stance off by", stances)
