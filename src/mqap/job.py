"""One run from its plan to its result: the way that `solve` and the command line share."""

import logging
import time
from collections.abc import Callable
from contextlib import nullcontext
from functools import cached_property
from pathlib import Path

from mqap import run_folder, summaries
from mqap.algorithms.protocol import ChecksProblem
from mqap.algorithms.quality import Frame
from mqap.algorithms.warming_up import warm_up
from mqap.config import Config
from mqap.instances import catalogue
from mqap.instances.errors import InputError, RunError, located
from mqap.instances.instance import Instance
from mqap.instances.reduction import Reduction
from mqap.instances.yaml_file import Document
from mqap.interrupts import StopRequest, stop_requests
from mqap.islands.archipelago import Archipelago
from mqap.islands.messages import Outcome, Overview
from mqap.islands.pool import Pool, check_room, pool_for
from mqap.planning import plan_run, resolved
from mqap.result import Progress, Result

Callback = Callable[[Progress], object]

log = logging.getLogger("mqap")


class Job:
    def __init__(self, instance: Instance, config: Config, document: Document) -> None:
        self._began = time.monotonic()
        self.instance, self.plan = instance, plan_run(config, document)
        self.config = resolved(self.plan, config)
        self._reference = catalogue.reference_for(instance)

    @cached_property
    def _reduction(self) -> Reduction:
        return Reduction(self.instance)

    def run(
        self,
        address: str | None,
        debug: bool,
        folder: Path | None,
        force: bool,
        callback: Callback | None,
    ) -> Result:
        """Starts Ray if it is needed. Whatever is wrong with the input is refused before that."""
        self.check(address)
        with run_folder.reserved(folder, force) if folder else nullcontext():
            log.info("Solving %s; seed %d.", self.instance, self.plan.seed)
            warm_up((island.algorithm for island in self.plan.islands), announce_compiling)
            with stop_requests() as request, pool_for(self.plan, address, debug) as pool:
                return self.run_on(pool, request, folder, callback)

    def run_on(
        self, pool: Pool, request: StopRequest, folder: Path | None, callback: Callback | None
    ) -> Result:
        reduction, reference = self._reduction, self._reference
        frame = Frame.of_reference(reference) if reference else Frame.of_problem(reduction.problem)
        archipelago = Archipelago(pool, self.plan, reduction.problem, frame)
        started = time.monotonic()

        callback_errors: list[Exception] = []

        def watch(overview: Overview) -> None:
            """A callback's error must not cost the front, so it is raised after that is stored."""
            try:
                if callback and callback(self._progress(overview, time.monotonic() - started)):
                    request.reason = request.reason or "callback"
            except Exception as error:
                callback_errors.append(error)
                request.reason = request.reason or "callback"

        outcome = archipelago.run(watch, should_stop=lambda: request.reason is not None)
        result = self._result(outcome, request.reason, started - self._began, folder)
        if folder:
            run_folder.write(result, folder)
        if callback_errors:
            raise callback_errors[0]
        if callback:
            callback(self._progress(outcome.overview, result.seconds))
        _report_failures(result)
        return result

    def check(self, address: str | None) -> None:
        """Lets the machine and the algorithms refuse the problem. Starts nothing."""
        check_room(self.plan, address, len(self.instance.locations), len(self.instance.objectives))
        problem = self._reduction.problem  # which may refuse too
        for index, island in enumerate(self.plan.islands):
            if issubclass(island.algorithm, ChecksProblem):
                kin = len(self.plan.kin_of(index))
                try:
                    island.algorithm.check_problem(problem, island.params, kin)
                except InputError:
                    raise
                except Exception as error:
                    raise InputError(f"{island.name}.check_problem: {located(error)}") from error

    def _progress(self, overview: Overview, seconds: float) -> Progress:
        return Progress(
            seconds=seconds,
            done=summaries.share_done(self.plan, overview.statuses, seconds),
            points=sum(overview.contributions),
            quality=overview.quality,
            against_best_known=self._reference is not None,
            islands=summaries.island_summaries(self.plan, overview),
        )

    def _result(
        self,
        outcome: Outcome,
        requested: str | None,
        startup_seconds: float,
        folder: Path | None,
    ) -> Result:
        overview, reduction = outcome.overview, self._reduction
        ended = summaries.why_islands_ended(overview.statuses)
        return Result(
            instance=self.instance,
            front=reduction.front(outcome.front.layouts, outcome.front.costs),
            seed=self.plan.seed,
            config=self.config,
            stopped_by=requested if requested and ended != "failure" else ended,
            seconds=outcome.history[-1].seconds,
            startup_seconds=startup_seconds,
            quality=overview.quality,
            against_best_known=self._reference is not None,
            thinned=overview.thinned,
            proved=reduction.is_exact and summaries.is_proved(self.plan, overview),
            islands=summaries.island_summaries(self.plan, overview),
            edges=summaries.edge_summaries(self.plan, overview.statuses),
            history=tuple(summaries.snapshot(moment, reduction) for moment in outcome.history),
            folder=folder,
        )


def announce_compiling() -> None:
    log.warning("Compiling the search kernels. This happens once, and takes about half a minute.")


def _report_failures(result: Result) -> None:
    failures = [
        f"island {island.name} failed: {island.error.strip().splitlines()[-1]}"
        for island in result.islands
        if island.error
    ]
    if result.stopped_by == "failure":
        kept = (
            f" The front so far, and the details, are in {result.folder}." if result.folder else ""
        )
        raise RunError(f"no island is left; {failures[0].rstrip('.')}.{kept}")
    for failure in failures:
        log.error("Warning: %s", failure)
