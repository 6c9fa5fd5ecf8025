"""Reads the values of a matrix, without its totals."""

import numpy as np

from mqap.instances.arrays import Floats
from mqap.instances.checks import check_size
from mqap.instances.tables import frames
from mqap.instances.tables.names import check_once, key
from mqap.instances.tables.pairs import Pairs
from mqap.instances.tables.table import Cell, Row, Table
from mqap.instances.tables.totals import check_total, ends_in_sums, is_total
from mqap.instances.tables.values import Numbers, Values, is_diagonal_mark


def read_matrix(table: Table, kind: Values, frame: frames.Frame, square: bool) -> Pairs:
    total_rows = [row for row in frame.rows if is_total(frame.label(row))]
    total_columns = [column for column in frame.columns if is_total(frame.head(column))]
    rows = [row for row in frame.rows if not is_total(frame.label(row))]
    columns = [column for column in frame.columns if not is_total(frame.head(column))]
    if not (rows and columns):
        raise table.error("there are names, but no table of values beside them. Fill it in.")
    check_size(max(len(rows) - 1, len(columns) - 1, 1), 1, f"{table.source}: ")

    def where(row: int, column: int) -> str:
        return table.where(rows[row], columns[column])

    values = kind.read(_cells(frame, rows, columns, square), table, where)
    if isinstance(kind, Numbers):
        extra_row, extra_column = _ends_in_totals(table, frame, rows, columns, values, square)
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
    table: Table,
    frame: frames.Frame,
    rows: list[Row],
    columns: list[int],
    values: Floats,
    square: bool,
) -> tuple[bool, bool]:
    """Totals that have no label, or one in a language that is not known here."""
    row, column = ends_in_sums(values), ends_in_sums(values.T)
    label, head = key(frame.label(rows[-1])), key(frame.head(columns[-1]))
    is_hub = bool(label) and np.isnan(values[-1, -1])  # which may well get as much as the rest
    if row and column and min(values.shape) > 3 and not frame.exact:
        if not is_hub:
            return True, True
        if label == head and not table.in_memory:
            table.warnings.append(
                f"{table.where(rows[-1])}: this row and the last column are the sums of the "
                "others, but are taken as data. If they are totals, call them 'Total'."
            )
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
