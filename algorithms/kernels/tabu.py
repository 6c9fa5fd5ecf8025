"""Robust tabu search on weighted sums, which offers every layout that it visits to the archive."""

from typing import Any, NamedTuple

import numpy as np

from mqap.algorithms.kernels.archive import Store, offer
from mqap.algorithms.kernels.box_tree import NO_ROW
from mqap.algorithms.kernels.compiling import helper, inlined, kernel
from mqap.algorithms.kernels.effort import archive_effort, iteration_effort, start_effort
from mqap.algorithms.kernels.gauge import Gauge, measure
from mqap.algorithms.kernels.lanes import record
from mqap.algorithms.kernels.model import (
    Model,
    copy_into,
    evaluate,
    find_swap_deltas,
    padded_layout,
)
from mqap.algorithms.kernels.randomness import Stream, below
from mqap.algorithms.kernels.swap_table import (
    NEVER,
    SwapTable,
    best_swap,
    build,
    delta_of,
    move,
    new_swap_table,
    restore,
    suspend,
    sweep,
)
from mqap.instances.arrays import Floats, Integers, Layouts


class Runs(NamedTuple):
    """A batch of searches, a row each."""

    weights: Floats
    lengths: Integers  # iterations
    tenures: Integers  # the longest that a facility is barred from a location it has left
    layouts: Layouts  # the start; afterwards the best layout under the run's weights
    costs: Integers  # afterwards, of that layout
    gains: Floats  # afterwards, the hypervolume that the run added
    efforts: Integers  # afterwards
    stream: Stream
    state: Any


class Tabu(NamedTuple):
    table: SwapTable
    layout: Layouts
    costs: Integers
    deltas: Integers  # scratch
    barred_until: Any  # facility by location
    suspended: Integers  # (u, v) of the tabu swaps that are hidden in the table
    state: Any


def new_runs(
    weights: Floats, lengths: Integers, tenures: Integers, starts: Layouts, stream: Stream
) -> Runs:
    costs, gains = np.zeros(weights.shape, np.int64), np.zeros(len(starts))
    state = record(finished=np.int64, iteration=np.int64)
    efforts = np.zeros(len(starts), np.int64)
    return Runs(weights, lengths, tenures, starts, costs, gains, efforts, stream, state)


def new_tabu(model: Model) -> Tabu:
    objectives = len(model.constant)
    return Tabu(
        table=new_swap_table(model),
        layout=padded_layout(model.size),
        costs=np.zeros(objectives, np.int64),
        deltas=np.zeros(objectives, np.int64),
        barred_until=np.zeros((model.size, model.size), np.int32),
        suspended=np.zeros((model.swaps + 1, 2), np.int64),
        state=record(suspended=np.int64, excess=np.float64),
    )


@kernel
def search(
    model: Model, tabu: Tabu, runs: Runs, archive: Store, gauge: Gauge, effort: int, limit: int
) -> int:
    """Carry the batch on for about so much effort, or `limit` evaluations. Gives those made."""
    evaluations, progress = 0, runs.state
    while effort > 0 and evaluations < limit and progress.finished < len(runs.lengths):
        run = progress.finished
        if progress.iteration == 0:
            _start(model, tabu, runs, run)
            moved, spent = True, start_effort(model.size, len(model.distances))
            evaluations += 1
        else:
            moved = _iterate(model, tabu, runs, run)
            spent = iteration_effort(model.size, len(model.distances))
            evaluations += model.swaps
        spent -= archive_effort(archive)
        if moved and offer(archive, tabu.costs, tabu.layout) != NO_ROW:
            runs.gains[run] += measure(gauge, tabu.costs)
        spent += archive_effort(archive)
        runs.efforts[run] += spent
        effort -= spent
        progress.iteration += 1
        if not moved or progress.iteration > runs.lengths[run]:
            progress.finished += 1
            progress.iteration = 0
    return evaluations


@helper
def _start(model: Model, tabu: Tabu, runs: Runs, run: int) -> None:
    copy_into(tabu.layout, runs.layouts[run])
    evaluate(model, tabu.layout, tabu.costs)
    copy_into(runs.costs[run], tabu.costs)
    build(model, tabu.table, runs.weights[run], tabu.layout)
    for facility in range(model.size):
        for location in range(model.size):
            tabu.barred_until[facility, location] = 0
    tabu.state.suspended = 0
    tabu.state.excess = 0.0


@inlined
def _iterate(model: Model, tabu: Tabu, runs: Runs, run: int) -> bool:
    """Make the best swap that is not tabu, uphill if need be. False if there is none."""
    now, layout = runs.state.iteration, tabu.layout
    sweep(model, tabu.table)
    r, s = _choose(model, tabu, now)
    if r == s:
        return False
    for facility in (r, s):
        tenure = 1 + below(runs.stream, runs.tenures[run])
        tabu.barred_until[facility, layout[facility]] = now + tenure
    find_swap_deltas(model, layout, r, s, tabu.deltas)
    move(model, tabu.table, layout, r, s)
    _forget_suspended(tabu, r, s)

    excess = 0.0
    for k in range(len(tabu.costs)):
        tabu.costs[k] += tabu.deltas[k]
        excess += runs.weights[run, k] * (tabu.costs[k] - runs.costs[run, k])
    if excess < 0:
        copy_into(runs.layouts[run], layout)
        copy_into(runs.costs[run], tabu.costs)
    tabu.state.excess = max(0.0, excess)
    return True


@inlined
def _choose(model: Model, tabu: Tabu, now: int) -> tuple[int, int]:
    """Few swaps are both tabu and tempting, so the sweep ignores tabus and they are met here."""
    table, state = tabu.table, tabu.state
    # A tabu swap is let through if it beats the run's best by more than rounding could.
    aspiration = -2.001 * state.excess - 1e-6
    index = 0
    while index < state.suspended:
        u, v = tabu.suspended[index, 0], tabu.suspended[index, 1]
        delta = delta_of(model, table, tabu.layout, u, v)
        if delta < aspiration or not _is_tabu(tabu, u, v, now):
            restore(table, u, v, delta)
            _drop_suspended(tabu, index)
        else:
            index += 1
    while True:
        u, v, delta = best_swap(table)
        if delta == NEVER or delta < aspiration or not _is_tabu(tabu, u, v, now):
            return u, v
        suspend(model, table, u, v)
        tabu.suspended[state.suspended, 0], tabu.suspended[state.suspended, 1] = u, v
        state.suspended += 1


@inlined
def _is_tabu(tabu: Tabu, u: int, v: int, now: int) -> bool:
    barred, layout = tabu.barred_until, tabu.layout
    return bool(min(barred[u, layout[v]], barred[v, layout[u]]) >= now)


@inlined
def _forget_suspended(tabu: Tabu, r: int, s: int) -> None:
    """The move has put the swaps of r and s back into the table."""
    for index in range(tabu.state.suspended - 1, -1, -1):
        u, v = tabu.suspended[index, 0], tabu.suspended[index, 1]
        if (u == r) | (u == s) | (v == r) | (v == s):
            _drop_suspended(tabu, index)


@inlined
def _drop_suspended(tabu: Tabu, index: int) -> None:
    tabu.state.suspended -= 1
    last = tabu.state.suspended
    tabu.suspended[index, 0] = tabu.suspended[last, 0]
    tabu.suspended[index, 1] = tabu.suspended[last, 1]
