"""A running estimate of hypervolume, cheap enough to update with every new point.

Rays leave the reference point in fixed, evenly spread directions, and each remembers how far
the dominated region reaches along it. The volume is the mean of reach^m, times a constant.
"""

import math
from typing import NamedTuple

import numpy as np

from mqap.algorithms.kernels.compiling import helper, kernel
from mqap.algorithms.kernels.lanes import (
    ALL_LANES,
    WIDTH,
    aligned,
    at_most,
    first_lane,
    load,
    minimum,
    splat,
    store,
)
from mqap.instances.arrays import Floats, Floats32, Integers


class Gauge(NamedTuple):
    reference: Floats
    units: Floats  # the cost that counts as a length of 1, for each objective
    inverse_directions: Floats32  # (objectives, rays)
    reach: Floats32
    holders: Integers  # for each ray, the label of the point that it reaches
    ray_volume: float
    slack: Floats32  # scratch
    candidates: Floats32  # scratch


def new_gauge(reference: Floats, units: Floats, rays: int) -> Gauge:
    m = len(reference)
    inverse = aligned((m, rays), np.float32)
    inverse[:] = 1 / np.maximum(_directions(m, rays), 1e-9)
    orthant_of_ball = math.pi ** (m / 2) / math.gamma(m / 2 + 1) / 2**m
    return Gauge(
        reference=np.array(reference, np.float64),
        units=np.array(units, np.float64),
        inverse_directions=inverse,
        reach=aligned((rays,), np.float32),
        holders=np.zeros(rays, np.int64),
        ray_volume=orthant_of_ball / max(rays, 1),
        slack=np.zeros(m, np.float32),
        candidates=aligned((WIDTH,), np.float32),
    )


def volume(gauge: Gauge) -> float:
    return gauge.ray_volume * float((gauge.reach.astype(np.float64) ** len(gauge.units)).sum())


@kernel
def measure_all(gauge: Gauge, costs: Integers, labels: Integers) -> None:
    for row in range(len(costs)):
        measure(gauge, costs[row], labels[row])


@helper
def measure(gauge: Gauge, costs: Integers, label: int) -> float:
    """Take a point in, and give the volume that it adds."""
    m, slack, inverse = len(costs), gauge.slack, gauge.inverse_directions
    for k in range(m):
        slack[k] = (gauge.reference[k] - costs[k]) / gauge.units[k]
    gained = 0.0
    for first in range(0, len(gauge.reach), WIDTH):
        reach = splat(slack[0]) * load(inverse, (0, first))
        for k in range(1, m):
            reach = minimum(reach, splat(slack[k]) * load(inverse, (k, first)))
        longer = ALL_LANES ^ at_most(reach, load(gauge.reach, first))
        if longer:
            store(gauge.candidates, 0, reach)
        while longer:
            lane = first_lane(longer)
            new, old = gauge.candidates[lane], gauge.reach[first + lane]
            gained += np.float64(new) ** m - np.float64(old) ** m
            gauge.reach[first + lane], gauge.holders[first + lane] = new, label
            longer &= longer - 1
    return gained * gauge.ray_volume


def even_points(count: int, dimensions: int) -> Floats:
    """(count, dimensions): a low-discrepancy set in the unit cube."""
    root = 2.0
    for _ in range(40):  # the generalised golden ratio
        root = (1 + root) ** (1 / max(2, dimensions))
    strides = [root**-k if k else 1 / max(count, 1) for k in range(dimensions)]
    return np.outer(np.arange(count) + 0.5, strides) % 1


def _directions(m: int, rays: int) -> Floats:
    """(m, rays): even points, mapped evenly onto the sphere's positive part."""
    angles = np.linspace(0, math.pi / 2, 1025)
    directions = np.ones((m, rays))
    for k, shares in enumerate(even_points(rays, m - 1).T):
        density = np.sin((angles[1:] + angles[:-1]) / 2) ** (m - 2 - k)
        angle = np.interp(shares, np.cumsum([0, *density]) / density.sum(), angles)
        directions[k] *= np.cos(angle)
        directions[k + 1 :] *= np.sin(angle)
    return directions
