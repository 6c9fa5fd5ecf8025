"""The one call."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from mqap.config import ConfigSource, gather
from mqap.instances.errors import InputError
from mqap.instances.instance import Instance
from mqap.instances.loading import load
from mqap.interrupts import EXIT_CODES
from mqap.job import Callback, Job, log
from mqap.result import Result
from mqap.run_folder import named_path


def solve(
    instance: Instance | str | os.PathLike[str],
    *,
    config: ConfigSource = None,
    algorithm: str | type | None = None,
    params: Mapping[str, Any] | None = None,
    islands: int | Sequence[Mapping[str, Any]] | None = None,
    topology: str | Sequence[Sequence[int | str]] | Mapping[str, Any] | None = None,
    migration: Mapping[str, Any] | None = None,
    time: float | None = None,
    cpu_time: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    address: str | None = None,
    debug: bool = False,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    callback: Callback | None = None,
) -> Result:
    """Search for the best trade-offs. Arguments override `config`, which overrides the defaults.

    Ctrl-C ends the search and returns the front so far.

    Args:
        instance: An instance, or what `load` takes.
        config: A YAML file, or a dict with the same keys.
        algorithm: For every island. The default is "memetic-tabu".
        params: That algorithm's parameters.
        islands: A count, or groups like `{"algorithm": "nsga2", "count": 2}`. The default is
            one island for each usable core.
        topology: A name, "complete" by default; or edges, as pairs of names or of numbers from 0.
        migration: Settings like `{"every": 5, "migrants": 2}`.
        time: Seconds of search on the wall clock. With no limit at all, 10.
        cpu_time: CPU seconds for each island.
        generations: Generations for each island.
        evaluations: Evaluations for the whole run.
        seed: The default is a fresh one, which the result has.
        address: Of a Ray cluster. Without it, a Ray that is running in this process is used, or
            one is started for the call.
        debug: Run every island on a thread of this process, where a debugger can reach it.
        out: A folder to store the run in. Without it, nothing is written.
        force: Replace a run that `out` holds.
        callback: Sees the progress a few times a second, and ends the run by returning True.

    Raises:
        InputError: The instance or a setting is wrong. Nothing has been started.
        RunError: The run failed.
    """
    if callback is not None and not callable(callback):
        raise InputError(f"callback: expected a function, not {callback!r}.")
    overrides = {
        "algorithm": algorithm,
        "params": params,
        "islands": islands,
        "topology": topology,
        "migration": migration,
        "time": time,
        "cpu_time": cpu_time,
        "generations": generations,
        "evaluations": evaluations,
        "seed": seed,
    }
    job = Job(
        instance if isinstance(instance, Instance) else load(instance), *gather(config, overrides)
    )
    result = job.run(address, debug, None if out is None else named_path(out), force, callback)
    if result.stopped_by == "terminate":
        raise SystemExit(EXIT_CODES["terminate"])
    if result.stopped_by == "interrupt":
        log.warning("Interrupted: the result holds the front so far.")
    return result
