import json
import re
import shutil
from itertools import count
from threading import Event

import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QFileDialog, QInputDialog
from sqlalchemy import select

from algorithms.cohort.patterns.items import RECORDED_ITEMS, Item
from algorithms.cohort.patterns.outcome import PatternOptions
from algorithms.cohort.progress import unwatched
from algorithms.gait.options import Profile
from app.cli.main import main
from app.pages.cohort.long_work import LongWork
from app.pages.cohort.page import CohortPage
from app.pages.cohort.pattern_mix import PatternMix
from app.pages.progress.page import ProgressPage
from app.records.clinic import Clinic
from app.records.erasing import erase_rows
from app.records.patients import Patient
from app.records.tables import SettingRow
from app.reports.cohort import write_cohort_report
from app.reports.progress import write_progress_report
from app.services import demo_cohort
from app.services.cohort import Criteria, choose_cohort
from app.services.cohort_cycles import cycles_of_record
from app.services.demo_cohort import ensure_demo_cohort, needs_demo_cohort
from app.services.pattern_models import MIX_RESULT, PatternModels
from app.services.patterns import study_patterns
from app.services.scores import scores_of_clinic
from devices.simulators import gaits
from devices.simulators.recordings import simulate_walk
from tests.driving import click, settle, visible_text
from widgets.cohort.exhibits import Figure, Section, Table


@pytest.fixture(scope="module")
def small_demo(tmp_path_factory):
    """As the last release left it, then given a cohort in two goes: the first fails in mid-visit."""
    folder, calls, scores = tmp_path_factory.mktemp("demo"), count(), demo_cohort._scores

    def failing_once(*arguments):
        if next(calls) == 1:
            raise TimeoutError
        return scores(*arguments)

    with Clinic(folder) as clinic, pytest.MonkeyPatch.context() as patch:
        for name, value in {"_PATIENTS": 6, "_VISITS": 2, "_scores": failing_once}.items():
            patch.setattr(demo_cohort, name, value)
        clinic.settings.put("demo", {"generated": True})
        with pytest.raises(TimeoutError):
            ensure_demo_cohort(clinic)
        assert needs_demo_cohort(clinic)
        ensure_demo_cohort(clinic)
    return folder


@pytest.fixture
def demo(small_demo, tmp_path):
    with Clinic(shutil.copytree(small_demo, tmp_path / "demo")) as clinic:
        yield clinic


def saved_model(clinic):
    cohort = choose_cohort(clinic, Criteria(simulated=True))
    cycles = cycles_of_record(clinic, cohort, Profile.DEFAULT, unwatched)
    study = study_patterns(cycles, PatternOptions(resamples=0), items=[Item.KNEE])
    return PatternModels(clinic).save("Knees", study, cohort.methods)


def test_an_interrupted_demo_cohort_is_completed_once_and_only_in_a_demo(demo, clinic):
    keys = [score.key for score in scores_of_clinic(demo)]
    assert len(demo.recordings.entries()) == keys.count("2mwt") == keys.count("muscle_knee_extensor") == 12
    assert not needs_demo_cohort(demo)
    ensure_demo_cohort(clinic)
    assert not clinic.patients.everyone()


def test_patterns_are_found_regressed_saved_and_reported(demo, open_window, qtbot, monkeypatch, tmp_path):
    monkeypatch.setattr("app.pages.cohort.patterns.PatternOptions", lambda *given: PatternOptions(*given, 2))
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("Spring", True))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "cohort.pdf"), ""))
    monkeypatch.setattr("app.pages.saving.QDesktopServices.openUrl", lambda _: None)
    window = open_window(demo)
    window.workspace.page_requested.emit("cohort")
    settle(qtbot, window)
    page = window.findChild(CohortPage)
    patterns, drivers, *_ = page.analyses
    drivers.sampling.setCurrentIndex(0)
    for tab, action in (
        (patterns, "Find patterns"),
        (patterns, "Save model"),
        (drivers, "Run the regression"),
    ):
        page.tabs.setCurrentWidget(tab)
        click(qtbot, tab, action)
        settle(qtbot, window)
    assert "12 visits of 6 patients" in visible_text(drivers)
    models = PatternModels(demo)
    (entry,) = models.entries()
    assert (entry.name, entry.simulated) == ("Spring", True)
    assert (
        tuple(models.patterns(entry).items)
        == tuple(models.latest_drivers(entry).regressions)
        == RECORDED_ITEMS
    )
    click(qtbot, page, "Report")
    settle(qtbot, window)
    ending = " ".join(
        " ".join(each.extract_text() for each in PdfReader(tmp_path / "cohort.pdf").pages[-2:]).split()
    )
    assert "over 2 bootstrap samples of patients" in ending
    assert "4 chains of 500 warm-up" in ending

    page.choice.choose(choose_cohort(demo, Criteria(groups=("Robot",), simulated=True)))
    assert not patterns.sections()
    assert "No patterns yet" in visible_text(drivers)
    page.tabs.setCurrentWidget(patterns)
    patterns.source.choose(entry)
    settle(qtbot, window)
    assert "360 cycles from 12 visits of 6 patients" in visible_text(patterns)


