"""Writes tables the ways that people save them."""

import csv
import io
from decimal import Decimal

import xlsxwriter


class Habits:
    """One person's way with one table, drawn at random. Numbers are ints and Decimals."""

    def __init__(self, rng, tidy=False):
        self._rng, self._tidy = rng, tidy

    def _does(self, share=0.3):
        return not self._tidy and self._rng.random() < share

    def _one_of(self, *choices):
        return choices[0] if self._tidy else self._rng.choice(choices)

    def _shuffled(self, items):
        return self._rng.sample(items, len(items)) if self._does() else list(items)

    def _typed(self, name):
        if not (isinstance(name, str) and self._does(0.2)):
            return name
        return self._one_of(name.upper(), name.lower(), f" {name} ", name.replace(" ", "  "))

    def matrix(self, down, across, cells):
        diagonal = self._one_of(None, "-", "\u2013", "x") if down is across else None
        down, across = self._shuffled(down), self._shuffled(across)
        grid = [[cells.get((a, b), diagonal if a == b else None) for b in across] for a in down]
        if self._does() and not any(isinstance(cell, str) for cell in cells.values()):
            grid = [[*row, _sum(row)] for row in grid]
            grid.append([_sum(column) for column in zip(*grid, strict=True)])
            label = self._one_of("Total", "SUM", "Grand Total", "Summe")
            down, across = [*down, label], [*across, label]
        header = [self._one_of(None, "from/to", "Name"), *map(self._typed, across)]
        return [header, *([self._typed(a), *row] for a, row in zip(down, grid, strict=True))]

    def listing(self, header, rows, has_amounts=True):
        rows = [list(map(self._typed, row)) for row in (header, *self._shuffled(rows))]
        if self._does() and has_amounts and not isinstance(rows[1][-1], str):
            rows.append(["Total", *[None] * (len(header) - 2), _sum(row[-1] for row in rows)])
        elif self._does():
            order = self._shuffled(range(len(header)))
            rows = [[row[column] for column in order] for row in rows]
        if self._does(0.2):
            rows = [[*row, "checked by" if row is rows[0] else "Jo"] for row in rows]
        return rows

    def save(self, rows, stem):
        """Gives the file's name."""
        if self._does():
            rows.insert(self._rng.randint(1, len(rows)), [])
        if self._does(0.2):
            rows += [[], ["Source: the survey of May"]]
        if self._does():
            rows = [["Counts, week 12"], *[[]] * self._rng.randint(0, 1), *rows]
        if self._does():
            at = self._rng.randint(0, 2)
            rows = [[*row[:at], None, *row[at:]] for row in rows]
        path = stem.with_suffix(self._one_of(".csv", ".csv", ".csv", ".tsv", ".xlsx", ".ods"))
        if path.suffix in (".xlsx", ".ods"):
            write_workbook(path, {"Sheet1": rows})
        else:
            path.write_bytes(self._text(rows, "\t" if path.suffix == ".tsv" else None))
        return path.name

    def _text(self, rows, delimiter):
        delimiter = delimiter or self._one_of(",", ";")
        marks = str.maketrans(self._one_of({",": ""}, {",": "", ".": ","}, {",": "\u00a0"}))
        form = ",f"
        if self._does(0.2):  # thousands marks, with two decimals to tell them by
            marks, form = str.maketrans(self._one_of({}, {",": ".", ".": ","})), ",.2f"
        width = max(map(len, rows)) * self._does(0.6)
        text = io.StringIO()
        csv.writer(
            text,
            delimiter=delimiter,
            lineterminator=self._one_of("\n", "\r\n", "\r"),
            quoting=self._one_of(csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
        ).writerows(
            [
                format(Decimal(cell), form).translate(marks) if _is_number(cell) else cell
                for cell in row
            ]
            + [None] * (width - len(row))
            for row in rows
        )
        return text.getvalue().encode(self._one_of("utf-8", "utf-8-sig", "utf-16", "cp1252"))


def write_workbook(path, sheets):
    if path.suffix == ".ods":
        _write_ods(path, sheets)
        return
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def _write_ods(path, sheets):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := Table(name=name))
        for values in rows:
            sheet.addElement(row := TableRow())
            for value in values or [None]:
                kind = {"valuetype": "float", "value": value} if _is_number(value) else None
                row.addElement(
                    cell := TableCell(**kind or ({"valuetype": "string"} if value else {}))
                )
                if value is not None:
                    cell.addElement(P(text=str(value)))
    book.save(str(path))


def _is_number(cell):
    return isinstance(cell, int | float | Decimal)


def _sum(cells):
    return sum(cell for cell in cells if _is_number(cell))
