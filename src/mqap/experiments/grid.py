"""Every combination of some settings' values."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

from mqap.experiments.experiment_file import value_at
from mqap.instances.yaml_file import Document, Place

Point = dict[str, Place]  # for each setting, where its value stands in the file

_MOST_POINTS = 10_000


def points(document: Document, *owners: Place) -> list[Point]:
    """Of the owners' `grid` keys together. A later owner's setting replaces an earlier one's."""
    axes: dict[str, list[Place]] = {}
    for owner in owners:
        grid, place = (value_at(document, owner) or {}).get("grid") or {}, (*owner, "grid")
        if not isinstance(grid, Mapping):
            raise document.error(place, "grid: should be like {islands: [2, 4]}.")
        axes |= {str(key): _axis(document, (*place, key)) for key in grid}
    if (count := math.prod(map(len, axes.values()))) > _MOST_POINTS:
        message = f"the grid has {count:,} combinations. Give {_MOST_POINTS:,} at most."
        raise document.error((*owners[-1], "grid"), message)
    return [dict(zip(axes, places, strict=True)) for places in product(*axes.values())]


def labels(document: Document, point: Point) -> dict[str, str]:
    return {key: label(value_at(document, place)) for key, place in point.items()}


def label(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {label(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(label, value)) + "]"
    if isinstance(value, type):
        return value.__name__
    return "null" if value is None else str(value)


def named(stem: str, values: Mapping[str, str]) -> str:
    settings = (f"{key.removeprefix('params.')}={value}" for key, value in values.items())
    return " ".join((stem, *settings))


def _axis(document: Document, place: Place) -> list[Place]:
    values, key = value_at(document, place), place[-1]
    if not isinstance(values, list | tuple) or not values:
        advice = "should be a list of values to try, like [1, 2]."
        if isinstance(values, Mapping) and values:
            advice = f"join the keys with a dot, like {key}.{next(iter(values))}: [1, 2]."
        raise document.error(place, f"{key}: {advice}")
    texts = [label(value) for value in values]
    for at, text in enumerate(texts):
        if texts.index(text) < at:
            raise document.error((*place, at), f"{key}: {text} stands twice. Keep one.")
    return [(*place, at) for at in range(len(values))]
