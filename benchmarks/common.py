"""What the benchmarks share."""

from pathlib import Path

import moocore
import numpy as np

import mqap
from mqap.algorithms.hypervolume import Hypervolume
from mqap.config import gather
from mqap.instances import catalogue
from mqap.instances.arrays import Numbers
from mqap.interrupts import StopRequest
from mqap.islands.pool import Pool
from mqap.job import Job

OUTPUT = Path(__file__).parent / "output"
SIX = [f"Gar60-{m}fl-1{kind}" for m in (2, 3, 4) for kind in ("uni", "rl")]
SEEDS = (1, 2, 3)


def share(instance: mqap.Instance, costs: Numbers) -> float:
    """Of the best known front's hypervolume. With four objectives it is estimated."""
    reference = catalogue.reference_for(instance)
    if not len(costs):
        return 0.0
    if costs.shape[1] < 4:
        volume = moocore.hypervolume((costs - reference.ideal) / reference.units, ref=1.1)
    else:
        estimate = Hypervolume(reference.corner, reference.units, rays=16384)
        estimate.add(costs)
        volume = estimate.value()
    return volume / reference.hypervolume


def solve_on(pool: Pool, instance: mqap.Instance, **settings: object) -> mqap.Result:
    return Job(instance, *gather(None, settings)).run_on(pool, StopRequest(), None, None)


def print_row(*cells: object) -> None:
    texts = (
        f"{cell:.4f}" if isinstance(cell, float | np.floating) else str(cell) for cell in cells
    )
    print(f"| {' | '.join(texts)} |", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print("|---" * len(cells) + "|")
