"""The analyses on the Cohort page. A new one is a `CohortTab` and a line here."""

from app.pages.cohort.tab import CohortChoice, CohortTab
from app.pages.cohort.treatment import TreatmentTab
from app.workspace import Workspace


def analysis_tabs(workspace: Workspace, choice: CohortChoice) -> list[CohortTab]:
    return [TreatmentTab(workspace, choice)]
