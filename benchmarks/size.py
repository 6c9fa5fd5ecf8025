"""Large problems and long runs, on one island in a process of its own"""

import multiprocessing
import resource
import sys
import tempfile
import time

import mqap
from benchmarks.common import print_header, print_row

RUNS = {"n = 600, three objectives": 10, "Gar60-4fl-1rl": 120}


def main() -> None:
    print_header("Run", "Limit", "Searched", "Collecting and writing", "Points", "Peak memory")
    for name, seconds in RUNS.items():
        process = multiprocessing.get_context("spawn").Process(
            target=_measure, args=(name, seconds)
        )
        process.start()
        process.join()


def _measure(name: str, seconds: float) -> None:
    """The memory is that of the island, the coordinator and the caller together."""
    instance = mqap.generate_real_like(600, [0, 0]) if name.startswith("n =") else mqap.load(name)
    with tempfile.TemporaryDirectory() as folder:
        started = time.monotonic()
        result = mqap.solve(instance, islands=1, time=seconds, seed=1, out=folder)
        rest = time.monotonic() - started - result.startup_seconds - result.seconds
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    times = (f"{value:.1f} s" for value in (seconds, result.seconds, rest))
    print_row(name, *times, len(result.front), f"{peak / 1e6:.0f} MB")
