"""Lay out twelve teams on a 3 by 4 grid, for short walks and for short goods trips."""

import numpy as np

import mqap

rng = np.random.default_rng(1)
rooms = np.array([(x, y) for x in range(3) for y in range(4)])
distances = np.abs(rooms[:, None] - rooms).sum(axis=2)
walks, goods = rng.poisson(3, (2, 12, 12)) * (rng.random((2, 12, 12)) < 0.3)

instance = mqap.Instance([walks, goods], distances, objectives=["walks", "goods"])
result = mqap.solve(instance, time=1, seed=1)

for costs, layout in zip(result.front.costs, result.front.layouts, strict=True):
    print(f"walks {costs[0]}, goods {costs[1]}: teams go to rooms {layout}")
