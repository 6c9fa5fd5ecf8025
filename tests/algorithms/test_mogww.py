import numpy as np
import pytest

from mqap.algorithms import Budget
from mqap.algorithms.operators.fitness import dominators

from support.problems import as_set, neighbours_of, problem_costs, random_problem
from support.runs import new_search, run_until_idle

PROBLEM = random_problem("asymmetric", size=14)


def acceptable_neighbours(search):
    """Those that no member dominates, and that dominate a member."""
    members = search.population
    around = np.vstack([neighbours_of(PROBLEM, layout) for layout in members.layouts])
    costs = search.evaluator.evaluate(around).costs
    return int(
        ((dominators(costs, members.costs) == 0) & (dominators(-costs, -members.costs) > 0)).sum()
    )


def test_a_stage_keeps_the_front_and_walks_copies_of_it_under_its_threshold():
    search = new_search("mogww", PROBLEM, population=30, walk=3)
    search.step(Budget())
    winners = search.front()
    assert search.step(Budget()).evaluations == (30 - len(winners)) * 3
    stage = search.population
    assert len(stage) == 30
    assert as_set(winners.layouts) < as_set(stage.layouts)
    assert not dominators(stage.costs, winners.costs).any()
    assert (stage.layouts[:, None] != winners.layouts).sum(axis=2).min(axis=1).max() <= 2 * 3
    assert stage.costs.tolist() == problem_costs(PROBLEM, stage.layouts)


@pytest.mark.parametrize(
    ("name", "one_front", "locally_optimal"),
    [("mogww", True, False), ("mpls", False, True), ("hymogww", True, True)],
)
def test_where_each_comes_to_rest(name, one_front, locally_optimal):
    ends = []
    for seed in range(4):
        search = new_search(name, PROBLEM, seed)
        run_until_idle(search)
        assert len(search.population) == PROBLEM.size
        ends.append((not search.losers().any(), not acceptable_neighbours(search)))
    assert np.all(ends, axis=0).tolist() == [one_front, locally_optimal]


def test_the_hybrid_searches_even_if_it_starts_as_one_front():
    problem = random_problem("symmetric", size=12, objectives=10)
    mogww, hybrid = (new_search(name, problem, population=2) for name in ("mogww", "hymogww"))
    assert run_until_idle(mogww) == 2
    assert run_until_idle(hybrid) > 2 * problem.swaps
