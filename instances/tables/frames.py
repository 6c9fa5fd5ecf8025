"""Finds a matrix in a table: its header, its column of labels, and the cells between them."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from mqap.instances.errors import InputError
from mqap.instances.tables.names import key
from mqap.instances.tables.table import (
    MOST_TITLE_ROWS,
    Cell,
    Name,
    Row,
    Table,
    filled_columns,
    quoted,
)
from mqap.instances.tables.totals import is_total
from mqap.instances.tables.values import Values, is_blank, is_diagonal_mark, readings

_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")


class UnsureOfNames(InputError):
    """The first row may be names or values. Other tables may settle it."""


@dataclass(eq=False)
class Frame:
    header: Row | None
    label_column: int | None
    rows: list[Row]
    columns: list[int]
    exact: bool = False  # an array, which has no margins and no totals

    @property
    def has_both_names(self) -> bool:
        return self.header is not None and self.label_column is not None

    def label(self, row: Row) -> str:
        return "" if self.label_column is None else row.text(self.label_column)

    def head(self, column: int) -> str:
        return "" if self.header is None else self.header.text(column)

    def names(
        self, table: Table, rows: list[Row], columns: list[int]
    ) -> tuple[list[Name] | None, list[Name] | None]:
        at, header = self.label_column, self.header
        for column in columns:
            if header and header[column] == "":
                raise table.error(
                    "there is no name above this cell. Add one; or, if a comma has split a number "
                    "or a name in this row, put that in quotes.",
                    next(row for row in rows if row[column] != ""),
                    column,
                )
        return (
            None if at is None else [table.name(row, at) for row in rows],
            None if header is None else [table.name(header, column) for column in columns],
        )


def is_name(cell: Cell, kind: Values) -> bool:
    return not (kind.accepts(cell) or is_diagonal_mark(cell))


def is_nothing(cell: Cell) -> bool:
    return is_diagonal_mark(cell) or readings(cell).get("point") == 0


def by_names(table: Table, kind: Values, known: Collection[str], square: bool) -> Frame | None:
    """Where the names along the top come again down the side, or are known to be the columns'."""
    rows = table.content
    for index, header in enumerate(rows[:MOST_TITLE_ROWS]):
        if len(header.filled) < 2 or not any(is_name(header[at], kind) for at in header.filled):
            continue
        body = rows[index + 1 :]
        for column in filled_columns(body[:100])[:3]:
            labels = {key(row.text(column)) for row in body} if square else known
            heads = [header.text(at) for at in header.filled if not is_total(header[at])]
            shared = [at for at in header.filled if key(header.text(at)) in labels]
            if len(shared) < max(2, len(heads) / 2):
                continue
            # A row of a list has two names as well, but it has more names below them.
            below = sum(is_name(row[shared[-1]], kind) for row in body[:100])
            is_list = len(shared) == 2 and 2 * below > len(body[:100])
            if not is_list and any(is_name(header[at], kind) for at in shared):
                return _framed(table, header, column, kind)
    return None


def by_shape(table: Table, kind: Values, known: Collection[str], square: bool) -> Frame:
    """For matrices with names on one side or none, or with names that look like values."""
    rows = table.content
    widest = max(len(row.filled) for row in rows)
    start = next(index for index, row in enumerate(rows) if not _is_title(row, kind, widest))
    first, *body = rows[start:]
    column = filled_columns(body[:100] or [first])[0]
    heads = [first[at] for at in first.filled if at > column and not is_total(first[at])]
    has_header = 2 * sum(is_name(cell, kind) for cell in heads) > len(heads)
    has_labels = 2 * sum(is_name(row[column], kind) for row in body) > len(body)
    if has_header and not has_labels:
        has_labels = (not square and len(heads) == len(known)) or first[column] == ""
        has_labels |= (
            len(heads) == len(body) and not square and key(first.text(column)) not in known
        )
    elif (
        not has_header
        and body
        and _has_numbers_for_names(table, first, body, column, kind, known, square, has_labels)
    ):
        has_header = has_labels = True
    if has_header:
        return _framed(table, first, column if has_labels else None, kind)
    table.skip(rows[:start], "the title")
    rows = (
        table.without_footnotes(rows[start:]) if is_name(rows[-1][column], kind) else rows[start:]
    )
    if has_labels:
        last = max(filled_columns(rows)[-1], column + len(rows) * square)
        return Frame(None, column, rows, list(range(column + 1, last + 1)))
    return _unlabelled(table, rows, square)


def _is_title(row: Row, kind: Values, widest: int) -> bool:
    few = len(row.filled) == 1 < widest or 2 * len(row.filled) < widest
    return few and is_name(row[row.filled[0]], kind) and len(row.filled) < 3


