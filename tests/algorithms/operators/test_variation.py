import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mqap.algorithms.kernels import permutations
from mqap.algorithms.operators import crossover, mutation
from mqap.algorithms.operators import layouts as layout_operators

from support.problems import random_problem

SEEDS = st.integers(0, 10**6)


def layouts(*texts):
    return np.array([[int(digit) for digit in text] for text in texts], np.uint16)


def shuffled(count, size, rng):
    return rng.permuted(np.tile(np.arange(size, dtype=np.uint16), (count, 1)), axis=1)


def test_cycle_crossover_gives_the_children_in_the_papers_figure():
    parents = layouts("8473625190", "0123456789")
    children = crossover.recombine(parents, crossover.cycle_crossover, 1, np.random.default_rng(0))
    assert children.tolist() == layouts("8123456790", "0473625189").tolist()


@pytest.mark.parametrize(
    ("kernel", "child"),
    [
        (permutations.cross_in_order, "271345608"),
        (permutations.cross_partially_mapped, "821345607"),
    ],
)
def test_two_cut_crossovers_on_a_worked_example(kernel, child):
    children, scratch = np.zeros((1, 9), np.uint16), np.zeros((4, 9), np.int64)
    kernel(layouts("012345678"), layouts("826715403"), np.array([[3, 7]]), children, scratch)
    assert children.tolist() == layouts(child).tolist()


@pytest.mark.parametrize("name", crossover.CROSSOVERS)
@given(seed=SEEDS, size=st.integers(1, 20))
def test_children_are_layouts_and_twins_breed_true(name, seed, size):
    rng, cross = np.random.default_rng(seed), crossover.CROSSOVERS[name]
    mothers, fathers = shuffled(10, size, rng), shuffled(10, size, rng)
    assert (np.sort(cross(mothers, fathers, rng)) == np.arange(size)).all()
    assert (cross(mothers, mothers, rng) == mothers).all()


@given(seed=SEEDS)
def test_uniform_crossover_keeps_what_the_parents_share(seed):
    rng = np.random.default_rng(seed)
    mothers = shuffled(20, 30, rng)
    fathers = mutation.swap_mutation(mothers, 10, rng)
    children = crossover.uniform_crossover(mothers, fathers, rng)
    assert (children == mothers)[mothers == fathers].all()
    assert 0.3 < (children == mothers)[mothers != fathers].mean() < 0.75


def test_one_swap_moves_two_facilities():
    rng = np.random.default_rng(0)
    parents, chosen = shuffled(200, 4, rng), rng.random(200) < 0.5
    moved = (mutation.swap_mutation(parents, chosen, rng) != parents).sum(axis=1)
    assert moved.tolist() == (2 * chosen).tolist()


@given(seed=SEEDS, size=st.integers(2, 12))
def test_repair_keeps_the_rules_and_leaves_good_layouts_alone(seed, size):
    problem, rng = random_problem("everything", seed, size), np.random.default_rng(seed)
    repaired = layout_operators.repair(problem, shuffled(20, problem.size, rng), rng)
    assert (np.sort(repaired) == np.arange(problem.size)).all()
    assert problem.allowed[np.arange(problem.size), repaired].all()
    assert (layout_operators.repair(problem, repaired, rng) == repaired).all()


def test_a_row_that_is_no_layout_is_refused():
    with pytest.raises(ValueError, match="every location"):
        crossover.cycle_crossover(layouts("011"), layouts("012"))
