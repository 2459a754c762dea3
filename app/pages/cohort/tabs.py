"""The analyses on the Cohort page. A new one is a `CohortTab` and a line here."""

from app.pages.cohort.drivers import DriversTab
from app.pages.cohort.found_patterns import FoundPatterns
from app.pages.cohort.patterns import PatternsTab
from app.pages.cohort.tab import CohortChoice, CohortTab
from app.pages.cohort.treatment import TreatmentTab
from app.workspace import Workspace


def analysis_tabs(workspace: Workspace, choice: CohortChoice) -> list[CohortTab]:
    found = FoundPatterns(choice)
    return [
        PatternsTab(workspace, choice, found),
        DriversTab(workspace, choice, found),
        TreatmentTab(workspace, choice),
    ]
