"""Reads a table of pairs, whether it is a matrix or a list."""

from collections.abc import Collection

from mqap.instances.tables.finding import Finder
from mqap.instances.tables.matrices import read_matrix
from mqap.instances.tables.pair_lists import is_list, read_list
from mqap.instances.tables.pairs import Pairs, Shape
from mqap.instances.tables.records import header_in
from mqap.instances.tables.table import Table
from mqap.instances.tables.values import Values


def read_pairs(
    table: Table, kind: Values, shape: Shape, known: Collection[str], title: str = ""
) -> Pairs:
    """`known` has the keys of the columns' names, as far as other tables give them."""
    if header_in(table.content, shape.ends, lambda row: len(row.filled) < 3):
        return read_list(table, kind, shape, title)
    finder = Finder(table, kind, known, shape.square)
    frame = finder.by_names()
    if frame is None and is_list(table, kind, shape):
        return read_list(table, kind, shape, title)
    return read_matrix(table, kind, frame or finder.by_shape(), shape.square)
