"""Whole fronts, on two islands"""

from pathlib import Path

import moocore
import numpy as np

import mqap
from benchmarks.common import SEEDS, print_header, print_row, share, solve_on
from mqap.instances.arrays import Numbers
from mqap.islands.pool import Pool, RayPool
from mqap.islands.starting_ray import local_ray

CLUSTERED = {"radius": 1000, "cluster_size": 20, "cluster_radius": 10, "min_exponent": -10}


def main() -> None:
    with local_ray():
        pool = RayPool(own_ray=True)
        print_header("10 s", "Known points", "Not covered, by seed", "Lowest share")
        for path in sorted((Path(__file__).parent / "fronts").glob("*.txt")):
            instance = mqap.load(path.stem)
            known = np.loadtxt(path, np.int64)[:, len(instance.facilities) :]
            fronts = _fronts(pool, instance, seconds=10)
            lowest = min(share(instance, front) for front in fronts)
            print_row(path.stem, len(known), _uncovered(fronts, known), lowest)
        print()
        print_header("Clustered, 5 s", "Pooled points", "Not covered, by seed", "Lowest share")
        for size, seed in ((25, 11), (25, 12), (35, 13)):
            fronts = _fronts(pool, mqap.generate_real_like(size, seed=seed, **CLUSTERED), seconds=5)
            pooled = moocore.filter_dominated(np.vstack(fronts))
            volume = moocore.Hypervolume(ref=pooled.min(axis=0) + 1.1 * np.ptp(pooled, axis=0))
            lowest = min(map(volume, fronts)) / volume(pooled)
            print_row(
                f"n = {size}, seed {seed}", len(pooled), _uncovered(fronts, pooled), f"{lowest:.6f}"
            )


def _fronts(pool: Pool, instance: mqap.Instance, seconds: float) -> list[Numbers]:
    return [
        solve_on(pool, instance, islands=2, time=seconds, seed=one).front.costs for one in SEEDS
    ]


def _uncovered(fronts: list[Numbers], points: Numbers) -> str:
    counts = (sum(not (front <= point).all(axis=1).any() for point in points) for front in fronts)
    return ", ".join(map(str, counts))
