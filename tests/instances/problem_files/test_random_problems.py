"""Every feature at once, against brute force from the definitions."""

import sys

import numpy as np
import pytest

import mqap
from mqap.algorithms import registry

from support.places import ROOT
from support.planners import Plan, by_name, check_read_right, write_files
from support.problems import nondominated

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", range(25))
def test_the_default_algorithm_finds_the_true_front(tmp_path, seed):
    plan = Plan(seed)
    instance = mqap.load(write_files(plan, tmp_path, seed))
    signs = np.where(instance.maximize, -1, 1)
    costs = np.array([plan.costs(one) for one in plan.layouts() if plan.keeps_rules(one)])
    front = mqap.solve(instance, islands=1, evaluations=50_000, seed=seed).front
    true = np.array(sorted(nondominated((costs * signs).round(6))))
    assert np.array(sorted((front.costs * signs).round(6).tolist())) == pytest.approx(true)


@pytest.mark.parametrize("name", registry.BUILT_IN)
def test_no_algorithm_breaks_a_rule(tmp_path, name):
    plans = (plan for plan in map(Plan, range(100)) if len(plan.rules) == 3)
    for seed, plan in zip(range(2), plans, strict=False):
        instance = mqap.load(write_files(plan, tmp_path, seed, tidy=True))
        front = mqap.solve(instance, algorithm=name, islands=1, generations=3, seed=seed).front
        assert len(front)
        for costs, layout in zip(front.costs, front.layouts, strict=True):
            assert plan.keeps_rules(named := by_name(plan, instance, layout))
            assert costs == pytest.approx(plan.costs(named))


def test_untidy_files_mean_what_tidy_ones_do(tmp_path):
    for seed in range(100, 160):
        plan = Plan(seed)
        check_read_right(plan, mqap.load(write_files(plan, tmp_path, seed)))


def test_damaged_files_give_a_result_or_a_message(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(ROOT), *sys.path])
    from benchmarks.fuzz_readers import fuzz

    outcomes = fuzz(range(12), tmp_path)
    assert set(outcomes) == {"read", "refused"}
    assert min(outcomes.values()) > 30


def test_the_office_is_searched_with_its_pins_and_beats_today():
    office = mqap.load(ROOT / "examples" / "office")
    assert str(office) == "office: 80 facilities in 100 locations, 3 objectives"
    assert (office.allowed.sum(axis=1) == 1).sum() == 5
    front = mqap.solve(office, islands=1, evaluations=20_000_000, seed=1).front
    assert office.allowed[np.arange(80), front.layouts].all()
    assert (front.costs[:, :2] < 0.9 * office.evaluate(office.current)[:2]).all(axis=1).any()
