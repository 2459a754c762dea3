from types import SimpleNamespace

import pytest

from algorithms.pointing.targets import Task
from app.records.patients import Patient
from app.services.pointing import PointingRecord
from app.services.pointing_flow import REST_S, Choice, Flow, Stage
from tests.pointing import lawful_block, plan_of


@pytest.fixture
def sitting(clinic, patient):
    clock, record = SimpleNamespace(now_s=0.0), PointingRecord(clinic, patient.id)
    flow = Flow(plan_of, record, lambda: clock.now_s, by_emg=True)

    def choose(*choices):
        for choice in choices:
            clock.now_s += 1
            flow.click(choice)

    def hit(count):
        for _ in range(count):
            flow.move(flow.block[1].target.centre)
            choose(None)

    return SimpleNamespace(clock=clock, record=record, flow=flow, choose=choose, hit=hit)


def test_a_block_that_never_ended_is_kept_and_only_for_its_patient(sitting, clinic):
    sitting.choose(Choice.RANDOM)
    sitting.hit(5)
    (block,) = sitting.record.blocks()
    assert (block.performance.trials, block.is_complete) == (4, False)
    assert (block.plan, list(block.trials)) == (sitting.flow.block[0], sitting.flow.block[1].trials)
    assert PointingRecord(clinic, clinic.patients.save(Patient("T-2", "Demo B")).id).blocks() == []


def test_the_patient_pauses_rests_resumes_repeats_and_finishes(sitting):
    flow = sitting.flow
    sitting.choose(Choice.PRACTICE)
    sitting.hit(3)
    sitting.choose(Choice.PAUSE, Choice.REST, Choice.RESUME)
    assert flow.stage is Stage.RESTING
    sitting.clock.now_s += REST_S
    flow.move((5, 5))
    sitting.choose(Choice.RESUME)
    sitting.hit(9)
    sitting.choose(Choice.REPEAT)
    sitting.hit(2)
    sitting.choose(Choice.PAUSE, Choice.FINISH)
    second, first = sitting.record.blocks()
    assert (flow.stage, second.plan.task, second.performance.trials) == (Stage.FINISHED, Task.PRACTICE, 1)
    assert first.is_complete
    assert [trial.number for trial in first.trials if trial.void_reason] == [3]


def test_a_locked_cursor_neither_moves_nor_chooses(sitting):
    flow = sitting.flow
    sitting.choose(Choice.RING, Choice.LOCK)
    flow.move((50, 50))
    sitting.choose(Choice.RESUME)
    assert (flow.stage, flow.cursor) == (Stage.LOCKED, (0, 0))
    flow.wake()
    assert flow.stage is Stage.PAUSED


def test_what_could_not_be_written_is_written_with_the_next_trial(sitting, clinic, monkeypatch):
    def refuse(_result):
        raise OSError("The disk is full")

    with monkeypatch.context() as full:
        full.setattr(clinic.results, "add", refuse)
        block = lawful_block(Task.PRACTICE)
        with pytest.raises(OSError, match="full"):
            sitting.record.begin_block(block.plan)
        with pytest.raises(OSError, match="full"):
            sitting.record.add_trial(block.plan, block.trials[0])
    sitting.record.add_trial(block.plan, block.trials[1])
    assert [each.trials for each in sitting.record.blocks()] == [block.trials[:2]]


def test_many_short_losses_of_signal_void_a_trial_but_are_not_carried_into_the_next(sitting):
    flow = sitting.flow
    sitting.choose(Choice.RANDOM)
    for _ in range(4):
        sitting.hit(1)
        flow.miss_signal(0.14)
        flow.miss_signal(0.14)
    assert flow.stage is Stage.RUNNING
    for _ in range(2):
        flow.miss_signal(0.14)
    assert (flow.stage, flow.block[1].trials[-1].void_reason) == (Stage.PAUSED, "Signal lost")
