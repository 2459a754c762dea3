"""A patient's mix of gait patterns, for the screen and for the progress report."""

from algorithms.cohort.patterns.items import Item
from algorithms.cohort.progress import Progress, unwatched
from app.records.clinic import Clinic
from app.records.patients import Patient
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
