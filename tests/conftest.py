import os
import threading
from datetime import date

import pytest
from hypothesis import settings

from algorithms.roles import Side
from app.records.clinic import Clinic
from app.records.patients import Patient
from tests.protection import ADMINISTRATOR, PASSWORD, RECOVERY_KEY

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("seeded", derandomize=True, max_examples=50, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_data_folder(tmp_path, monkeypatch):
    """No test may touch the user's record."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "user-data"))
    monkeypatch.setattr("app.records.clinic.user_data_path", lambda *_, **__: tmp_path / "user-data/Gaitside")


@pytest.fixture(autouse=True)
def _no_leaked_threads():
    before = set(threading.enumerate())
    yield
    started = [
        thread for thread in set(threading.enumerate()) - before if not thread.name.startswith("Dummy")
    ]
    for thread in started:
        thread.join(timeout=10)
    assert not [thread.name for thread in started if thread.is_alive()]


@pytest.fixture
def clinic(tmp_path):
    with Clinic(tmp_path / "clinic") as opened:
        yield opened


@pytest.fixture
def quick_passwords(monkeypatch):
    """Argon2id at its least cost, and no waiting after wrong tries. Gives the waits that were skipped."""
    from app.records import attempts, keyring

    argon2, waits_s = keyring.Argon2id, []
    cheap = {"memory_cost": 8, "iterations": 1, "lanes": 1}
    monkeypatch.setattr(keyring, "Argon2id", lambda **arguments: argon2(**arguments | cheap))
    monkeypatch.setattr(attempts, "sleep", waits_s.append)
    return waits_s


@pytest.fixture
def protected(tmp_path, quick_passwords):
    """A clinic with accounts, open as its administrator."""
    from app.records.vault import set_up

    with set_up(tmp_path / "protected", ADMINISTRATOR, PASSWORD, RECOVERY_KEY) as opened:
        yield opened


@pytest.fixture
def patient(clinic):
    return clinic.patients.save(Patient("T-1", "Demo A", affected_side=Side.RIGHT))


@pytest.fixture
def visit(clinic, patient):
    return clinic.patients.visit_on(patient.id, date.today())


@pytest.fixture
def open_window(qtbot, qapp):
    """Opens the main window on a clinic, at the smallest screen that it must fit."""
    from app.window import MainWindow
    from tests.driving import settle
    from widgets.theme import apply_theme

    apply_theme(qapp, "light")

    def open_on(clinic):
        window = MainWindow(clinic)
        qtbot.addWidget(window)
        window.show()
        settle(qtbot, window)
        return window

    return open_on
