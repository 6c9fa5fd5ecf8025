"""Reads a list of from, to and amount."""

import numpy as np

from mqap.instances.checks import check_size
from mqap.instances.scaling import rounded_like
from mqap.instances.tables import frames
from mqap.instances.tables.names import key
from mqap.instances.tables.pairs import Pairs, Shape
from mqap.instances.tables.records import Records, header_in
from mqap.instances.tables.table import Name, Row, Table
from mqap.instances.tables.values import Values


def is_list(table: Table, kind: Values, shape: Shape) -> bool:
    """For a table without a header of known words, and without a matrix's names on both sides."""
    rows = [row for row in table.content[:200] if len(row.filled) > 1]
    named = sum(frames.is_name(row[row.filled[1]], kind) for row in rows)
    if named > max(1, len(rows) / 2) or named == len(rows) == 1:
        return True
    if not shape.square or {len(row.filled) for row in rows} != {3}:
        return False
    # Three columns, with names that look like values. A matrix shows by its empty diagonal.
    columns = rows[0].filled
    has_diagonal = [
        all(frames.is_nothing(row[at]) for row, at in zip(rows[start:], columns, strict=False))
        for start in range(min(2, len(rows)))
    ]
    if all(frames.is_name(rows[0][at], kind) for at in columns):
        return len(rows) != 4 or not has_diagonal[1]
    is_ragged = len({tuple(row.filled) for row in rows}) > 1 or any(
        len(row.filled) == 1 and kind.accepts(row[row.filled[0]]) for row in table.content[:200]
    )
    if is_ragged or (len(rows) < 5 and has_diagonal[0]) or (len(rows) == 4 and has_diagonal[1]):
        return False
    if not table.in_memory:
        table.warnings.append(
            f"{table.source} has no header, and is taken as a "
            f"{'matrix' if len(rows) == 3 else 'list of from, to, amount'}."
        )
    return len(rows) != 3


def read_list(table: Table, kind: Values, shape: Shape, title: str) -> Pairs:
    """Of several columns of amounts, takes the one called `title`."""
    ends = shape.ends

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
    titled = records.titled(title) if title else None
    amount = records.named(shape.amounts, exactly=True) if titled is None else titled
    if origin is None:
        origin = records.of_names("the first name", (target is None) + (amount is None))
    if target is None:
        target = records.of_names("the second name", amount is None)
    if amount is None:
        amount = records.holding(kind.accepts, "the amount")
    if titled is None:  # otherwise they are other objectives'
        records.doubt_others(amount, kind.accepts, "add it to the first")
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
        elif shape.adds_repeats:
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
