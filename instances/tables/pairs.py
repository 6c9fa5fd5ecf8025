"""A value for pairs of names, from a matrix or from a list of from, to and amount."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from mqap.instances.arrays import Floats
from mqap.instances.tables.records import (
    AMOUNT,
    COST,
    FACILITY,
    FROM,
    LOCATION,
    TO,
)
from mqap.instances.tables.table import Name, Table
from mqap.instances.tables.values import Where


class Shape(NamedTuple):
    """A kind of table, with the words that its header may have if it is a list."""

    ends: tuple[Collection[str], Collection[str]]
    amounts: Collection[str]
    square: bool  # the rows have the same names as the columns
    adds_repeats: bool


FLOWS = Shape((FROM, TO), (*AMOUNT, "flow", "flows", "trips", "count", "quantity"), True, True)
DISTANCES = Shape((FROM, TO), (*AMOUNT, "distance", "length"), True, False)
PLACEMENTS = Shape((FACILITY, LOCATION), COST, False, False)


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
