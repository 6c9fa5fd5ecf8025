"""The island actor. Its event loop only takes messages, so it answers while the search runs."""

import asyncio
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future

from mqap.algorithms.solutions import Solutions
from mqap.algorithms.warming_up import warm_up
from mqap.instances.errors import RunError, located
from mqap.instances.problem import Problem
from mqap.islands.handles import Handle
from mqap.islands.plan import Assignment
from mqap.islands.search import Search


class Island:
    """Serves one run after another. A message from an earlier run is dropped."""

    def __init__(self, environment: dict[str, str] | None = None) -> None:
        os.environ.update(environment or {})
        self._search: Search | None = None

    async def prepare(
        self,
        assignment: Assignment,
        problem: Problem,
        neighbours: dict[int, Handle],
        coordinator: Handle,
    ) -> None:
        if self._search:
            self._search.halt.set()
        self._search = None
        warm_up([assignment.island.algorithm], announce=lambda: None)
        try:
            self._search = Search(assignment, problem, neighbours, coordinator)
        except Exception as error:
            raise RunError(located(error)) from error

    async def run(self, run_id: str) -> None:
        """Returns once the coordinator has the last report."""
        if search := self._current(run_id):
            await _on_thread(search.run)

    async def deliver(self, run_id: str, sender: int, migrants: Solutions) -> None:
        if search := self._current(run_id):
            search.mailbox.put(sender, migrants.copy())

    async def halt(self, run_id: str) -> None:
        if search := self._current(run_id):
            search.halt.set()

    async def waiting_migrants(self) -> int:
        return len(self._search.mailbox) if self._search else 0

    def _current(self, run_id: str) -> Search | None:
        return self._search if self._search and self._search.run_id == run_id else None


async def _on_thread(work: Callable[[], None]) -> None:
    """Unlike asyncio's own threads, this one does not keep the process from ending."""
    done: Future[None] = Future()

    def run() -> None:
        try:
            work()
            done.set_result(None)
        except BaseException as error:
            done.set_exception(error)

    threading.Thread(target=run, name="search", daemon=True).start()
    await asyncio.wrap_future(done)