def _has_numbers_for_names(
    table: Table,
    first: Row,
    body: list[Row],
    column: int,
    kind: Values,
    known: Collection[str],
    square: bool,
    has_labels: bool,
) -> bool:
    """Rooms may be called 101 and 102, but a symmetric matrix repeats its first row too."""
    corner = first[column]
    places = [at for at in first.filled if at > column and not is_total(first[at])]
    body = [row for row in body if len(row.filled) > 1 or kind.accepts(row[column])]
    body = [row for row in body if not is_total(row[column])]
    heads, labels = [key(first.text(at)) for at in places], [key(r.text(column)) for r in body]
    if len(set(heads)) < len(heads) or not heads:
        return False
    if not square:
        return set(heads) == set(known) or (has_labels and corner == "")
    if has_labels:
        return corner == ""
    if is_name(corner, kind) or set(heads) == set(labels) == set(known):
        return True
    if corner != "" or "" in labels or len(set(labels)) < len(labels):
        return False
    inner = {
        (label, head): row[at]
        for label, row in zip(labels, body, strict=True)
        for head, at in zip(heads, places, strict=True)
    }
    if any(inner.get((head, head), "") != "" for head in heads):
        return True
    if len(known) == len(heads) + 1 or 2 * len(set(heads) & set(labels)) <= len(heads):
        return False
    lopsided = set(heads) == set(labels) and any(inner[a, b] != inner[b, a] for a, b in inner)
    if (lopsided and len(heads) > 2) or any(re.match(r"0\d", head) for head in heads):
        return True
    raise UnsureOfNames(
        f"{table.where(first, column)}: the row that starts with {quoted(first[places[0]])} may "
        "hold names or values. Write a word such as 'from' in this cell if they are names, or 0 "
        "if they are values."
    )


def _framed(table: Table, header: Row, column: int | None, kind: Values) -> Frame:
    start = table.content.index(header)
    table.skip(table.content[:start], "the title")
    body = [row for row in table.content[start + 1 :] if row.cells != header.cells]
    heads = {key(header.text(at)) for at in header.filled}
    named = [at for at, row in enumerate(body) if key(row.text(column or 0)) in heads]
    end = named[-1] if named else 0
    body = body[:end] + table.without_footnotes(body[end:])
    if (
        column is not None
        and header[column] != ""
        and key(header.text(column)) in {key(row.text(column)) for row in body}
    ):
        # R and aligned text leave the corner out, so the names stand one column too far left.
        header = Row(header.number, [*header.cells[:column], "", *header.cells[column:]])
    columns = [at for at in filled_columns([header, *body]) if column is None or at > column]
    labels = {key(row.text(column or 0)) for row in body}
    for at in [at for at in columns if key(header.text(at)) in set(_REMARKS) - labels]:
        table.skipped.append(f"{table.source}: the column {quoted(header[at])}")
        columns.remove(at)
    _check_lengths(table, body, columns)
    return Frame(header, column, body, columns)


def _check_lengths(table: Table, rows: list[Row], columns: list[int]) -> None:
    """A short row has blanks at its end, unless cells were left out further to the left."""
    lengths = [len(row.cells) for row in rows]
    short = [row for row in rows if columns and 1 < len(row.cells) <= columns[-1]]
    steps = {after - before for before, after in pairwise(lengths)}
    if not short or steps == {1}:
        return
    if table.delimiter == " " or table.in_memory or (steps == {-1} and len(rows) > 2):
        raise table.error(
            "this row is short, so it is not clear which column each value is in. Write a dash or "
            "0 in every empty cell.",
            short[0],
        )
    table.warnings.append(
        f"{table.where(short[0])}: the row ends early. Its last cells are taken as blank."
    )


def _unlabelled(table: Table, rows: list[Row], square: bool) -> Frame:
    """Without names, an empty row may be a margin or a part of the matrix."""
    whole = [row for row in table.rows if row.cells and row.number >= rows[0].number - 1]
    whole = [row for row in whole if row in rows or not row.filled]
    every, columns = list(range(max(len(row.cells) for row in rows))), filled_columns(rows)
    if table.in_memory:
        _check_lengths(table, table.rows, every)
        return Frame(None, None, table.rows, every, exact=True)
    fits = square and len(whole) == len(every)
    diagonal = [row[at] for row, at in zip(rows, columns, strict=False)]
    is_marked = len(rows) == len(columns) and all(c != "" and is_nothing(c) for c in diagonal)
    if fits and not is_marked and any(row[at] == "" for row in rows for at in columns):
        rows, columns = whole, every
    elif square and not is_marked and not all(map(is_blank, diagonal)):
        for row, at in ((rows[0], columns[-1]), (rows[-1], columns[0])):
            if row[at] == "" and not all(map(is_nothing, diagonal)):
                raise table.error(
                    "without names, it is not clear where this matrix begins and ends. Add names "
                    "along both sides, or write 0 in its empty cells.",
                    row,
                    at,
                )
    _check_lengths(table, rows, columns)
    return Frame(None, None, rows, columns)
