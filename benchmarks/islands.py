"""What islands gain, and what they cost"""

import threading
from contextlib import suppress

import numpy as np
import psutil

import mqap
from benchmarks.common import SEEDS, SIX, print_header, print_row, share, solve_on
from mqap.algorithms.quality import Frame
from mqap.config import gather
from mqap.instances.reduction import Reduction
from mqap.islands.archipelago import Archipelago
from mqap.islands.pool import Pool, RayPool
from mqap.islands.starting_ray import local_ray
from mqap.planning import plan_run

SECONDS = 5


def main() -> None:
    with local_ray():
        pool = RayPool(own_ray=True)
        print_header(
            f"Two islands, {SECONDS} s", *(one.removeprefix("Gar60-") for one in SIX), "Mean"
        )
        shares = np.array([_with_and_without_migration(pool, mqap.load(name)) for name in SIX])
        for label, column in zip(("With migration", "Topology none"), shares.T, strict=True):
            print_row(label, *column, column.mean())
        print()
        print_header("Islands", "Instance", "CPU spent searching")
        for islands in (2, 21):
            for name in (SIX[0], SIX[-1]):
                print_row(islands, name, f"{100 * _searching_share(pool, name, islands):.1f} %")


def _with_and_without_migration(pool: Pool, instance: mqap.Instance) -> list[float]:
    def quality(topology: str, seed: int) -> float:
        result = solve_on(pool, instance, islands=2, topology=topology, time=SECONDS, seed=seed)
        return share(instance, result.front.costs)

    return np.mean([[quality("complete", seed), quality("none", seed)] for seed in SEEDS], axis=0)


def _searching_share(pool: Pool, name: str, islands: int) -> float:
    """Of the CPU time of this process and all of Ray's, during a search of 10 s."""
    plan = plan_run(*gather(None, {"islands": islands, "time": 10, "seed": 1}))
    problem = Reduction(mqap.load(name)).problem
    archipelago = Archipelago(pool, plan, problem, Frame.of_problem(problem))
    readings = [_cpu_seconds()]
    threading.Timer(10, lambda: readings.append(_cpu_seconds())).start()
    outcome = archipelago.run(watch=lambda overview: None, should_stop=lambda: False)
    statuses = outcome.overview.statuses
    searching = sum(status.search_seconds * 10 / status.seconds for status in statuses)
    return searching / (readings[1] - readings[0])


def _cpu_seconds() -> float:
    total = 0.0
    for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])  # its own, and its ended children's
    return total
