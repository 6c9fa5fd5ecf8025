"""Rows and columns of totals, which are checked and left out."""

import re

import numpy as np

from mqap.instances.arrays import Floats
from mqap.instances.tables.table import Cell, Row, Table, quoted
from mqap.instances.tables.values import readings

_TOTAL = re.compile(
    r"((grand|row|column|col|overall|sub)[ -]?)?"
    r"(totals?|sums?|summe|gesamt(summe|ergebnis)?|totaal|totale|totalt|suma|somme|[\u03c3∑])"
    r"( (in|out|from|to|trips|flows?|costs?|general|général|result))?( ?\(.*\))?[:.]?"
)


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(" ".join(cell.casefold().split())))


def check_total(table: Table, row: Row, column: int, parts: Floats) -> None:
    """A total that is off by more than rounding is stale, or shows that something was misread."""
    stated, total = readings(row[column]).values(), float(np.nansum(parts))
    rounding = 0 if total.is_integer() and not np.nansum(parts % 1) else 0.5 + 0.005 * abs(total)
    if stated and all(abs(value - total) > rounding for value in stated):
        table.warnings.append(
            f"{table.where(row, column)}: the total is {quoted(row[column])}, but the cells add "
            f"up to {total:,.12g}. The cells are used, and the total is not."
        )


def ends_in_sums(values: Floats) -> bool:
    """Whether the last row is the sum of the rows above, in a way that is no accident."""
    *parts, last = np.nan_to_num(values)
    if len(parts) < 2 or (np.count_nonzero(parts, axis=0) > 1).sum() < 1:
        return False
    stated = ~np.isnan(values[-1])
    stated[:-1] = True  # the corner may be blank
    return bool(np.allclose(np.sum(parts, axis=0)[stated], last[stated], rtol=1e-9, atol=0))
