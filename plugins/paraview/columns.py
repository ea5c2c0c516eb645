"""The columns of a load file, as a panel's list offers them."""

from collections import Counter
from contextlib import closing
from pathlib import Path

from fe_fatigue import InputError
from fe_fatigue.readers.files import existing_file, first_bytes
from fe_fatigue.readers.tables.loads.channels import choose
from fe_fatigue.readers.tables.loads.formats import opened
from fe_fatigue.readers.tables.loads.recording import Column
from fe_fatigue.readers.tables.workbook import is_workbook


def load_columns(file: str) -> list[str]:
    """What the option `column` takes for each column of a `file` that may be a load."""
    path = existing_file(file)
    if not is_workbook(path, first_bytes(path, 8)):
        return _of_sheet(path, None)
    try:
        return _of_sheet(path, None)
    except InputError:  # several sheets hold numbers
        import openpyxl

    with path.open("rb") as stream, closing(openpyxl.load_workbook(stream, read_only=True)) as book:
        sheets = book.sheetnames
    found = []
    for sheet in sheets:
        try:
            found += [f"{sheet}!{name}" for name in _of_sheet(path, sheet)]
        except InputError:  # a sheet of notes
            continue
    return found


def _of_sheet(path: Path, sheet: str | None) -> list[str]:
    """A column goes by its name, or by its number where the name does not single it out."""
    with opened(path, sheet) as recording:
        columns = recording.channels
    uses = Counter(column.name for column in columns)
    found = []
    for index, column in enumerate(columns):
        words = [column.name] if uses[column.name] == 1 and column.name.strip() else []
        if column.kind == "number":
            found += [word for word in (*words, str(index + 1)) if _chooses(path, columns, word, index)][:1]
    return found


def _chooses(path: Path, columns: list[Column], word: str, index: int) -> bool:
    try:
        return choose(path, columns, word) == index
    except InputError:  # it is the time
        return False
