"""Writing files: whole or not at all, and with no text that a spreadsheet would run."""

import csv
import io
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO

from meterproof.errors import InputError
from meterproof.exact.decimals import NUMBER, plain

Cell = Decimal | int | str | None

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
CELL_LENGTH = 32_767
_SHEET_DIGITS = 15  # all that a spreadsheet keeps of a number
_SHEET_DECIMALS = 30  # all that a number format can show

FORMULA_SIGNS = "-+=@\uff0b\uff0d\uff1d\uff20"
_FORMULA = re.compile(rf"[\t\r]|\s*[{FORMULA_SIGNS}]")
_MEASURE = re.compile(rf"{NUMBER.pattern} ?(?:%|(?:1?/)?°?(?:[A-Za-z/]+|(?:[a-z]+/)?(?:[cd]?m|in)3))?")


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A stream whose bytes replace `path` once they are all written."""
    try:
        # /dev/stdout may stand for a file that the shell has opened, which must not be replaced.
        handle = path.is_symlink() and path.absolute().parts[1] in ("dev", "proc")
        if handle or (path.exists() and not path.is_file()):
            with path.open("ab") as stream:
                yield stream
            return
        target = path.resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as stream:
                if target.exists():
                    shutil.copymode(target, draft)
                yield stream
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def safe_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _MEASURE.fullmatch(text) else text


def csv_text(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(csv_cell, headings))
    writer.writerows(map(csv_cell, row) for row in rows)
    return text.getvalue()


def csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return safe_text(cell.replace("\r\n", "\n").replace("\r", "\n"))  # csv would not quote a lone CR
    return "" if cell is None else plain(Decimal(cell))


def write_workbook(path: Path, sheets: Mapping[str, Iterable[Sequence[Cell]]]) -> None:
    """An xlsx file with these rows on each named sheet."""
    import tempfile

    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    packed = io.BytesIO()
    try:
        # A folder of our own, since the library leaves its files behind when it fails.
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
            Workbook(packed, {"constant_memory": True, "tmpdir": scratch}) as book,
        ):
            formats = [book.add_format({"num_format": f"{0:.{n}f}"}) for n in range(_SHEET_DECIMALS + 1)]
            for name, rows in sheets.items():
                _fill(book.add_worksheet(name), rows, formats, f"cannot write {path}: sheet {name!r}")
    except (OSError, FileCreateError) as error:
        raise InputError(
            f"cannot write {path}: the temporary folder cannot take its draft: {error}"
        ) from None
    with whole_file(path) as stream:
        stream.write(packed.getbuffer())


def _fill(sheet: Any, rows: Iterable[Sequence[Cell]], formats: list[Any], where: str) -> None:
    widths: dict[int, int] = {}
    for row, cells in enumerate(rows):
        if row >= SHEET_ROWS or len(cells) > SHEET_COLUMNS:
            raise InputError(f"{where} can hold {SHEET_ROWS:,} rows of {SHEET_COLUMNS:,} cells; write CSV")
        for column, cell in enumerate(cells):
            if cell is None:
                continue
            text = cell if isinstance(cell, str) else plain(Decimal(cell))
            if len(text) > CELL_LENGTH:
                raise InputError(f"{where} can hold {CELL_LENGTH:,} characters in a cell; write CSV")
            widths[column] = max(widths.get(column, 8), len(text))
            decimals = len(text.partition(".")[2])
            fits = len(text.replace(".", "").lstrip("-0")) <= _SHEET_DIGITS and decimals <= _SHEET_DECIMALS
            if isinstance(cell, str) or not fits or not NUMBER.fullmatch(text):
                sheet.write_string(row, column, text)
            else:
                sheet.write_number(row, column, float(cell), formats[decimals])
    for column, width in widths.items():  # a number too wide for its column shows as ###
        sheet.set_column(column, column, min(width + 2, 60))
