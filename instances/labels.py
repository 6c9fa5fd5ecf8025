"""The labels of data frames that are given as arrays, where only their order counts."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mqap.instances.errors import InputError


def agreed(
    names: Sequence[str] | None, arguments: Mapping[str, tuple[Any, ...]]
) -> Sequence[str] | None:
    """The given names, or else the labels. Each argument is its value, then the axes that count."""
    found = [
        (what, labels)
        for what, (value, *axes) in arguments.items()
        for labels in _labels(value, axes)
    ]
    if not found:
        return names
    given = list(map(str, names)) if isinstance(names, Sequence) else []
    origin, first = ("the names", given) if sorted(given) == sorted(found[0][1]) else found[0]
    for what, labels in found:
        for own, other in zip(labels, first, strict=False):
            if own != other:
                raise InputError(
                    f"{what}: the label {own!r} stands where {other!r} does in {origin}. Give all "
                    "rows and columns in one order, or let mqap.load({...}) match them by name."
                )
    return first if names is None else names


def _labels(value: Any, axes: Sequence[int]) -> Iterator[list[str]]:
    for table in value if isinstance(value, list | tuple) else [value]:
        own = getattr(table, "axes", ())
        for labels in (list(own[axis]) for axis in axes if axis < len(own)):
            if labels != list(range(len(labels))):
                yield list(map(str, labels))
