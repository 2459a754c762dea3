"""Device set-ups, saved by name in the clinic's settings. Every method here waits on the disk."""

from typing import Any

from algorithms.errors import BadInput
from app.records.clinic import Clinic
from devices.setup import Setup

_KEY = "device_setups"


class SavedSetups:
    def __init__(self, clinic: Clinic) -> None:
        self._settings = clinic.settings

    def names(self) -> list[str]:
        return sorted(self._saved(), key=str.casefold)

    def last_used(self) -> str | None:
        """The name of the set-up last saved or loaded, if it still exists."""
        name = self._settings.get(_KEY).get("last_used")
        return name if name in self._saved() else None

    def save(self, name: str, setup: Setup) -> None:
        """Replaces any set-up of that name."""
        if not (name := name.strip()):
            raise BadInput("The set-up has no name. Enter one, such as the room's.")
        if not setup.devices:
            raise BadInput("The set-up has no devices. Connect one, then save it.")
        self._store(self._saved() | {name: setup.to_json()}, name)

    def load(self, name: str) -> Setup:
        """Also remembers it as the last used."""
        saved = self._saved()
        if name not in saved:
            choices = f"Choose from {', '.join(self.names())}." if saved else "Save one on the Devices page."
            raise BadInput(f"There is no set-up called {name!r}. {choices}")
        setup = Setup.from_json(saved[name])
        self._store(saved, name)
        return setup

    def delete(self, name: str) -> None:
        self._store(
            {other: setup for other, setup in self._saved().items() if other != name}, self.last_used()
        )

    def _saved(self) -> dict[str, Any]:
        return dict(self._settings.get(_KEY).get("saved", {}))

    def _store(self, saved: dict[str, Any], last_used: str | None) -> None:
        self._settings.put(_KEY, {"saved": saved, "last_used": last_used})
