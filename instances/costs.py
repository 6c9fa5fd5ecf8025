"""Costs straight from the definition. Shares no code with the search kernels, which it checks."""

from collections.abc import Sequence

import numpy as np

from mqap.instances.arrays import Floats, Integers
from mqap.instances.scaling import Objective

_ENTRIES_AT_ONCE = 2**15  # keeps the working arrays in the processor's cache


def layout_costs(objectives: Sequence[Objective], layouts: Integers) -> Floats:
    """The costs, (layouts, objectives), in the user's units."""
    costs = np.empty((len(layouts), len(objectives)))
    facilities = np.arange(layouts.shape[1])
    chunk = max(1, _ENTRIES_AT_ONCE // len(facilities))
    for group in _sharing_distances(objectives):
        distance = objectives[group[0]].distance
        flows = _flows_by_origin([objectives[k].flow for k in group], distance)
        for start in range(0, len(layouts), chunk):
            rows = slice(start, start + chunk)
            costs[rows, group] = _travel_costs(flows, distance, layouts[rows])
    for k, objective in enumerate(objectives):
        if objective.linear.any():
            costs[:, k] += objective.linear[facilities, layouts].sum(axis=1)
        costs[:, k] /= objective.scale
    return costs


def _sharing_distances(objectives: Sequence[Objective]) -> list[list[int]]:
    groups: dict[bytes, list[int]] = {}
    for k, objective in enumerate(objectives):
        groups.setdefault(objective.distance.tobytes(), []).append(k)
    return list(groups.values())


def _flows_by_origin(flows: list[Floats], distance: Floats) -> list[Floats]:
    """For each facility, (destinations, objectives). The destinations are the first facilities."""
    stacked = np.stack(flows, axis=-1)
    if not np.array_equal(distance, distance.T):
        return list(stacked)
    # Both directions travel the same distance, so half of the pairs will do.
    return [
        np.vstack([stacked[origin, :origin] + stacked[:origin, origin], stacked[origin, origin]])
        for origin in range(len(stacked))
    ]


def _travel_costs(flows: list[Floats], distance: Floats, layouts: Integers) -> Floats:
    locations = np.ascontiguousarray(layouts.T)
    total = np.zeros((len(layouts), flows[0].shape[1]))
    for origin, flow in enumerate(flows):
        travelled = distance.take(locations[origin] * len(distance) + locations[: len(flow)])
        total += travelled.T @ flow
    return total
