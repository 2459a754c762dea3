"""Events and gaps as the timed words that files hold, and back, with no person's name left in them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import isfinite

from algorithms.recording import Event, EventKind, Gap, Recording
from algorithms.roles import Side, is_role
from devices.files.names import side_of, usual_role, words_of
from devices.files.source import SourceFile

_WORDS = {
    EventKind.CONTACT: "Foot Strike",
    EventKind.TOE_OFF: "Foot Off",
    EventKind.MARKER: "Marker",
    EventKind.NEUTRAL: "Neutral part",
    EventKind.RANGE_OF_MOTION: "Range-of-motion part",
    EventKind.WALK: "Walking part",
}
_KINDS = {words: kind for kind, words in _WORDS.items()}
FOOT_EVENTS = {
    EventKind.CONTACT: r"(initial|foot|heel)?(contact|strike)s?|touchdowns?|hs|ic|fs",
    EventKind.TOE_OFF: r"(toe|foot|lift)offs?|to|fo",
}
_GAP, _SIMULATED = "Gap", "Simulated data"


@dataclass(frozen=True)
class Mark:
    time_s: float
    text: str
    side: Side | None = None
    duration_s: float = 0.0

    @property
    def sided_text(self) -> str:
        """For formats with no field for the side."""
        return f"{self.side.capitalize()} {self.text}" if self.side else self.text


def marks_of(recording: Recording) -> list[Mark]:
    marks = [Mark(event.time_s, _text(event), event.side, event.duration_s) for event in recording.events]
    marks += [
        Mark(gap.start_s, f"{_GAP}: {_one_line(gap.reason)}", None, gap.end_s - gap.start_s)
        for gap in recording.gaps
    ]
    simulated = [Mark(recording.start_s, _SIMULATED)] if recording.simulated else []
    return simulated + sorted(marks, key=lambda mark: mark.time_s)


def with_marks(file: SourceFile, marks: Iterable[Mark]) -> SourceFile:
    events, gaps, simulated = list(file.events), list(file.gaps), file.simulated
    for mark in marks:
        if not (isfinite(mark.time_s) and isfinite(mark.duration_s)):
            continue
        if mark.text == _SIMULATED:
            simulated = True
        elif mark.text.startswith(f"{_GAP}:"):
            gaps.append(Gap(mark.time_s, mark.time_s + mark.duration_s, mark.text.partition(":")[2].strip()))
        else:
            events.append(_event(mark))
    events.sort(key=lambda event: event.time_s)
    return replace(file, events=tuple(events), gaps=tuple(gaps), simulated=simulated)


def without_names(file: SourceFile, people: Sequence[str]) -> SourceFile:
    """`people` are the header's fields on who was recorded, and by whom. Labels often repeat them."""
    words = {word for field in people for word in (field.strip(), *re.findall(r"[^\W_]+", field))}
    telling = sorted((word for word in words if len(word) > 1 and not side_of(word)), key=len, reverse=True)
    telling = [re.escape(word) for word in telling if len(word) > 2 or word.isalpha()]
    if not telling:
        return file
    name = re.compile(rf"(?<![A-Za-z0-9])({'|'.join(telling)})(?![A-Za-z0-9])", re.I)
    # Initials may be a muscle's, and a patient's field may say ECG. A signal's usual name tells of nobody.
    columns = tuple(
        each if is_role(each.name) or usual_role(each.name) else replace(each, name=name.sub("…", each.name))
        for each in file.own_columns
    )
    return replace(
        file,
        table=replace(file.table, names=tuple(each.name for each in columns)),
        own_columns=columns,
        events=tuple(replace(each, label=name.sub("…", each.label)) for each in file.events),
        gaps=tuple(replace(each, reason=name.sub("…", each.reason)) for each in file.gaps),
    )


def _event(mark: Mark) -> Event:
    first, _, others = mark.text.partition(" ")
    for side, text in ((mark.side, mark.text), (side_of(first), others)):
        words, _, label = text.partition(": ")
        if words in _KINDS and (side or text == mark.text):
            return Event(mark.time_s, _KINDS[words], side, label, mark.duration_s)
    spoken = [word for word in words_of(mark.text) if not word.isdecimal() and word != "e"]
    side = mark.side or next(filter(None, map(side_of, spoken)), None)
    rest = "".join(word for word in spoken if not side_of(word))
    for kind, pattern in FOOT_EVENTS.items():
        found = re.fullmatch(rf"(?P<side>left|right|[lr])??({pattern})", rest)
        if found and (foot := side or side_of(found["side"] or "")):
            return Event(mark.time_s, kind, foot)
    return Event(mark.time_s, EventKind.MARKER, mark.side, mark.text, mark.duration_s)


def _text(event: Event) -> str:
    """A marker goes by its label alone, unless that would be read as something else."""
    label = _one_line(event.label)
    is_plain = _event(Mark(0, label)) == Event(0, EventKind.MARKER, None, label)
    is_free = label[:1].isalpha() and not label.startswith((f"{_GAP}:", _SIMULATED))
    if event.kind is EventKind.MARKER and is_plain and is_free and not event.side:
        return label
    return f"{_WORDS[event.kind]}: {label}" if label else _WORDS[event.kind]


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f]+", " ", text).strip()
