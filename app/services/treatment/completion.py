"""Completers, drop-outs and adverse events, as Kubota and others (2013) report them."""

from collections.abc import Sequence
from dataclasses import dataclass

from algorithms.cohort.fisher import fisher_exact
from algorithms.cohort.samples import NotComputable, attempt
from app.services.safety import NOTED_EVENT, incident_in
from app.services.treatment.dataset import Row, category
from app.services.treatment.question import Entry

PROGRAMME = "programme"
_COMPLETED, _DROPPED_OUT, _ONGOING = "completed", "dropped out", "ongoing"


@dataclass(frozen=True)
class Tally:
    group: str
    patients: int
    completed: int
    dropped_out: int
    ongoing: int
    not_recorded: int
    with_adverse_event: int


@dataclass(frozen=True)
class Completion:
    everyone: Tally
    groups: tuple[Tally, ...]
    drop_out_p: float | None
    """Fisher's test of whether the groups differ, among those who completed or dropped out."""
    adverse_event_p: float | None
    reasons: tuple[str, ...] = ()


def adverse_event(row: Row) -> str:
    """Empty if there was none. A table may give the event in words, or only a count."""
    entered = category(row.values.get(NOTED_EVENT, ""))
    if incident_in(entered):
        return entered
    return "Kind not given" if row.values.get("adverse_events") else ""


def course_of(rows: Sequence[Row], group: str) -> Entry:
    """Its labels are the group, the latest state of the programme, why it was left, and each event."""

    def latest(key: str) -> str:
        return next((category(row.values[key]) for row in reversed(rows) if key in row.values), "")

    state = latest(PROGRAMME).casefold()
    why = (latest("dropout_reason") or "Not given") if state == _DROPPED_OUT else ""
    return Entry(rows[0].who, labels=(group, state, why, *filter(None, map(adverse_event, rows))))


def count_completion(entries: Sequence[Entry]) -> Completion:
    if not entries:
        raise NotComputable("The cohort holds no patients.")
    names = sorted({entry.labels[0] for entry in entries}, key=lambda name: (not name, name))
    groups = tuple(_tally(name, [each for each in entries if each.labels[0] == name]) for name in names)
    compared, reasons = [tally for tally in groups if tally.group], list[str]()

    def p_of(what: str, counts: list[list[int]]) -> float | None:
        why: list[str] = []
        test = attempt(lambda: fisher_exact(counts), why) if len(compared) > 1 else None
        reasons.extend(f"{what} were not compared between groups. {each}" for each in why)
        return test.p if test else None

    drop_out_p = p_of("Drop-outs", [[each.completed, each.dropped_out] for each in compared])
    harm_p = p_of(
        "Adverse events",
        [[each.with_adverse_event, each.patients - each.with_adverse_event] for each in compared],
    )
    if len(compared) == 1:
        reasons.append("There is only one group, so nothing was compared.")
    return Completion(_tally("All", entries), groups if compared else (), drop_out_p, harm_p, tuple(reasons))


def _tally(group: str, entries: Sequence[Entry]) -> Tally:
    states = [entry.labels[1] for entry in entries]
    completed, dropped_out, ongoing = map(states.count, (_COMPLETED, _DROPPED_OUT, _ONGOING))
    not_recorded = len(entries) - completed - dropped_out - ongoing
    harmed = sum(len(entry.labels) > 3 for entry in entries)
    return Tally(group, len(entries), completed, dropped_out, ongoing, not_recorded, harmed)
