"""Finds the layouts that suit given weights best."""

import numpy as np

from mqap.algorithms.kernels.compiling import kernel
from mqap.algorithms.kernels.lanes import (
    WIDTH,
    at_most,
    first_lane,
    load,
    lowest,
    minimum,
    splat,
    store,
)
from mqap.instances.arrays import Floats32, Integers


@kernel
def choose_by_rank(
    costs: Floats32, weights: Floats32, ranks: Integers, chosen: Integers, scores: Floats32
) -> None:
    """For each row of weights, the points with the given ranks: 0 is the lowest weighted cost.

    `costs` is (objectives, points) and padded. Points with equal scores share one rank, so that
    copies of a layout do not crowd the others out. `scores` is scratch.
    """
    never = np.float32(np.inf)
    for row in range(len(weights)):
        for first in range(0, len(scores), WIDTH):
            score = splat(np.float32(0))
            for k in range(len(costs)):
                score += splat(weights[row, k]) * load(costs, (k, first))
            store(scores, first, score)
        last_rank, point = 0, 0
        for rank in ranks[row]:
            last_rank = max(last_rank, rank)
        for rank in range(last_rank + 1):
            best = splat(never)
            for first in range(0, len(scores), WIDTH):
                best = minimum(best, load(scores, first))
            best = splat(lowest(best))
            for first in range(0, len(scores), WIDTH):
                lanes = at_most(load(scores, first), best) if lowest(best) < never else 0
                while lanes:
                    point = first + first_lane(lanes)
                    scores[point] = never
                    lanes &= lanes - 1
            for column in range(ranks.shape[1]):
                if ranks[row, column] == rank:
                    chosen[row, column] = point
