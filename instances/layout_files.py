"""Layouts in files: `front.csv`, `.PO` fronts, and plain rows of locations."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mqap.instances.arrays import Floats, Integers, Numbers
from mqap.instances.csv_text import csv_cell, unguarded
from mqap.instances.errors import InputError, counted, unknown
from mqap.instances.instance import Instance
from mqap.instances.text import NUMBER, content_lines, number_text, read_text

_ROWS_AT_ONCE = 2000
_PADDING = b"\xff"  # never part of UTF-8

_Row = tuple[int, list[str]]


class LayoutFile(NamedTuple):
    layouts: Integers
    stated_costs: Floats | None
    lines: list[int]


def csv_chunks(instance: Instance, costs: Numbers, layouts: Integers) -> Iterator[bytes]:
    """A `front.csv` in UTF-8: each row has a layout's costs, then each facility's location."""
    yield (",".join(map(csv_cell, instance.objectives + instance.facilities)) + "\n").encode()
    locations = _padded([f",{csv_cell(name)}" for name in instance.locations])
    as_text: Callable[[Any], str] = str if costs.dtype.kind == "i" else number_text
    for start in range(0, len(costs), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        heads = _padded([",".join(map(as_text, cost)) for cost in costs[rows].tolist()])
        places = locations.take(layouts[rows], axis=0).reshape(len(heads), -1)
        line_ends = np.full((len(heads), 1), ord("\n"), np.uint8)
        yield np.hstack([heads, places, line_ends]).tobytes().translate(None, _PADDING)


def _padded(texts: list[str]) -> Numbers:
    """As rows of bytes of one length, which NumPy can arrange far faster than Python joins."""
    encoded = [text.encode() for text in texts]
    width = max(map(len, encoded))
    rows = b"".join(text.ljust(width, _PADDING) for text in encoded)
    return np.frombuffer(rows, np.uint8).reshape(len(texts), width)


def read_layouts(path: Path, instance: Instance) -> LayoutFile:
    """Layouts under a header of names, or without one as locations from 1 and then any costs."""
    text = read_text(path)
    rows = [(number, re.split(r"\s*[,;]\s*|\s+", line)) for number, line in content_lines(text)]
    n, m = len(instance.facilities), len(instance.objectives)
    header = _header(text, instance)
    if header:
        (line, names), *rows = header
        columns = _columns(names, instance, f"{path}, line {line}")
        width, location_names = len(names), instance.locations
    else:
        width = n + m if rows and len(rows[0][1]) == n + m else n
        columns = list(range(width))
        location_names = tuple(str(place + 1) for place in range(len(instance.locations)))
    if not rows:
        raise InputError(f"{path}: there are no layouts in it. Write one on each line.")

    places = {name.strip(): place for place, name in enumerate(location_names)}
    layouts, costs = [], []
    for line, cells in rows:
        where = f"{path}, line {line}"
        if len(cells) != width:
            raise InputError(
                f"{where}: expected {counted(width, 'value')}, but found {len(cells)}. "
                f"A layout of {instance.name} gives the locations of {n} facilities."
            )
        layouts.append(_layout(cells, columns[:n], places, where))
        costs.append([_cost(cells, column, where) for column in columns[n:]])
    stated = np.array(costs) if len(columns) > n else None
    return LayoutFile(np.array(layouts), stated, [line for line, _ in rows])


def _header(text: str, instance: Instance) -> list[_Row] | None:
    """The file's rows, if the first one names the facilities."""
    facilities = {name.strip().casefold() for name in instance.facilities}
    best: list[_Row] | None = None
    most = 0
    for delimiter in ",;\t":
        rows = _csv_rows(text, delimiter)
        first = next(rows, (0, []))
        known = sum(cell.casefold() in facilities for cell in first[1])
        if known > most:
            best, most = [first, *rows], known
    return best


def _csv_rows(text: str, delimiter: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield reader.line_num, [unguarded(cell).strip() for cell in cells]
    except csv.Error:  # an unclosed quote: the row is reported as one of the wrong width
        yield reader.line_num, []


def _columns(header: list[str], instance: Instance, where: str) -> list[int]:
    """The facilities' columns, then the objectives' if the header has any."""
    facilities = [name.strip() for name in instance.facilities]
    objectives = [name.strip() for name in instance.objectives]
    for name in filter(None, header):
        if name not in facilities + objectives:
            raise InputError(f"{where}: {unknown('column', name, facilities + objectives)}")
    wanted = facilities + objectives if set(header) & set(objectives) else facilities
    for name in wanted:
        if header.count(name) != 1:
            raise InputError(
                f"{where}: there must be one column {name!r}, but there are {header.count(name)}."
            )
    return [header.index(name) for name in wanted]


def _layout(
    cells: list[str], columns: Sequence[int], places: dict[str, int], where: str
) -> list[int]:
    layout: dict[int, None] = {}
    for column in columns:
        cell = cells[column]
        place = places[cell] if cell in places else places.get(_as_whole(cell))
        if place is None or place in layout:
            fault = "is not a location" if place is None else "is taken twice"
            first, *_, last = *places, *places
            raise InputError(
                f"{where}, column {column + 1}: {cells[column][:30]!r} {fault}. "
                f"Give each facility its own location, from {first!r} to {last!r}."
            )
        layout[place] = None
    return list(layout)


def _as_whole(cell: str) -> str:
    """NumPy and spreadsheets write 3 as 3.0 or 3.000e+00."""
    return str(int(float(cell))) if NUMBER.fullmatch(cell) and float(cell).is_integer() else cell


def _cost(cells: list[str], column: int, where: str) -> float:
    if not NUMBER.fullmatch(cells[column]):
        raise InputError(
            f"{where}, column {column + 1}: {cells[column][:30]!r} is not a cost. "
            "Write a number like 1200 or 0.5, or leave the costs out."
        )
    return float(cells[column])
