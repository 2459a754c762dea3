"""A cohort's gait cycles from the record, with what the regression needs to know of each visit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from uuid import UUID

from algorithms.cohort.patterns.cycles import cut_cycles
from algorithms.cohort.patterns.items import CYCLES_PER_LEG, RECORDED_ITEMS, Item, LoadScale, VisitCycles
from algorithms.cohort.progress import Progress
from algorithms.cohort.regression.walks import walks_at_visits
from algorithms.errors import BadInput
from algorithms.gait.options import Options, Profile
from algorithms.plain_data import from_plain
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.records.recordings import RecordingState
from app.services.cohort import Cohort
from app.services.gait import GaitService, Inputs, Part
from app.services.visits import GAIT_RESULT

TWO_MINUTE_WALK = "2mwt"


@dataclass(frozen=True)
class Walk:
    """A recording, with the therapist's choice of seconds and strides if it was evaluated."""

    inputs: Inputs
    options: Options


@dataclass(frozen=True)
class VisitFacts:
    diagnosis: str = ""
    group: str = ""
    first_walk_m: float | None = None
    walk_m: float | None = None
    patient_id: UUID | None = None
    walk: Walk | None = None


@dataclass(frozen=True, eq=False)
class CohortCycles:
    visits: Sequence[VisitCycles]
    facts: Sequence[VisitFacts]
    """One for each of `visits`."""
    items: Sequence[Item] = RECORDED_ITEMS
    load_scale: LoadScale | None = None
    """None leaves the choice to the analysis."""
    are_cut: bool = True
    """False for cycles that came ready in a table."""
    notes: Sequence[str] = ()


def cycles_of_record(clinic: Clinic, cohort: Cohort, profile: Profile, progress: Progress) -> CohortCycles:
    if not cohort.members:
        raise BadInput("The cohort has no patients. Widen its diagnoses, groups or dates.")
    distances_m: defaultdict[UUID, dict[date, float]] = defaultdict(dict)
    for entry in reversed(clinic.measurements.of_clinic([TWO_MINUTE_WALK])):
        if entry.measurement.number is not None:
            distances_m[entry.patient_id][entry.day] = entry.measurement.number
    visits: list[VisitCycles] = []
    facts, total = [], cohort.visit_count
    for member in cohort.members:
        patient = member.patient
        cut: dict[date, tuple[Walk | None, VisitCycles]] = {}
        walks = walks_by_visit(clinic, patient, simulated=cohort.simulated)
        for visit in member.visits:
            progress((len(visits) + len(cut)) / total)
            cut[visit.day] = fullest_walk(clinic, patient, walks.get(visit.id, []), profile, CYCLES_PER_LEG)
        walked = [day for day, (_, cycles) in cut.items() if cycles.items]
        first_m, at_visit_m = walks_at_visits(walked, distances_m[patient.id])
        for day, (walk, cycles) in cut.items():
            visits.append(replace(cycles, patient=patient.code, visit=str(day), simulated=cohort.simulated))
            facts.append(
                VisitFacts(patient.diagnosis, patient.group, first_m, at_visit_m.get(day), patient.id, walk)
            )
    return CohortCycles(visits, facts)


def walks_by_visit(clinic: Clinic, patient: Patient, *, simulated: bool) -> dict[UUID, list[Walk]]:
    """The finished recordings that are simulated, or else those that are not: evaluated ones first."""
    evaluated = {}
    for entry in reversed(clinic.results.of_patient(patient.id, GAIT_RESULT)):
        walk = Walk(from_plain(Inputs, entry.result.inputs), from_plain(Options, entry.result.parameters))
        evaluated[walk.inputs.walk.recording_id] = walk
    walks, options = defaultdict(list), Options(patient.affected_side or Side.RIGHT)
    for each in sorted(clinic.recordings.of_patient(patient.id), key=lambda each: each.id not in evaluated):
        if each.state is not RecordingState.RECORDING and (each.simulated or patient.simulated) == simulated:
            walks[each.visit_id].append(evaluated.get(each.id) or Walk(Inputs(Part(each.id)), options))
    return walks


def fullest_walk(
    clinic: Clinic, patient: Patient, walks: Sequence[Walk], profile: Profile, per_leg: int | None
) -> tuple[Walk | None, VisitCycles]:
    """Of one visit's walks, the first with the most items."""

    def until_complete() -> Iterator[tuple[Walk | None, VisitCycles]]:
        for walk in walks:
            trials, options = GaitService(clinic).trials(walk.inputs), replace(walk.options, profile=profile)
            cycles = cut_cycles(trials, options, weight_kg=patient.weight_kg, per_leg=per_leg)
            yield walk, replace(cycles, affected=patient.affected_side)
            if not cycles.missing:
                return

    nothing = VisitCycles({}, dict.fromkeys(RECORDED_ITEMS, "No walk was recorded at the visit."))
    return max(until_complete(), key=lambda each: len(each[1].items), default=(None, nothing))
