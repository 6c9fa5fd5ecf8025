import asyncio
from collections import Counter
from concurrent.futures import Future

import numpy as np

from mqap.algorithms import Archive, Context
from mqap.algorithms.evaluator import Evaluator
from mqap.algorithms.quality import Frame
from mqap.algorithms.solutions import Solutions
from mqap.islands.coordinator import Coordinator
from mqap.islands.mailbox import CAPACITY, Mailbox
from mqap.islands.messages import Report, Status
from mqap.islands.outbox import Outbox
from mqap.islands.plan import Assignment
from mqap.islands.reporter import Reporter

from support.problems import random_problem


def numbered(first, count=1):
    return Solutions(np.arange(first, first + count)[:, None], np.zeros((count, 1), np.uint16))


class SlowNeighbour:
    def __init__(self):
        self.messages, self.answer = [], Future()

    def call(self, method, run_id, sender, migrants):
        self.messages.append(migrants.costs[:, 0].tolist())
        return self.answer


def test_a_full_mailbox_drops_the_oldest_and_counts_them():
    mailbox = Mailbox()
    for sender in range(3):
        mailbox.put(sender, numbered(0, CAPACITY // 2))
    messages, dropped = mailbox.take()
    assert ([sender for sender, _ in messages], dropped) == ([1, 2], {0: CAPACITY // 2})
    assert mailbox.take() == ([], {})


def test_an_edge_has_one_message_in_flight_and_a_bounded_backlog():
    neighbour = SlowNeighbour()
    outbox = Outbox("run", 0, {1: neighbour})
    for number in range(1000):
        outbox.post(numbered(number), fanout=None)
        outbox.flush()
    assert neighbour.messages == [[0]]
    neighbour.answer.set_result(None)
    outbox.flush()
    assert neighbour.messages == [[0], list(range(800, 1000))]
    assert outbox.sent == {1: 201}


def test_with_a_fanout_the_neighbours_take_turns():
    neighbours = {index: SlowNeighbour() for index in (0, 2, 3)}
    outbox = Outbox("run", 1, neighbours)
    for number in range(3):
        outbox.post(numbered(number), fanout=1)
    outbox.flush()
    assert {index: one.messages for index, one in neighbours.items()} == {
        2: [[0]],
        3: [[1]],
        0: [[2]],
    }


def overview_after(*reports):
    async def run():
        problem, coordinator = random_problem("symmetric"), Coordinator()
        await coordinator.prepare("run", problem, 2, 100, Frame.of_problem(problem))
        for report in reports:
            await coordinator.report(report)
        return await coordinator.overview()

    return asyncio.run(run())


def test_the_coordinator_drops_stale_and_repeated_reports():
    gains = [Evaluator(random_problem("symmetric")).evaluate(np.arange(6))]
    overview = overview_after(
        Report("an earlier run", 0, 1, Status(generations=9), gains),
        Report("run", 1, 2, Status(generations=2), gains),
        Report("run", 1, 1, Status(generations=1), []),
    )
    assert [status.generations for status in overview.statuses] == [0, 2]
    assert overview.contributions == [0, 1]


def test_idle_islands_are_not_settled_while_a_migrant_travels():
    sender = Report("run", 0, 1, Status("idle", sent=Counter({1: 2})), [])
    assert not overview_after(sender, Report("run", 1, 1, Status("idle"), [])).settled
    receiver = Report("run", 1, 1, Status("idle", received=Counter({0: 2})), [])
    assert overview_after(sender, receiver).settled


def test_a_huge_front_is_sampled_while_it_grows_and_is_whole_in_the_end():
    class Listener:
        def __init__(self):
            self.reports = []

        def call(self, method, report):
            self.reports.append([cost for gains in report.gains for cost in gains.costs[:, 0]])
            answer = Future()
            answer.set_result(None)
            return answer

    archive, listener, first = Archive(random_problem("symmetric")), Listener(), np.arange(9000)
    archive.add(Solutions(np.c_[first, -first], np.tile(np.arange(6), (9000, 1))))
    reporter = Reporter(Assignment("run", None, Context(1, clocked=True), None), archive, listener)
    reporter.update(Status(seconds=1, cpu_seconds=1))
    reporter.finish(Status("done", seconds=2, cpu_seconds=2))
    sample, rest = listener.reports
    assert 100 < len(sample) < 1000
    assert set(sample + rest) == set(first)
