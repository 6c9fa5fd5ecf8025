import csv
import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from scipy.stats import fisher_exact, rankdata

from mqap.experiments import statistics

from support.places import published

ISLANDS = (5, 8, 11, 16, 21)
samples = st.lists(st.integers(0, 9), min_size=1, max_size=6)


@pytest.fixture
def table_ii():
    columns = {}
    with published("../papers/tables/pasmoqap_table2.csv").open() as file:
        for _, algorithm, islands, value in list(csv.reader(file))[1:]:
            columns.setdefault((algorithm, int(islands)), []).append(float(value))
    return {count: (columns["pasmoqap", count], columns["nsga2", count]) for count in ISLANDS}


def test_pasmoqaps_table_gives_its_published_p_value(table_ii):
    p = {count: statistics.rank_sum(*pair) for count, pair in table_ii.items()}
    assert round(p[11], 4) == 0.0074
    assert [count for count in ISLANDS if p[count] < 0.05] == [11]
    assert all(statistics.signed_rank(*pair) < 0.03 for pair in table_ii.values())


def two_sided(observed, possible):
    possible = np.array(possible)
    return min(1, 2 * min((possible <= observed).mean(), (possible >= observed).mean()))


@given(samples, samples)
def test_rank_sum_and_its_effect_size_agree_with_counting(a, b):
    ranks = rankdata(a + b)
    sums = list(map(sum, itertools.combinations(ranks, len(a))))
    assert statistics.rank_sum(a, b) == approx(two_sided(ranks[: len(a)].sum(), sums))
    assert statistics.rank_sum(a, b) >= statistics.least_rank_sum(len(a), len(b)) - 1e-12
    assert statistics.a12(a, b) == approx(np.mean([(x > y) + (x == y) / 2 for x in a for y in b]))


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=8))
def test_signed_rank_agrees_with_counting_whatever_the_rounding(pairs):
    differences = np.array([a - b for a, b in pairs if a != b])
    ranks = rankdata(abs(differences))
    sums = [ranks @ signs for signs in itertools.product((-1, 1), repeat=len(ranks))]
    expected = two_sided(ranks @ np.sign(differences), sums)
    assert statistics.signed_rank(*np.transpose(pairs) / 10) == approx(expected)


def test_ties_do_not_make_three_trials_enough():
    assert statistics.rank_sum([1, 1, 1], [0, 0, 0]) == approx(0.1)
    assert [statistics.trials_needed(0.05, family) for family in (1, 3, 45)] == [4, 5, 7]
    assert statistics.instances_needed(0.05, 1) == 6


@pytest.mark.parametrize(("trials", "misses"), [(9, 4), (30, 4), (50, 25), (2500, 4), (2500, 15)])
def test_hits_and_misses_give_fishers_exact_p_value(trials, misses):
    expected = fisher_exact([[trials, 0], [trials - misses, misses]]).pvalue
    sometimes = [1] * misses + [0] * (trials - misses)
    assert statistics.rank_sum([0] * trials, sometimes) == approx(expected)


def test_equal_differences_give_the_sign_test():
    assert statistics.signed_rank([1] * 14 + [-1] * 6, [0] * 20) == approx(0.11531830)


def test_large_samples_with_ties_or_infinities():
    assert statistics.rank_sum([1] * 30, [1] * 30) == 1
    assert statistics.signed_rank([math.inf] * 30, [math.inf] * 30) == 1
    assert statistics.rank_sum([1] * 30, [math.inf] * 30) < 1e-10
    assert statistics.signed_rank([1] * 30, [math.inf] * 30) < 1e-6
    assert statistics.rank_sum(range(2500), range(1, 2501)) > 0.9


def test_holm():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == approx([0.03, 0.06, 0.06, 0.02])
    assert statistics.holm([0.5, 0.01], family=10) == approx([1, 0.1])
    assert statistics.holm([]) == []


def test_friedman():
    # Rank sums 5, 7 and 12 give a statistic of 6.5, with two degrees of freedom.
    ranks, p = statistics.friedman([[1, 2, 3], [10, 20, 30], [5, 6, 9], [2, 1, 7]])
    assert (ranks, p) == ([1.25, 1.75, 3], approx(math.exp(-6.5 / 2)))
    assert statistics.friedman([[1, 1, 1], [2, 2, 2]]) == ([2, 2, 2], 1)
    assert statistics.friedman([[1, 1, 2]] * 3).p == approx(1 / 9)
    assert statistics.friedman([[1, 2], [1, 3]]) == ([1, 2], None)
