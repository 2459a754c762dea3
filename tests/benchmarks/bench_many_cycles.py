"""Ten times the paper's cohort: memory against the paper's size, and the window while the work runs.

`ratio` is ten times the clustering's memory at the paper's size over its memory at ten times that.
"""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep
from unittest.mock import patch

from algorithms.cohort.patterns.items import Item
from algorithms.cohort.patterns.outcome import PatternOptions
from algorithms.cohort.regression.analysis import regress
from algorithms.cohort.regression.outcome import Sampling
from app.cli.qt import start_qt
from app.records.clinic import Clinic
from app.services.cohort_cycles import CohortCycles, VisitFacts
from app.services.patterns import study_patterns, study_stability
from tests.algorithms.cohort.planted_patterns import overlapping_visits, planted_observations
from tests.benchmarks.bench_ward import peak_mb

_WATCHED_S = 8.0
_OPTIONS = PatternOptions(resamples=0)
_SAMPLING = Sampling(warm_up=40, draws=40)


def run():
    small, large, studies = _cycles(1), _cycles(10), []
    few, many = (planted_observations(45 * times, 428 * times, 6)[0] for times in (1, 10))
    study_patterns(small, _OPTIONS)
    regress(few, _SAMPLING)
    small_mb, began_s = peak_mb(lambda: study_patterns(small, _OPTIONS)), perf_counter()
    large_mb = peak_mb(lambda: studies.append(study_patterns(large, _OPTIONS)))
    large_s = perf_counter() - began_s
    study_stability(studies[0], PatternOptions().resamples)
    stability_s = perf_counter() - began_s - large_s
    few_mb, many_mb = peak_mb(lambda: regress(few, _SAMPLING)), peak_mb(lambda: regress(many, _SAMPLING))
    return {
        "ratio": 10 * small_mb / large_mb,
        "clustering_times_the_memory": large_mb / small_mb,
        "clustering_mb": large_mb,
        "clustering_s": large_s,
        "stability_s": stability_s,
        "regression_times_the_memory": many_mb / few_mb,
        **_in_the_window(studies[0]),
    }


def _cycles(times):
    patients = 48 * times
    facts = [
        VisitFacts("AB"[visit % patients % 2], "", 50 + visit % patients % 70, 60 + visit % 17)
        for visit in range(457 * times)
    ]
    return CohortCycles(overlapping_visits(len(facts), patients), facts, [Item.KNEE])


def _in_the_window(study):
    application = start_qt(on_screen=False)
    from app.pages.cohort.found_patterns import Found
    from app.pages.cohort.page import CohortPage
    from app.window import MainWindow

    def turn():
        began_s = perf_counter()
        application.processEvents()
        sleep(0.002)
        return perf_counter() - began_s

    def until_idle():
        began_s = perf_counter()
        while turn() and not window.workspace.tasks.idle:
            pass
        return perf_counter() - began_s

    def watch(name, tab):
        page.tabs.setCurrentWidget(tab)
        until_idle()
        tab.run.click()
        turns_s = [turn()]
        while sum(turns_s) < _WATCHED_S:
            turns_s.append(turn())
        assert tab.work.is_running
        tab.work.cancel()
        return {f"{name}_longest_stall_ms": 1e3 * max(turns_s), f"{name}_cancel_ms": 1e3 * until_idle()}

    with (
        TemporaryDirectory() as folder,
        Clinic(Path(folder)) as clinic,
        patch("app.pages.cohort.patterns.cycles_of_cohort", return_value=study.cycles),
    ):
        window = MainWindow(clinic)
        window.show()
        window.workspace.page_requested.emit("cohort")
        until_idle()
        page = window.findChild(CohortPage)
        patterns, drivers, *_ = page.analyses
        figures = watch("clustering", patterns)
        patterns._found.take(Found(study.patterns, study))
        figures |= watch("regression", drivers)
        window.close()
    return figures
