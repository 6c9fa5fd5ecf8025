import numpy as np
import pytest

import mqap

from support.places import published
from support.problems import KINDS, as_set, random_instance, true_front

KC10 = {"1uni": 13, "2uni": 1, "3uni": 130, "1rl": 58, "2rl": 15, "3rl": 55, "4rl": 53, "5rl": 49}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("objectives", [1, 2, 4])
def test_it_matches_brute_force(kind, objectives):
    instance = random_instance(kind, seed=3, size=6, objectives=objectives)
    front = mqap.solve(instance, islands=1, generations=15, seed=1).front
    assert as_set(front.costs) == true_front(instance)


def test_it_matches_brute_force_with_ten_objectives():
    instance = random_instance("asymmetric", size=6, objectives=10)
    front = mqap.solve(instance, islands=1, generations=30, seed=1).front
    assert as_set(front.costs) == true_front(instance)


@pytest.mark.parametrize(("name", "points"), KC10.items())
def test_it_finds_the_whole_published_front(name, points):
    result = mqap.solve(f"KC10-2fl-{name}", islands=1, generations=60, seed=1)
    assert len(result.front) == points
    assert result.quality == pytest.approx(1, abs=1e-4)
    assert as_set(result.front.costs) == as_set(
        np.loadtxt(published(f"kc/KC10-2fl-{name}.PO"), int, ndmin=2)[:, 10:]
    )


def test_a_thinned_front_repeats_too():
    settings = {"config": {"archive_limit": 300}, "islands": 1, "generations": 40, "seed": 2}
    first, again = (mqap.solve("KC30-3fl-1rl", **settings) for _ in range(2))
    assert first.thinned
    assert 100 < len(first.front) <= 300
    assert first.front.layouts.tolist() == again.front.layouts.tolist()
