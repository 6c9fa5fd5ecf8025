"""The sheets of an xlsx or ods file."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mqap.instances.errors import InputError, unknown
from mqap.instances.tables.names import key
from mqap.instances.tables.table import MOST_CELLS, Cell, Row, Table, cell_address

_REMARKS = ("notes", "readme", "about", "help", "instructions")
_MOST_BYTES = 250_000_000

# The reader gives a blank for an error, and for a formula that was never worked out. A blank flow
# is zero, so these cells are turned into text first, which is then refused by its address.
_AS_TEXT = (
    (rb'(<c [^<>]*)t="e"', rb'\1t="str"'),
    (
        rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*>'
        rb"<f\b[^<>]*(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>",
        rb'<c \1 t="str"><v>=\2</v></c>',
    ),
    (rb'(?:office:string-value=""([^<>]*))?calcext:value-type="error"', rb"\1"),
    (
        rb'<table:table-cell (?![^<>]*value-type)[^<>]*table:formula="[^"]*"[^<>]*/>',
        rb'<table:table-cell office:value-type="string" office:string-value="=..."/>',
    ),
)
# Programs that cannot calculate store 0 for each formula, and ask the spreadsheet to do it.
_ASKS_FOR_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_STAND_IN = re.compile(rb"(</f>|<f\b[^<>]*/>)<v>0</v>")


class Workbook:
    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.path = path
        with self._reading():
            self._book = CalamineWorkbook.from_filelike(_checked_copy(path))
        sheets = [one for one in self._book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        self.names = [one.name for one in sheets]
        self.hidden = [one.name for one in sheets if one.visible != SheetVisibleEnum.Visible]

    def find(self, name: str) -> str | None:
        return next((sheet for sheet in self.names if key(sheet) == key(name)), None)

    def in_use(self) -> list[str]:
        """The sheets that are neither hidden nor empty."""
        with self._reading():
            shown = (name for name in self.names if name not in self.hidden)
            return [name for name in shown if self._book.get_sheet_by_name(name).start]

    def table(self, name: str) -> Table:
        sheet = name if name in self.names else self.find(name)
        if sheet is None:
            raise InputError(f"{self.path}: {unknown('sheet', name, self.names)}")
        with self._reading():
            grid = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        source = f"{self.path}, sheet {sheet}"

        def locate(row: int, column: int | None) -> str:
            place = f"row {row}" if column is None else f"cell {cell_address(row, column)}"
            return f"{source}, {place}"

        rows = [Row(number, list(map(_cell, row))) for number, row in enumerate(grid, start=1)]
        return Table(source, rows, locate, doubts_points=True)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in the reader's Rust is no Exception
            if isinstance(error, OSError) and error.filename:
                reason = f"cannot be read ({error.strerror}). Check the path."
            else:
                reason = "this is not an xlsx or ods workbook, or it is damaged or has a password. "
                reason += "Open it in a spreadsheet, and save it as xlsx."
            raise InputError(f"{self.path}: {reason}") from None


def is_remark(sheet: str) -> bool:
    return key(sheet) in _REMARKS or sheet.startswith(("_", "#"))


def _checked_copy(path: Path) -> io.BytesIO:
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(copy, "w") as target:
        parts = [
            one for one in archive.infolist() if re.search(r"\.xml$|\.rels$|^mime", one.filename)
        ]
        if sum(part.file_size for part in parts) > _MOST_BYTES:
            raise InputError(f"{path}: the workbook is too large. Save its tables as CSV.")
        books = (archive.read(one) for one in parts if one.filename.endswith("workbook.xml"))
        is_uncalculated = any(map(_ASKS_FOR_CALCULATION.search, books))
        for part in parts:
            data = archive.read(part)
            if _span(data) > MOST_CELLS:
                raise InputError(
                    f"{path}: a sheet spans over {MOST_CELLS:,} cells. Delete the stray cells far "
                    "below or to the right of its table."
                )
            if is_uncalculated:
                data = _STAND_IN.sub(rb"\1", data)
            for pattern, replacement in _AS_TEXT:
                data = re.sub(pattern, replacement, data)
            target.writestr(part.filename, data)
    copy.seek(0)
    return copy


def _span(xml: bytes) -> int:
    """The cells from A1 to the farthest value of a sheet, all of which the reader allocates."""
    rows = columns = 0
    for found in re.finditer(rb'[<:]c [^<>]*?\br="([A-Z]+)(\d+)"[^<>]*(?<!/)>', xml):
        rows = max(rows, int(found[2]))
        columns = max(columns, sum((c - 64) * 26**k for k, c in enumerate(found[1][::-1])))
    return max(rows * columns, _ods_span(xml))


def _ods_span(xml: bytes) -> int:
    largest = row = column = rows = columns = 0
    for found in re.finditer(rb"<table:(?:covered-)?table(-row|-cell|)( [^<>]*)?/?>", xml):
        attributes = found[2] or b""
        repeated = re.search(rb'-repeated="(\d+)"', attributes)
        count = int(repeated[1]) if repeated else 1
        if found[1] == b"-cell":
            column += count
            if b"value-type" in attributes:
                rows, columns = row, max(columns, column)
                largest = max(largest, rows * columns)
        elif found[1] == b"-row":
            row, column = row + count, 0
        else:
            row = rows = columns = 0
    return largest


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        # A spreadsheet shows 15 digits, and means the 0.3 that it shows for 0.1 + 0.2.
        return float(value if value == int(value) else f"{value:.15g}")
    return str(value).strip()
