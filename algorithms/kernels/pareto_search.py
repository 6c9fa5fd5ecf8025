"""Pareto local search: offers every neighbour of archive members to the archive."""

from typing import Any, NamedTuple

import numpy as np

from mqap.algorithms.kernels.archive import Store, offer
from mqap.algorithms.kernels.box_tree import NO_ROW
from mqap.algorithms.kernels.compiling import inlined, kernel
from mqap.algorithms.kernels.effort import archive_effort, carry_effort, neighbourhood_effort
from mqap.algorithms.kernels.gauge import Gauge, measure
from mqap.algorithms.kernels.lanes import WIDTH, at_most, first_lane, load, record, splat
from mqap.algorithms.kernels.model import Model, copy_into, may_swap, swap
from mqap.algorithms.kernels.neighbourhood import (
    Neighbourhood,
    approach,
    find_block_deltas,
    new_neighbourhood,
)
from mqap.instances.arrays import Integers, Layouts


class Explorer(NamedTuple):
    near: Neighbourhood
    waiting: Integers  # a stack of archive rows
    target: Layouts  # the member that is being explored, and its costs
    costs: Integers
    neighbour_costs: Integers  # scratch
    state: Any


def new_explorer(model: Model, capacity: int) -> Explorer:
    objectives = len(model.constant)
    return Explorer(
        near=new_neighbourhood(model),
        waiting=np.zeros(capacity, np.int64),
        target=np.zeros(model.size, np.uint16),
        costs=np.zeros(objectives, np.int64),
        neighbour_costs=np.zeros(objectives, np.int64),
        state=record(waiting=np.int64, effort=np.int64, gain=np.float64, busy=np.bool_),
    )


@kernel
def explore(
    model: Model, explorer: Explorer, archive: Store, gauge: Gauge, until: int, limit: int
) -> int:
    """Until `state.effort` reaches `until`, or for `limit` evaluations. Gives those made."""
    evaluations, state, parts = 0, explorer.state, len(model.flows)
    while state.effort < until and evaluations < limit and (state.busy or state.waiting):
        if not state.busy:
            _take_next(explorer, archive)
        elif approach(model, explorer.near, explorer.target):
            state.effort += neighbourhood_effort(model.size, parts) - archive_effort(archive)
            _offer_neighbours(model, explorer, archive, gauge)
            state.effort += archive_effort(archive)
            state.busy = False
            evaluations += model.swaps
        else:
            state.effort += carry_effort(model.size, parts)
    return evaluations


@inlined
def _take_next(explorer: Explorer, archive: Store) -> None:
    explorer.state.waiting -= 1
    row = explorer.waiting[explorer.state.waiting]
    if archive.holds[row] and not archive.explored[row]:
        archive.explored[row] = explorer.state.busy = True
        copy_into(explorer.target, archive.layouts[row])
        copy_into(explorer.costs, archive.costs[row])


@inlined
def _offer_neighbours(model: Model, explorer: Explorer, archive: Store, gauge: Gauge) -> None:
    """Neighbours that the gauge notices are explored next: the tables are one swap from them."""
    near, costs, state = explorer.near, explorer.neighbour_costs, explorer.state
    for s in range(model.size):
        partners = min(s, model.movers)
        for first in range(0, partners, WIDTH):
            find_block_deltas(model, near, s, first)
            better = 0
            for k in range(len(costs)):
                better |= at_most(load(near.twice_deltas, (k, 0)), splat(np.int64(-1)))
            better &= (1 << min(WIDTH, partners - first)) - 1
            while better:
                lane = first_lane(better)
                better &= better - 1
                if not may_swap(model, near.layout, first + lane, s):
                    continue
                for k in range(len(costs)):
                    costs[k] = explorer.costs[k] + (near.twice_deltas[k, lane] >> 1)
                swap(near.layout, first + lane, s)
                row = offer(archive, costs, near.layout)
                swap(near.layout, first + lane, s)
                gain = 0.0 if row == NO_ROW else measure(gauge, costs)
                state.gain += gain
                if gain and state.waiting < len(explorer.waiting):
                    explorer.waiting[state.waiting] = row
                    state.waiting += 1
