import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mqap import InputError, pick

from support.results import made_up_front, office, result_of

BENT = [[0, 1000], [1, 500], [2, 200], [5, 100], [10, 0]]


def run_with(costs, **options):
    instance = office(len(costs[0]) if costs else 2, n=4, **options)
    return result_of(instance, made_up_front(instance, costs))


def rows(costs, **arguments):
    return [choice.row for choice in pick(run_with(costs), **arguments)]


def test_the_knee_is_at_the_bend_with_its_names_and_moves():
    (choice,) = pick(run_with(BENT, current=[2, 3, 1, 0]))
    assert (choice.row, choice.costs) == (2, {"trips 1": 2, "trips 2": 200})
    assert choice.locations == {"Team 1": "R3", "Team 2": "R4", "Team 3": "R1", "Team 4": "R2"}
    assert choice.moves == {"Team 3": ("R2", "R1"), "Team 4": ("R1", "R2")}
    assert pick(run_with(BENT, current=None))[0].moves == {}


def test_a_front_that_bulges_outward_still_gives_a_compromise():
    assert rows([[0, 10], [6, 6], [10, 0]]) == [1]


def test_weights_rank_scaled_costs_and_others_break_ties():
    assert rows(BENT, weights={"trips 1": 1, "trips 2": 4}, top=3) == [3, 2, 4]
    assert rows(BENT, weights={" TRIPS 2": 1}) == [4]
    assert rows([[0, 0, 9], [0, 3, 3], [0, 9, 0], [5, 1, 1]], weights={"trips 1": 1}) == [1]


def test_top_spreads_out_and_never_repeats():
    assert rows(BENT, top=4) == [2, 0, 4, 1]
    assert sorted(rows(BENT, top=99)) == [0, 1, 2, 3, 4]
    assert rows([[7]], top=2) == rows([[3, 3]]) == [0]


def test_a_limit_is_the_most_or_for_a_maximised_objective_the_least():
    assert rows(BENT, limit={"trips 1": 1}) == [1]
    gains = run_with([[first, 1000 - second] for first, second in BENT], maximize=[False, True])
    assert pick(gains)[0].row == 2
    assert pick(gains, limit={"trips 2": 900})[0].row == 3
    with pytest.raises(InputError, match=r"trips 2 at least 1001\. The nearest has 1000"):
        pick(gains, limit={"trips 2": 1001})


@given(
    costs=st.lists(st.tuples(*[st.integers(-50, 50)] * 3), min_size=1, max_size=12, unique=True),
    maximize=st.tuples(*[st.booleans()] * 3),
    weights=st.tuples(st.integers(1, 5), st.integers(0, 5), st.integers(0, 5)),
)
def test_choices_match_the_definitions_in_exact_arithmetic(costs, maximize, weights):
    columns = list(zip(*costs, strict=True))
    ends = [sorted((min(c), max(c)), reverse=up) for c, up in zip(columns, maximize, strict=True)]
    scaled = [
        [Fraction(x - best, worst - best or 1) for x, (best, worst) in zip(row, ends, strict=True)]
        for row in costs
    ]
    squares = [sum(x * x for x in row) for row in scaled]
    sums = [sum(map(math.prod, zip(row, weights, strict=True))) for row in scaled]
    result = run_with(costs, maximize=maximize)
    (knee,) = pick(result)
    assert knee.row == squares.index(min(squares))
    named = dict(zip(result.instance.objectives, weights, strict=True))
    assert sums[pick(result, weights=named)[0].row] == min(sums)
    assert pick(result, limit={"trips 1": knee.costs["trips 1"]}) == [knee]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weights": {"trip 1": 1}}, "Did you mean 'trips 1'"),
        ({"weights": {"trips 1": -1}}, "Give 0 or more"),
        ({"weights": {"trips 1": 0}}, "at least one must be above 0"),
        ({"weights": [1, 2]}, "a number for each name"),
        ({"weights": {"trips 1": 1, "Trips 1": 2}}, "given twice"),
        ({"limit": {"trips 1": math.nan}}, "finite number"),
        ({"limit": {"trips 1": "3"}}, "finite number"),
        ({"limit": {"trips 1": 1, "trips 2": 9}}, "with trips 1 at most 1. The nearest has 500"),
        ({"top": 0}, "a whole number from 1"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        rows(BENT, **arguments)


def test_an_empty_front_is_refused():
    with pytest.raises(InputError, match="found no layout"):
        rows([])
