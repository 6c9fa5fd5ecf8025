"""The exact costs of all of a layout's swaps, on every objective, in O(1) each.

`placement[k, a, l]` is twice the cost on objective k of facility a if it stood at location l and
the others stayed. A swap changes it by an outer product, so the tables are carried from one
layout to the next, which is cheap when the two are alike.
"""

from typing import Any, NamedTuple

import numpy as np

from mqap.algorithms.kernels.archive import Store, is_member, offer
from mqap.algorithms.kernels.box_tree import NO_ROW
from mqap.algorithms.kernels.compiling import helper, inlined
from mqap.algorithms.kernels.lanes import (
    ALL_LANES,
    WIDTH,
    aligned,
    at_most,
    first_lane,
    gather,
    load,
    load_column,
    padded,
    padded_size,
    record,
    splat,
    store,
)
from mqap.algorithms.kernels.model import Model, may_swap, padded_layout, swap
from mqap.instances.arrays import Integers, Layouts


class Neighbourhood(NamedTuple):
    layout: Layouts
    placement: Integers
    own: Integers  # (objectives, padded): each facility's placement where it stands
    twice_deltas: Integers  # (objectives, lanes), of the block that was compared last
    entered: Integers  # from `offer_neighbours`: archive rows, and their stamps
    costs: Integers  # from `find_neighbour_costs`
    shift: Integers  # scratch
    state: Any


def new_neighbourhood(model: Model) -> Neighbourhood:
    objectives, width = len(model.constant), padded_size(model.size)
    return Neighbourhood(
        layout=padded_layout(model.size),
        placement=padded(2 * model.linear, np.int64),
        own=aligned((objectives, width), np.int64),
        twice_deltas=aligned((objectives, WIDTH), np.int64),
        entered=np.zeros((2, model.swaps), np.int64),
        costs=np.zeros(objectives, np.int64),
        shift=aligned((width,), np.int64),
        state=record(placed=np.int64),
    )


@helper
def approach(model: Model, near: Neighbourhood, target: Layouts) -> bool:
    """Take one O(n^2) step toward the target. True, and no step, once the tables are there."""
    layout, state = near.layout, near.state
    if state.placed < model.movers:
        _add_outer_products(model, near, state.placed, state.placed)
        state.placed += 1
        return False
    for r in range(model.movers):
        if layout[r] != target[r]:
            s = r + 1
            while layout[s] != target[r]:
                s += 1
            _add_outer_products(model, near, r, s)
            swap(layout, r, s)
            return False
    for k in range(len(near.own)):
        for a in range(model.size):
            near.own[k, a] = near.placement[k, a, layout[a]]
    return True


@inlined
def offer_neighbours(model: Model, near: Neighbourhood, costs: Integers, archive: Store) -> int:
    """`costs` are the layout's. Gives how many neighbours entered, and outlasted the rest."""
    rows, stamps, count = near.entered[0], near.entered[1], 0
    for r in range(model.movers):
        for first in range((r + 1) // WIDTH * WIDTH, model.size, WIDTH):
            lanes, _ = compare_block(model, near, r, first)
            while lanes:
                s = first + first_lane(lanes)
                lanes &= lanes - 1
                if may_swap(model, near.layout, r, s):
                    find_neighbour_costs(near, costs, s)
                    swap(near.layout, r, s)
                    rows[count] = offer(archive, near.costs, near.layout)
                    swap(near.layout, r, s)
                    stamps[count] = archive.state.arrivals
                    count += rows[count] != NO_ROW
    lasting = 0
    for index in range(count):
        if is_member(archive, rows[index], stamps[index]):
            rows[lasting] = rows[index]
            lasting += 1
    return lasting


@inlined
def compare_block(model: Model, near: Neighbourhood, r: int, first: int) -> tuple[int, int]:
    """Of the swaps of r with later facilities: those that lower some cost, and that raise none."""
    _find_block_deltas(model, near, r, first)
    lowering, harmless = 0, ALL_LANES
    for k in range(len(near.costs)):
        deltas = load(near.twice_deltas, (k, 0))
        lowering |= at_most(deltas, splat(np.int64(-1)))
        harmless &= at_most(deltas, splat(np.int64(0)))
    later = (1 << min(WIDTH, model.size - first)) - (1 << max(0, r + 1 - first))
    return lowering & later, harmless


@inlined
def find_neighbour_costs(near: Neighbourhood, costs: Integers, s: int) -> None:
    """For a partner s in the block that was compared last."""
    for k in range(len(costs)):
        near.costs[k] = costs[k] + (near.twice_deltas[k, s % WIDTH] >> 1)


@inlined
def _find_block_deltas(model: Model, near: Neighbourhood, r: int, first: int) -> None:
    """For the swaps of r with `first`, a multiple of WIDTH, and the fifteen after it."""
    at_r, others, deltas = near.layout[r], near.layout[first:], near.twice_deltas
    for k in range(len(deltas)):
        placement = near.placement[k]
        moved = gather(placement[r], others) + load_column(placement, (first, at_r))
        store(deltas, (k, 0), moved - load(near.own, (k, first)) - splat(near.own[k, r]))
    for term in range(len(model.distances)):
        if model.pair_factors[term]:
            distances = gather(model.distances[term, at_r], others)
            for part in range(model.first_part[term], model.first_part[term + 1]):
                k, pair = model.objective_of[part], load(model.flows, (part, r, first)) * distances
                store(deltas, (k, 0), load(deltas, (k, 0)) + pair + pair)


@inlined
def _add_outer_products(model: Model, near: Neighbourhood, r: int, s: int) -> None:
    """For the swap of r and s; or, if they are the same, for r's first arrival at its location."""
    at_r, at_s, swapped = near.layout[r], near.layout[s], np.int64(r != s)
    for term in range(len(model.distances)):
        distances = model.distances[term]
        for v in range(0, model.size, WIDTH):
            left = splat(swapped) * load(distances, (at_r, v))
            store(near.shift, v, load(distances, (at_s, v)) - left)
        for part in range(model.first_part[term], model.first_part[term + 1]):
            placement = near.placement[model.objective_of[part]]
            for a in range(model.movers):
                flow = model.flows[part, r, a] - swapped * model.flows[part, s, a]
                if flow:
                    for v in range(0, model.size, WIDTH):
                        change = splat(flow) * load(near.shift, v)
                        store(placement, (a, v), load(placement, (a, v)) + change)