def test_clusters_show_while_stability_runs_and_stay_if_it_is_cancelled(
    demo, open_window, qtbot, monkeypatch
):
    def endless(_study, _resamples, progress):
        while True:
            Event().wait(0.005)
            progress(0.5)

    monkeypatch.setattr("app.pages.cohort.patterns.study_stability", endless)
    window = open_window(demo)
    window.workspace.page_requested.emit("cohort")
    settle(qtbot, window)
    page = window.findChild(CohortPage)
    page.tabs.setCurrentWidget(tab := page.analyses[0])
    click(qtbot, tab, "Find patterns")
    qtbot.waitUntil(lambda: "360 cycles" in visible_text(tab), timeout=120_000)
    assert (tab.work.is_running, tab.save.isEnabled()) == (True, False)
    click(qtbot, tab, "Cancel")
    settle(qtbot, window)
    assert "Stability is missing" in visible_text(tab)
    assert tab.save.isEnabled()


def test_a_cohort_without_walks_says_what_to_do(clinic, visit, open_window, qtbot):
    window = open_window(clinic)
    window.workspace.page_requested.emit("cohort")
    settle(qtbot, window)
    page = window.findChild(CohortPage)
    page.tabs.setCurrentWidget(tab := page.analyses[0])
    click(qtbot, tab, "Find patterns")
    settle(qtbot, window)
    assert "No walk was recorded at the visit. Record or import more walks." in visible_text(tab)


def test_a_heading_is_printed_on_the_page_of_its_figure(qapp, tmp_path):
    sections = [
        Section(f"Heading {n}.", ["Words."] * n, figures=[Figure("", Table(f"Figure {n}.", ["x"], []), 400)])
        for n in range(1, 7)
    ]
    write_cohort_report(tmp_path / "report.pdf", None, sections)
    for page in PdfReader(tmp_path / "report.pdf").pages:
        text = page.extract_text()
        assert re.findall(r"Heading\s(\d)", text) == re.findall(r"Figure\s(\d)", text)


@pytest.mark.parametrize("closing", [False, True])
def test_cancelling_or_closing_ends_the_work_itself(clinic, open_window, qtbot, closing):
    window, began, outcomes = open_window(clinic), Event(), []
    work = LongWork(window.workspace)
    qtbot.addWidget(work)

    def endless(stage):
        progress = stage("Working")
        began.set()
        while True:
            Event().wait(0.005)
            progress(0.5)

    work.start(endless, outcomes.append)
    assert began.wait(20)
    window.workspace.shut_down() if closing else click(qtbot, work, "Cancel")
    settle(qtbot, window)
    assert not outcomes
    assert not work.is_running


def test_nothing_in_a_saved_model_names_an_erased_patient(demo):
    entry, patient = saved_model(demo), demo.patients.everyone()[0]
    traces = [patient.id, patient.id.hex, patient.code, patient.name]
    traces += [each.id for each in demo.recordings.of_patient(patient.id)]
    erase_rows(demo.database, patient.id)
    with demo.database.reading() as session:
        kept = str(session.execute(select(SettingRow.key, SettingRow.value)).all())
    assert "pattern_inputs" in kept
    assert not [trace for trace in traces if str(trace) in kept]
    assert PatternModels(demo).patterns(entry).items[Item.KNEE].patients == 6


def test_a_visit_is_placed_once_and_again_when_its_walks_change(demo):
    models, entry, patient = PatternModels(demo), saved_model(demo), demo.patients.everyone()[0]
    first = models.placements(patient, entry)
    assert models.placements(patient, entry) == first
    assert [each.mixes[Item.KNEE].unlike < 4 for _, each in first] == [True, True]
    demo.recordings.add(demo.patients.visits(patient.id)[0].id, simulate_walk(gaits.crouch(), 5))
    models.placements(patient, entry)
    assert [
        len(demo.results.of_patient(patient.id, MIX_RESULT, with_replaced=every)) for every in (False, True)
    ] == [2, 3]


def test_progress_shows_and_prints_the_open_patients_mix_only(demo, open_window, qtbot, tmp_path):
    saved_model(demo)
    window, patient = open_window(demo), demo.patients.everyone()[0]
    window.workspace.open_patient(patient)
    window.workspace.page_requested.emit("progress")
    settle(qtbot, window)
    mix = window.findChild(PatternMix)
    window.findChild(ProgressPage).tabs.setCurrentWidget(mix)
    settle(qtbot, window)
    latest = f"Latest visit, {demo.patients.visits(patient.id)[0].day}: C"
    assert latest in visible_text(mix)
    write_progress_report(demo, patient, tmp_path / "progress.pdf")
    assert latest in " ".join(
        " ".join(each.extract_text() for each in PdfReader(tmp_path / "progress.pdf").pages).split()
    )
    window.workspace.open_patient(demo.patients.save(Patient("DEMO-Z", "Demo Z", simulated=True)))
    settle(qtbot, window)
    assert "No visit has a recording" in visible_text(mix)


def test_a_real_patients_simulated_walks_stay_out_of_a_cohort(clinic, visit):
    clinic.recordings.add(visit.id, simulate_walk(gaits.healthy(), 20))
    (cycles,) = cycles_of_record(clinic, choose_cohort(clinic, Criteria()), Profile.DEFAULT, unwatched).visits
    assert not cycles.items


def test_the_command_clusters_the_record_and_saves_the_model(demo, capsys):
    arguments = ["cluster", "--data-dir", str(demo.folder), "--item", "hip", "--resamples", "0", "--json"]
    assert main([*arguments, "--group", "robot", "--save", "Robot"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert (document["simulated"], document["items"]["hip"]["patients"]) == (True, 3)
    assert [each.name for each in PatternModels(demo).entries()] == ["Robot"]
    assert main([*arguments, "--save", "robot"]) == 2
    assert "already called" in capsys.readouterr().err
