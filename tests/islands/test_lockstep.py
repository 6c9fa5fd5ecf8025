import pytest

import mqap

from support.commands import refusal
from support.faults import WIDE
from support.probes import Wanderer
from support.problems import as_set, random_instance, true_front
from support.runs import solve_on

SYNC = {"mode": "sync", "every": 3}


@pytest.mark.parametrize(
    ("topology", "archive_limit"), [("complete", 100_000), ("ring", 100), ([(0, 1), (1, 2)], 100)]
)
def test_a_seed_decides_the_front_on_actors_and_on_threads(pool, topology, archive_limit):
    instance = mqap.load("KC30-3fl-1rl")
    settings = {
        "config": {"archive_limit": archive_limit},
        "islands": [{"algorithm": name} for name in ("memetic-tabu", "pasmoqap", "nsga2", "pls")],
        "topology": topology,
        "migration": SYNC,
        "generations": 20,
    }
    one, other = (
        solve_on(pool, instance, **settings),
        mqap.solve(instance, seed=1, debug=True, **settings),
    )
    assert one.front.layouts.tolist() == other.front.layouts.tolist()
    assert (one.edges, one.quality) == (other.edges, other.quality)
    assert any(edge.accepted for edge in one.edges)


def test_who_is_slow_makes_no_difference(pool):
    def front_with(pauses):
        islands = [{"algorithm": Wanderer, "params": {"pause": pause}} for pause in pauses]
        result = solve_on(pool, WIDE, islands=islands, migration=SYNC, generations=10)
        assert [edge.received for edge in result.edges] == [3, 3]
        return result.front.layouts.tolist()

    assert front_with([0, 0.02]) == front_with([0.02, 0])


def test_idle_islands_in_lockstep_end_the_run(pool):
    instance = random_instance("everything", size=7)
    result = solve_on(pool, instance, algorithm="exact", migration=SYNC, generations=10**9)
    assert (result.stopped_by, result.proved, len(result.islands)) == ("idle", True, 4)
    assert as_set(result.front.costs) == true_front(instance)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("migration: {mode: sync, every_seconds: 1}", "line 1: mode sync counts generations"),
        ("islands:\n- {migration: {mode: sync}}\n- {name: b}", "line 3: b is not in mode sync"),
    ],
)
def test_what_cannot_keep_step_is_refused(workdir, text, message):
    (workdir / "run.yaml").write_text(text)
    assert message in refusal("solve", "KC10-2fl-1rl", "--config", "run.yaml")
