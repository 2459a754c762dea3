"""The clinic's settings: one JSON object under each key."""

from typing import Any

from app.records.database import Database
from app.records.tables import SettingRow


class Settings:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, key: str) -> dict[str, Any]:
        """Empty if nothing was stored."""
        with self._database.reading() as session:
            row = session.get(SettingRow, key)
            return row.value if row else {}

    def put(self, key: str, value: dict[str, Any]) -> None:
        with self._database.writing() as session:
            session.merge(SettingRow(key=key, value=value))
