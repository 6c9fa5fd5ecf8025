"""An island's loop: take migrants in, step, send migrants away, report. It runs on a thread."""

import math
import threading
import time
import traceback

from mqap.algorithms.harness import Harness
from mqap.algorithms.protocol import UNLIMITED, Budget, Step
from mqap.algorithms.registry import is_built_in
from mqap.instances.errors import RunError, located
from mqap.instances.problem import Problem
from mqap.islands.handles import Handle
from mqap.islands.mailbox import Mailbox
from mqap.islands.messages import Status
from mqap.islands.outbox import Outbox
from mqap.islands.plan import Assignment
from mqap.islands.reporter import Reporter

# A step pauses after this much, so that a long generation cannot delay a stop or a report.
_STEP_SECONDS = 0.25
_STEP_EVALUATIONS = 10_000_000  # where no clock may decide
_IDLE_SECONDS = 0.02


class Search:
    def __init__(
        self,
        assignment: Assignment,
        problem: Problem,
        neighbours: dict[int, Handle],
        coordinator: Handle,
    ) -> None:
        island, context = assignment.island, assignment.context
        self.run_id, self.status = assignment.run_id, Status()
        self.mailbox, self.halt = Mailbox(), threading.Event()
        self._stop, self._migration = assignment.stop, island.migration
        self._harness = Harness(island.algorithm, problem, island.params, context)
        self._is_users = not is_built_in(island.algorithm)
        self._outbox = Outbox(self.run_id, context.index, neighbours)
        self._reporter = Reporter(assignment, self._harness.archive, coordinator)
        self.status.sent = self._outbox.sent
        self._last_step, self._share_used = Step(0), 0.0
        self._departed_generation, self._departed_seconds = 0, 0.0

    def run(self) -> None:
        status = self.status
        self._started, self._cpu_started = time.monotonic(), time.thread_time()
        try:
            while True:  # one step at least, so that even the shortest run has a front
                self._turn()
                self._update_status()
                if status.limit_reached or self.halt.is_set():
                    break
                self._reporter.update(status)
            self._harness.catch_up()
            if not len(self._harness.archive) and self._is_users:
                raise RunError("its algorithm gave no allowed layout.")
            status.state = "done"
        except RunError as error:
            status.state, status.error = "failed", str(error)
        except (Exception, SystemExit) as error:
            status.state, status.error = "failed", traceback.format_exc() + located(error)
        self._update_status()
        self._reporter.finish(status)

    def _turn(self) -> None:
        idle = self._last_step.idle
        if idle:
            self.mailbox.wait(_IDLE_SECONDS)
        if (idle or self._last_step.generations) and len(self.mailbox):
            idle &= not self._take_migrants_in()
        if not idle:
            self._step()
        self._outbox.flush()
        self.status.state = (
            "idle" if self._last_step.idle and self._outbox.is_empty else "searching"
        )

    def _take_migrants_in(self) -> bool:
        status = self.status
        messages, dropped = self.mailbox.take()
        status.dropped += dropped
        for sender, migrants in messages:
            status.received[sender] += len(migrants)
            status.accepted[sender] += self._harness.receive(migrants, self._migration)
        return self._migration.accept != "none"

    def _step(self) -> None:
        status, was_idle, before = self.status, self._last_step.idle, time.thread_time()
        step = self._last_step = self._harness.step(self._budget())
        status.search_seconds += time.thread_time() - before
        status.generations += step.generations
        status.evaluations += step.evaluations
        status.proved = step.proved
        # One that a migrant did not wake stays silent, or two would answer each other for ever.
        falls_idle = step.idle and (not was_idle or step.evaluations)
        if self._outbox.has_neighbours and (falls_idle or (not step.idle and self._is_due())):
            self._outbox.post(self._harness.emigrants(self._migration), self._migration.fanout)
            self._departed_generation, self._departed_seconds = status.generations, status.seconds

    def _is_due(self) -> bool:
        status, migration = self.status, self._migration
        if self._share_used < (migration.after or 0):
            return False
        if migration.every_seconds:
            return status.seconds - self._departed_seconds >= migration.every_seconds
        return status.generations - self._departed_generation >= (migration.every or 1)

    def _budget(self) -> Budget:
        status, stop = self.status, self._stop
        left = (stop.evaluations or UNLIMITED) - status.evaluations
        if not stop.clocked:
            return Budget(min(left, _STEP_EVALUATIONS))
        seconds = min(
            _STEP_SECONDS,
            (stop.time or math.inf) - status.seconds,
            (stop.cpu_time or math.inf) - status.cpu_seconds,
        )
        return Budget(left, seconds, progress=self._share_used)

    def _update_status(self) -> None:
        status, stop = self.status, self._stop
        status.seconds = time.monotonic() - self._started
        status.cpu_seconds = time.thread_time() - self._cpu_started
        status.thinned = self._harness.thinned
        shares = stop.shares_used(
            generations=status.generations,
            evaluations=status.evaluations,
            cpu_time=status.cpu_seconds,
            time=status.seconds,
        )
        self._share_used = max(shares.values())
        status.limit_reached = next((name for name, share in shares.items() if share >= 1), None)
