"""A sheet of an Excel or OpenDocument workbook, as rows of text cells."""

import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

from algorithms.errors import BadInput
from devices.files.isolation import read_apart
from devices.files.limits import MOST_WORKBOOK_BYTES, require_channels, require_size, unreadable
from devices.files.numerals import StoredNumber
from devices.files.questions import NO_ANSWERS, Ambiguous, Answers, Topic

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_Sheet = list[list[object]]


def is_workbook(path: Path) -> bool:
    """By its first bytes: a ZIP archive (.xlsx, .xlsb, .ods) or a compound file (.xls)."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(_COMPOUND_FILE)).startswith((_ZIP, _COMPOUND_FILE))
    except OSError as error:
        raise unreadable(path, error) from error


def read_sheet(path: Path, answers: Answers = NO_ANSWERS) -> list[list[str]]:
    """Every row from the first, of the sheet that holds a table. Dates are written as in ISO 8601."""
    _require_unpacked_size(path)
    return read_apart(_read_sheet, path, answers.get(Topic.SHEET))


def _read_sheet(path: Path, name: str | None) -> list[list[str]]:
    sheets = _sheets(path)
    tables = {title: rows for title, rows in sheets.items() if _holds_table(rows)} or sheets
    if not tables:
        raise BadInput(f"{path.name} is empty. Export it again.")
    chosen = next(iter(tables)) if len(tables) == 1 else name
    if chosen not in tables:
        raise Ambiguous(
            f"{path.name} has tables on several sheets: {', '.join(tables)}. Save the one to read by itself.",
            Topic.SHEET,
            f"Which sheet of {path.name} is to be read?",
            {title: title for title in tables},
        )
    require_channels(len(tables[chosen][0]), path.name)
    return [[_text(cell) for cell in row] for row in tables[chosen]]


def _require_unpacked_size(path: Path) -> None:
    require_size(path, MOST_WORKBOOK_BYTES)
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return  # An .xls file, or a damaged one that calamine will refuse.
    if size > MOST_WORKBOOK_BYTES:
        raise BadInput(
            f"{path.name} unpacks to {size / 1e6:,.0f} MB; the limit is {MOST_WORKBOOK_BYTES / 1e6:,.0f} MB. "
            "Save the sheet as CSV."
        )


def _sheets(path: Path) -> dict[str, _Sheet]:
    """The visible sheets that have anything on them."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        sheets = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }
    except (CalamineError, OSError) as error:
        raise BadInput(
            f"{path.name} is not a workbook, or is damaged or locked with a password. "
            "Save it again as .xlsx or CSV."
        ) from error
    return {name: [list(row) for row in rows] for name, rows in sheets.items() if rows}


def _holds_table(rows: _Sheet) -> bool:
    """A sheet of notes has one column, or no number or date."""
    wide = [row for row in rows[:1000] if len(row) - row.count("") > 1]
    return len(wide) > 1 and any(not isinstance(cell, str) for row in wide for cell in row)


def _text(cell: object) -> str:
    match cell:
        case bool():
            return StoredNumber(int(cell))
        case float() | int():
            return StoredNumber(repr(cell).removesuffix(".0"))
        case datetime():
            return cell.isoformat(" ")
        case date() | time():
            return cell.isoformat()
        case timedelta():
            minutes, seconds = divmod(cell.total_seconds(), 60)
            return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell).strip()
