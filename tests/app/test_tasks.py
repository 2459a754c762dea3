from threading import Event

import pytest
from PySide6.QtCore import QObject

from algorithms.errors import BadInput
from app.tasks import Tasks
from tests.app.live_driving import wait


@pytest.fixture
def tasks(qapp):
    owner = QObject()
    made = Tasks(owner)
    yield made
    made.shut_down()


def test_newer_work_supersedes_older_work_with_its_key(qtbot, tasks):
    go_on, shown = Event(), []
    tasks.run(lambda: go_on.wait(5) and "old", shown.append, key="search")
    tasks.run(lambda: "new", shown.append, key="search")
    go_on.set()
    wait(qtbot, lambda: tasks.idle)
    assert shown == ["new"]


def test_a_failure_is_told_in_its_own_words(qtbot, tasks):
    def refuse():
        raise BadInput("No such file. Check the name.")

    with qtbot.waitSignal(tasks.failed) as failure:
        tasks.run(refuse)
    assert failure.args == ["No such file. Check the name."]


def test_after_shutting_down_a_save_still_happens_and_a_read_does_not(tasks):
    done = []
    tasks.shut_down()
    tasks.run(lambda: done.append("save"))
    tasks.run(lambda: done.append("read"), key="list")
    assert done == ["save"]
