"""A clinic's record: one data folder holding one database."""

from pathlib import Path
from typing import Self

from platformdirs import user_data_path

from app.records.audit import Audit
from app.records.database import Database, RecordError
from app.records.measurements import Measurements
from app.records.patients import Patients
from app.records.recordings import Recordings
from app.records.results import Results
from app.records.settings import Settings

DATABASE_NAME = "record.sqlite"


def default_folder(*, demo: bool) -> Path:
    return user_data_path("Gaitside", appauthor=False) / ("demo" if demo else "clinic")


class Clinic:
    """Opens the record in a folder, creating both if need be."""

    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise RecordError(
                f"The data folder {folder} cannot be made: {error.strerror}. Name another with --data-dir."
            ) from error
        self.folder = folder
        self.database = Database(folder / DATABASE_NAME)
        self.patients = Patients(self.database)
        self.recordings = Recordings(self.database)
        self.results = Results(self.database)
        self.measurements = Measurements(self.database)
        self.audit = Audit(self.database)
        self.settings = Settings(self.database)

    @property
    def is_demo(self) -> bool:
        return bool(self.settings.get("demo"))

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()
