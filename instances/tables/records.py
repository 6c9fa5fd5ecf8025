"""Tables with one thing on each row, under a header or without one."""

import math
import re
from collections.abc import Callable, Collection, Sequence

import numpy as np

from mqap.instances.arrays import Floats
from mqap.instances.tables.names import key, listed
from mqap.instances.tables.table import MOST_TITLE_ROWS, Cell, Row, Table, filled_columns, quoted
from mqap.instances.tables.totals import check_total, is_total
from mqap.instances.tables.values import Numbers, Values, is_blank, readings

# The words by which a header names a column.
FROM = ("from", "origin", "source", "src", "von", "de", "van")
TO = ("to", "destination", "dest", "target", "dst", "nach", "vers", "naar")
AMOUNT = ("amount", "value")
COST = (*AMOUNT, "cost", "costs")
FACILITY = ("facility", "facilities", "department", "dept", "team", "machine", "unit", "name")
LOCATION = ("location", "locations", "room", "rooms", "place", "site", "position", "slot")
_QUALIFIERS = ("no", "nr", "num", "number", "id", "code", "name")


class Records:
    """Finds the header and the rows. The caller then takes each column that it needs."""

    def __init__(
        self,
        table: Table,
        vocabulary: Sequence[Collection[str]],
        is_data: Callable[[Row], bool],
        fewest_cells: int = 2,
        header: Row | None = None,
        may_be_empty: bool = False,
    ) -> None:
        self.table, rows = table, table.content
        header = header or header_in(rows, vocabulary, is_data)
        first = header or next((row for row in rows if len(row.filled) >= fewest_cells), rows[0])
        table.skip(rows[: rows.index(first)], "the title")
        rows = table.without_footnotes(rows[rows.index(first) :])
        self.header = header or (None if is_data(first) else first)
        self.rows = [row for row in rows if self.header is None or row.cells != first.cells]
        self.rows = table.without_units(self.rows) if self.header else self.rows
        self._totals = [row for row in self.rows if _is_total_row(row, self.rows[-1])]
        if self.rows and not self._totals and _is_bare_sum(self.rows[-1], self.rows[:-1]):
            self._totals = self.rows[-1:]
        totals = set(self._totals)
        self.rows = [row for row in self.rows if row not in totals]
        table.skip(self._totals, "the totals")
        self.free = filled_columns([first, *self.rows])
        self._check_widths(first)
        if not (self.rows or may_be_empty):
            raise table.error("there is a header, but there are no rows below it. Fill them in.")

    def named(self, words: Collection[str], exactly: bool = False) -> int | None:
        """Takes the column that the header calls so."""
        heads = {column: _words(self.header[column]) for column in self.free if self.header}
        exact = [column for column, head in heads.items() if " ".join(head) in words]
        loose = [column for column, head in heads.items() if set(head) & set(words)]
        found = exact if exact or exactly else loose
        return self.take(found[0]) if len(found) == 1 else None

    def called(self, words: Collection[str]) -> list[int]:
        """The free columns with such a header, or one like "room no." or "room 2"."""

        def is_called(head: list[str]) -> bool:
            rest = (word for word in head if word not in words)
            return not set(head).isdisjoint(words) and all(
                word in _QUALIFIERS or word.isdigit() for word in rest
            )

        return [one for one in self.free if self.header and is_called(_words(self.header[one]))]

    def titled(self, title: str) -> int | None:
        found = [
            one for one in self.free if self.header and key(self.header.text(one)) == key(title)
        ]
        return self.take(found[0]) if len(found) == 1 else None

    def holding(self, accepts: Callable[[Cell], bool], what: str) -> int:
        """Takes the only column whose cells are mostly of that kind, or else the only one left."""
        found = [column for column in self.free if self.mostly(column, accepts)] or self.free
        found = [column for column in found if not self._only_counts(column)] or found
        if not found:
            raise self.table.error(f"there is no column for {what}. Add one.")
        if len(found) > 1:
            raise self.table.error(
                f"{what} could be in any of the columns {listed(list(map(self.title, found)))}. "
                f"Keep one, or call it {what.split()[-1]!r} in a header."
            )
        return self.take(found[0])

    def of_names(self, what: str, still_needed: int = 1) -> int:
        """Takes the first column that is not just the rows' numbers, if others are to spare."""
        if len(self.free) <= still_needed:
            raise self.table.error(f"there are too few columns: one for {what} is missing. Add it.")
        spare = len(self.free) > still_needed + 1
        return self.take(self.free[1 if spare and self._only_counts(self.free[0]) else 0])

    def mostly(self, column: int, accepts: Callable[[Cell], bool]) -> bool:
        cells = [row[column] for row in self.rows[:200] if not is_blank(row[column])]
        return 2 * sum(map(accepts, cells)) > len(cells)

    def values(self, columns: Sequence[int], kind: Values) -> Floats:
        cells = [[row[column] for column in columns] for row in self.rows]
        values = kind.read(
            cells, self.table, lambda row, at: self.table.where(self.rows[row], columns[at])
        )
        if self._totals and len(columns) == 1 and isinstance(kind, Numbers):
            check_total(self.table, self._totals[-1], columns[0], values)
        return values

    def required(self, columns: Sequence[int], what: str) -> Floats:
        values = self.values(columns, Numbers())
        for row, at in np.argwhere(np.isnan(values))[:1]:
            raise self.table.error(f"{what} is missing. Fill it in.", self.rows[row], columns[at])
        return values

    def skip_other_columns(self) -> None:
        if titles := list(map(self.title, self.free)):
            noun = "columns" if titles[1:] else "column"
            self.table.skipped.insert(0, f"{self.table.source}: the {noun} {listed(titles)}")

    def doubt_others(self, used: int, accepts: Callable[[Cell], bool], remedy: str) -> None:
        """Warns of a column that is skipped, though it holds what the used one does."""
        for column in self.free:
            if self.mostly(column, accepts) and not self._only_counts(column):
                self.table.warnings.append(
                    f"{self.table.source}: the column {self.title(used)} is used, and "
                    f"{self.title(column)} is not. If it counts too, {remedy}."
                )

    def take(self, column: int) -> int:
        self.free.remove(column)
        return column

    def title(self, column: int) -> str:
        head = self.header[column] if self.header else ""
        return str(column + 1) if head == "" else quoted(head)

    def _only_counts(self, column: int) -> bool:
        head = " ".join(_words(self.header[column])) if self.header else None
        counting = head in ("", "index", "id", "no", "nr", "row")
        return counting and all(row.text(column).isdigit() for row in self.rows)

    def _check_widths(self, first: Row) -> None:
        for row in self.rows if self.table.delimiter == "," else ():
            last = row.filled[-1]
            if last > first.filled[-1] and row.text(last)[0].isdigit():
                raise self.table.too_wide(row, last)
        self.table.check_widths(first, self.rows)


