"""A value for pairs of names, from a matrix or from a list of from, to and amount."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from mqap.instances.arrays import Floats
from mqap.instances.checks import check_size
from mqap.instances.scaling import rounded_like
from mqap.instances.tables import frames
from mqap.instances.tables.finding import Finder
from mqap.instances.tables.names import check_once, key
from mqap.instances.tables.records import AMOUNT, FACILITY, FROM, LOCATION, TO, Records, header_in
from mqap.instances.tables.table import Cell, Name, Row, Table
from mqap.instances.tables.totals import check_total, ends_in_sums, is_total
from mqap.instances.tables.values import Numbers, Values, Where, is_diagonal_mark


@dataclass(eq=False)
class Pairs:
    """`values` is rows by columns, and NaN where nothing is given. Names are None if unlabelled."""

    table: Table
    rows: list[Name] | None
    columns: list[Name] | None
    values: Floats
    where: Where
    is_list: bool = False

    def transposed(self) -> "Pairs":
        def where(row: int, column: int) -> str:
            return self.where(column, row)

        return Pairs(self.table, self.columns, self.rows, self.values.T, where, self.is_list)


def read_pairs(
    table: Table,
    kind: Values,
    known: Collection[str] = (),
    *,
    square: bool = True,
    adds_repeats: bool = True,
    title: str = "",
) -> Pairs:
    """`known` has the keys of the columns' names, as far as other tables give them.

    A list with several columns of amounts gives the one called `title`.
    """
    finder = Finder(table, kind, known, square)
    ends = (FROM, TO) if square else (FACILITY, LOCATION)
    header = header_in(table.content, ends, lambda row: len(row.filled) < 3)
    frame = None if header else finder.by_names()
    if header or (frame is None and _is_list(table, kind, square)):
        return _of_list(table, kind, ends, adds_repeats, title)
    return _of_matrix(table, kind, frame or finder.by_shape(), square)


def _is_list(table: Table, kind: Values, square: bool) -> bool:
    rows = [row for row in table.content[:200] if len(row.filled) > 1]
    named = sum(frames.is_name(row[row.filled[1]], kind) for row in rows)
    if named > max(1, len(rows) / 2) or named == len(rows) == 1:
        return True
    if not square or not rows or {len(row.filled) for row in rows} != {3}:
        return False
    # Names that look like values: three columns, but no matrix of two or three rows.
    if all(frames.is_name(rows[0][at], kind) for at in rows[0].filled):
        diagonal = (row[at] for row, at in zip(rows[1:], rows[0].filled, strict=False))
        return len(rows) != 4 or not all(map(frames.is_nothing, diagonal))
    return len(rows) not in (1, 3) and len({tuple(row.filled) for row in rows}) == 1


def _of_list(
    table: Table, kind: Values, ends: tuple[Collection[str], ...], adds_repeats: bool, title: str
) -> Pairs:
    def is_data(row: Row) -> bool:
        """A first row whose amount is amiss must not pass for a header."""
        if any(kind.accepts(row[at]) for at in row.filled[2:]) or len(table.content) == 1:
            return True
        others = (other for other in table.content[:2000] if other.cells != row.cells)
        names = {key(other.text(at)) for other in others for at in row.filled[:2]}
        return any(key(row.text(at)) in names for at in row.filled[:2])

    header = header_in(table.content, ends, lambda row: False)
    records = Records(table, ends, is_data, fewest_cells=3, header=header)
    origin, target = records.named(ends[0]), records.named(ends[1])
    amount = records.titled(title) if title else None
    amount = records.named(AMOUNT) if amount is None else amount
    if origin is None:
        origin = records.of_names("the first name", (target is None) + (amount is None))
    if target is None:
        target = records.of_names("the second name", amount is None)
    if amount is None:
        amount = records.holding(kind.accepts, "the amount")
    records.skip_other_columns()

    amounts = records.values([amount], kind)[:, 0]
    (rows, at_row), (columns, at_column) = (_names(records, one) for one in (origin, target))
    check_size(max(len(rows), len(columns)), 1, f"{table.source}: ")
    values = np.full((len(rows), len(columns)), np.nan)
    firsts: dict[tuple[int, int], Row] = {}
    for row, a, b, value in zip(records.rows, at_row, at_column, amounts.tolist(), strict=True):
        first = firsts.setdefault((a, b), row)
        if np.isnan(values[a, b]):
            values[a, b] = value
        elif adds_repeats:
            values[a, b] += np.nan_to_num(value)
        elif value != values[a, b]:
            message = f"this pair has another value at {table.where(first)}. Keep one."
            raise table.error(message, row, amount)

    def where(a: int, b: int) -> str:
        return table.where(firsts[a, b], amount) if (a, b) in firsts else table.source

    return Pairs(table, rows, columns, rounded_like(values, amounts), where, is_list=True)


def _names(records: Records, column: int) -> tuple[list[Name], list[int]]:
    """The distinct names, and which of them each row has."""
    names: list[Name] = []
    places: dict[str, int] = {}
    for row in records.rows:
        if places.setdefault(key(row.text(column)), len(names)) == len(names):
            names.append(records.table.name(row, column))
    return names, [places[key(row.text(column))] for row in records.rows]


def _of_matrix(table: Table, kind: Values, frame: frames.Frame, square: bool) -> Pairs:
    total_rows = [row for row in frame.rows if is_total(frame.label(row))]
    total_columns = [column for column in frame.columns if is_total(frame.head(column))]
    rows = [row for row in frame.rows if row not in total_rows]
    columns = [column for column in frame.columns if column not in total_columns]
    if not (rows and columns):
        raise table.error("there are names, but no table of values beside them. Fill it in.")
    check_size(max(len(rows) - 1, len(columns) - 1, 1), 1, f"{table.source}: ")

    def where(row: int, column: int) -> str:
        return table.where(rows[row], columns[column])

    values = kind.read(_cells(frame, rows, columns, square), table, where)
    if isinstance(kind, Numbers):
        extra_row, extra_column = _ends_in_totals(frame, rows, columns, values, square)
        if extra_row and not total_rows:
            total_rows, values = [rows.pop()], values[:-1]
        if extra_column and not total_columns:
            total_columns, values = [columns.pop()], values[:, :-1]
        for row in total_rows[-1:]:
            for column, parts in zip(columns, values.T, strict=True):
                check_total(table, row, column, parts)
        for column in total_columns[-1:]:
            for row, parts in zip(rows, values, strict=True):
                check_total(table, row, column, parts)
    table.skipped += [f"{table.where(row)}: a row of totals" for row in total_rows]
    table.skipped += [f"{table.source}: the totals in column {at + 1}" for at in total_columns]

    labels, heads = frame.names(table, rows, columns)
    for names in filter(None, (labels, heads)):
        check_once(names)
    if square and not (labels and heads):
        if len(rows) != len(columns):
            raise table.error(
                f"it has {len(rows):,} rows and {len(columns):,} columns. A matrix needs as many "
                "of each, best with names along both sides; a list needs the header from,to,amount."
            )
        labels = heads = labels or heads
    return Pairs(table, labels, heads, values, where)


def _cells(
    frame: frames.Frame, rows: list[Row], columns: list[int], square: bool
) -> list[list[Cell]]:
    cells = [[row[column] for column in columns] for row in rows]
    places = {key(frame.head(column)): at for at, column in enumerate(columns)}
    for index, row in enumerate(rows if square else []):
        at = places.get(key(frame.label(row))) if frame.has_both_names else index
        if at is not None and at < len(columns) and is_diagonal_mark(cells[index][at]):
            cells[index][at] = ""
    return cells


def _ends_in_totals(
    frame: frames.Frame, rows: list[Row], columns: list[int], values: Floats, square: bool
) -> tuple[bool, bool]:
    """Totals that have no label, or one in a language that is not known here."""
    row, column = ends_in_sums(values), ends_in_sums(values.T)
    label, head = key(frame.label(rows[-1])), key(frame.head(columns[-1]))
    if row and column and min(values.shape) > 3 and not (frame.exact and not label):
        return True, True
    if not square:
        return row and frame.label_column is not None and not label, (
            column and frame.header is not None and not head
        )
    if not frame.has_both_names:
        return row and len(rows) == len(columns) + 1, column and len(columns) == len(rows) + 1
    return (
        row and label not in {key(frame.head(one)) for one in columns} - {""},
        column and head not in {key(frame.label(one)) for one in rows} - {""},
    )
