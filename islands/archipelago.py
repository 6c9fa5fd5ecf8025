"""One run on a pool's actors: prepare, wire, start, watch, collect."""

import math
import pickle
import time
from collections.abc import Callable
from concurrent import futures
from typing import Any

from mqap.algorithms.quality import Frame
from mqap.instances.errors import RunError
from mqap.instances.problem import Problem
from mqap.islands.messages import Outcome, Overview
from mqap.islands.plan import RunPlan
from mqap.islands.pool import LocalPool, Pool
from mqap.islands.reporter import pace
from mqap.topologies.wiring import neighbours_of

_WAKE_SECONDS = 0.1  # how soon a request to stop is noticed
_GRACE_SECONDS = 3


class Archipelago:
    def __init__(self, pool: Pool, plan: RunPlan, problem: Problem, frame: Frame) -> None:
        """Returns when every actor is ready."""
        self._plan, count = plan, len(plan.islands)
        self.coordinator, self.islands = pool.actors(count)
        # Islands may share cores, and the shortest step takes O(n^3).
        self._grace = _GRACE_SECONDS + count / 4 + problem.objectives * (problem.size / 1000) ** 3
        self._patient = isinstance(pool, LocalPool)  # where a debugger may be holding an island
        shared = pool.share(problem)
        ready = self.coordinator.call(
            "prepare", plan.run_id, shared, count, plan.archive_limit, frame
        )
        wiring, prepared = neighbours_of(self.islands, plan.edges), []
        for index, (handle, island) in enumerate(zip(self.islands, plan.islands, strict=True)):
            arguments = plan.assignment(index), shared, wiring[index], self.coordinator
            try:
                with pool.shipping([island.algorithm]):
                    prepared.append(handle.call("prepare", *arguments))
            except (TypeError, pickle.PicklingError) as error:
                raise RunError(
                    f"the algorithm of island {island.name} cannot be sent to a worker "
                    f"({_last_line(error.__cause__ or error)}). Make such objects in __init__."
                ) from error
        _result(ready, "the coordinator could not start")
        for island, future in zip(plan.islands, prepared, strict=True):
            _result(future, f"island {island.name} could not start")

    def run(self, watch: Callable[[Overview], None], should_stop: Callable[[], bool]) -> Outcome:
        run_id, started = self._plan.run_id, time.monotonic()
        running = {island.call("run", run_id): index for index, island in enumerate(self.islands)}
        limit = self._plan.stop.time or math.inf
        age, next_look, settled = 0.0, pace(0), False
        while running and age < limit and not (settled or should_stop()):
            self._wait(running, min(_WAKE_SECONDS, max(0, next_look - age)))
            if running and (age := time.monotonic() - started) >= next_look:
                overview = self._ask("overview")
                watch(overview)
                next_look, settled = age + pace(age), overview.settled
        self._gather(running, should_stop, halt=age < limit)
        outcome: Outcome = self._ask("outcome")
        return outcome

    def _gather(
        self, running: dict[futures.Future[Any], int], should_stop: Callable[[], bool], halt: bool
    ) -> None:
        """Waits for as long as islands keep ending. One that does not must not hold the front."""
        for index in running.values() if halt else ():
            self.islands[index].call("halt", self._plan.run_id)
        last_end, left = time.monotonic(), len(running)
        while running and time.monotonic() < last_end + self._grace:
            self._wait(running, _WAKE_SECONDS)
            if len(running) < left or (self._patient and not should_stop()):
                last_end, left = time.monotonic(), len(running)
        for index in running.values():
            self.islands[index].call("halt", self._plan.run_id)
            self._ask("lose", index, f"its step had not ended {self._grace:.0f} s after the run.")

    def _wait(self, running: dict[futures.Future[Any], int], seconds: float) -> None:
        for future in futures.wait(running, seconds).done:
            index = running.pop(future)
            if error := future.exception():
                self._ask("lose", index, _last_line(error))

    def _ask(self, method: str, *arguments: Any) -> Any:
        return _result(self.coordinator.call(method, *arguments), "the coordinator failed")


def _result(future: futures.Future[Any], failure: str) -> Any:
    if error := future.exception():
        raise RunError(f"{failure}: {_last_line(error)}") from error
    return future.result()


def _last_line(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).rpartition("\n")[2]