def header_in(
    rows: list[Row], vocabulary: Sequence[Collection[str]], is_data: Callable[[Row], bool]
) -> Row | None:
    """The first row that names two of the columns."""
    for row in rows[:MOST_TITLE_ROWS]:
        heads = {" ".join(_words(row[column])) for column in row.filled[:100]}
        if sum(not heads.isdisjoint(words) for words in vocabulary) > 1 and not is_data(row):
            return row
    return None


def _words(cell: Cell) -> list[str]:
    """Without a unit in brackets."""
    text = re.sub(r"[(\[].*", "", cell[:100]) if isinstance(cell, str) else ""
    return re.findall(r"[^\W_]+", text.casefold())


def _is_total_row(row: Row, last: Row) -> bool:
    """Above the last row, only one that lacks a cell: a team may well be called Total."""
    label = row.text(row.filled[0])
    if row is last:
        return is_total(label)
    return len(row.filled) == 2 and row.filled[1] - row.filled[0] > 1 and "total" in _words(label)


def _is_bare_sum(last: Row, above: list[Row]) -> bool:
    """What a spreadsheet's sum button leaves below a column, with no word beside it."""
    if len(last.filled) > 1 or len(above) < 2 or last.filled[0] <= above[-1].filled[0]:
        return False
    column = last.filled[0]
    return any(
        math.isclose(stated, sum(readings(row[column]).get(decimal, 0) for row in above))
        for decimal, stated in readings(last[column]).items()
    )
