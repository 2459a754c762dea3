"""A patient's mix of gait patterns, for the screen and for the progress report."""

from algorithms.cohort.patterns.items import Item
from algorithms.cohort.progress import Progress, unwatched
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.reports.cohort import print_section
from app.reports.document import Document
from app.services.pattern_models import ModelEntry, PatternModels
from widgets.cohort.exhibits import Section
from widgets.cohort.mix_chart import mix_section


def mix_sections(
    clinic: Clinic, patient: Patient, entry: ModelEntry, progress: Progress = unwatched
) -> dict[Item, Section]:
    """Waits on the disk, and on placing any visit that is new to the model."""
    models = PatternModels(clinic)
    placements = models.placements(patient, entry, progress)
    return {
        item: mix_section(entry.name, model, placements)
        for item, model in models.patterns(entry).items.items()
    }


def print_pattern_mix(document: Document, clinic: Clinic, patient: Patient) -> None:
    """Under the newest model that suits the patient. Nothing, if it places no visit."""
    for entry in [each for each in PatternModels(clinic).entries() if each.simulated == patient.simulated][
        :1
    ]:
        for section in mix_sections(clinic, patient, entry).values():
            if section.figures:
                print_section(document, section)
