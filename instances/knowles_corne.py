"""The Knowles-Corne file: a header line, the distance matrix, then one flow matrix an objective."""

import re
from pathlib import Path

import numpy as np

from mqap.instances.arrays import Floats
from mqap.instances.checks import check_size
from mqap.instances.errors import InputError, counted
from mqap.instances.instance import Instance
from mqap.instances.scaling import EXACT_LIMIT
from mqap.instances.text import NUMBER, content_lines, number_text, read_text, replacing

_EXAMPLE_HEADER = "facilities = 10 objectives = 2"


def read(path: Path) -> Instance:
    lines = list(content_lines(read_text(path)))
    if not lines:
        raise InputError(f"{path}: the file is empty. It should start like {_EXAMPLE_HEADER!r}.")
    (header_number, header), *rows = lines
    n, m = _sizes(header, f"{path}, line {header_number}: ")
    expected = n * (m + 1)
    numbers = [_row(line, n, f"{path}, line {number}") for number, line in rows[:expected]]
    promise = (
        f"The header promises {expected:,}: a distance matrix and "
        f"{counted(m, 'flow matrix', 'flow matrices')} of {counted(n, 'row')} each."
    )
    if len(rows) < expected:
        raise InputError(
            f"{path}, line {lines[-1][0]}: the file ends after {counted(len(rows), 'row')}. "
            f"{promise} Add the missing rows, or correct the header."
        )
    if len(rows) > expected:
        raise InputError(
            f"{path}, line {rows[expected][0]}: there are too many rows. "
            f"{promise} Remove the rest, or correct the header."
        )
    distances, *flows = np.array(numbers).reshape(m + 1, n, n)
    try:
        return Instance(flows, distances, name=path.stem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write(instance: Instance, path: Path) -> None:
    """Write an instance that has one distance matrix and nothing but flows beside it."""
    header = f"facilities = {len(instance.facilities)} objectives = {len(instance.objectives)}"
    matrices = (
        "".join(" ".join(map(number_text, row)) + "\n" for row in matrix.tolist())
        for matrix in (instance.distances[0], *instance.flows)
    )
    with replacing(path) as file:
        file.write((header + "\n" + "\n".join(matrices)).encode())


def _sizes(header: str, where: str) -> tuple[int, int]:
    sizes = []
    for field in ("facilities", "objectives"):
        found = re.search(rf"\b{field}\s*[:=]?\s*(\d{{1,18}})(?![.,]?\d)", header, re.IGNORECASE)
        if not found:
            raise InputError(
                f"{where}the header does not give the number of {field}. "
                f"Start the file with a line like {_EXAMPLE_HEADER!r}."
            )
        sizes.append(int(found[1]))
    n, m = sizes
    check_size(n, m, where)
    return n, m


def _row(line: str, n: int, where: str) -> Floats:
    words = line.split()
    for column, word in enumerate(words, start=1):
        if not NUMBER.fullmatch(word) or abs(float(word)) >= EXACT_LIMIT:
            raise InputError(
                f"{where}, column {column}: {word[:30]!r} is not a usable number. Write finite "
                "numbers below 2^53, like 12 or -0.5, with spaces between them."
            )
    if len(words) != n:
        raise InputError(
            f"{where}: the row has {counted(len(words), 'number')}, but the header promises {n}. "
            "Each line must hold one whole row of a matrix."
        )
    return np.array(words, dtype=np.float64)
