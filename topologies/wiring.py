"""Gives each island the handles of those it sends to, and of no others."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from mqap.topologies.graphs import Edge

Handle = TypeVar("Handle")


def neighbours_of(handles: Sequence[Handle], edges: Iterable[Edge]) -> list[dict[int, Handle]]:
    neighbours: list[dict[int, Handle]] = [{} for _ in handles]
    for source, target in edges:
        neighbours[source][target] = handles[target]
    return neighbours
