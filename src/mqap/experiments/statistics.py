"""Tests on samples of an indicator. All are two-sided, and none gives NaN for equal samples."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from mqap.indicators.measures import rounded
from mqap.instances.arrays import Floats

_MOST_EXACT = 50  # values in a sample
_MOST_COUNTING = 50_000_000  # additions: enough for any 50 against 50


class Friedman(NamedTuple):
    """Rank 1 goes to the lowest value. The test needs three columns and two rows."""

    mean_ranks: list[float]
    p: float | None


def rank_sum(first: ArrayLike, second: ArrayLike) -> float:
    """The p-value of the Wilcoxon-Mann-Whitney test, for independent samples.

    SciPy's own choice would approximate from 9 values on, and with any tie: it calls three equal
    values against three others significant. Its exact method ignores ties.
    """
    ours, theirs = _ranks(first, second)
    n, m, distinct = len(ours), len(theirs), len({*ours, *theirs})
    if not (n and m) or distinct == 1:
        return 1.0
    if distinct == n + m and max(n, m) <= _MOST_EXACT:
        return float(stats.mannwhitneyu(ours, theirs, method="exact").pvalue)
    if (counted := _counted_rank_sum(ours, theirs)) is not None:
        return counted
    p = stats.mannwhitneyu(ours, theirs, method="asymptotic").pvalue
    return max(float(p), least_rank_sum(n, m))


def signed_rank(first: ArrayLike, second: ArrayLike) -> float:
    """The p-value of Wilcoxon's test, for paired samples. Equal pairs are left out."""
    signed = signed_ranks(first, second)
    ranks = np.abs(signed)
    if not len(ranks):
        return 1.0
    if len(set(ranks)) == len(ranks) <= _MOST_EXACT:
        return float(stats.wilcoxon(signed, method="exact").pvalue)
    if len(ranks) <= _MOST_EXACT:
        return _counted_signed_rank(signed)
    p = stats.wilcoxon(signed, method="asymptotic", correction=True).pvalue
    return max(float(p), least_signed_rank(len(ranks)))


def signed_ranks(first: ArrayLike, second: ArrayLike) -> Floats:
    """Of the differences that are not 0; positive where `first` is higher."""
    ours, theirs = np.asarray(first, np.float64), np.asarray(second, np.float64)
    differences = ours[ours != theirs] - theirs[ours != theirs]
    ranks: Floats = stats.rankdata([rounded(abs(one)) for one in differences])
    return np.where(differences > 0, ranks, -ranks)


def holm(p_values: Sequence[float], family: int = 0) -> list[float]:
    """Adjusted p-values. Members of a larger `family` that were not tested count as 1."""
    order = np.argsort(p_values, kind="stable")
    factors = max(family, len(order)) - np.arange(len(order))
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * factors)
    return [min(1.0, float(p)) for p in adjusted]


def a12(first: ArrayLike, second: ArrayLike) -> float:
    """Vargha and Delaney's effect size: the chance that `first` is higher, ties counting half."""
    ours, theirs = _ranks(first, second)
    n, m = len(ours), len(theirs)
    return (sum(ours) - n * (n + 1) / 2) / (n * m) if n and m else math.nan


def friedman(table: ArrayLike) -> Friedman:
    """Of (instances, setups)."""
    ranks: Floats = stats.rankdata(table, axis=1)
    rows, columns = ranks.shape
    p = None
    if columns >= 3 and rows >= 2:
        all_tied = (ranks == ranks[0, 0]).all()
        p = 1.0 if all_tied else float(stats.friedmanchisquare(*ranks.T).pvalue)
        # The chi-squared approximation can fall below the chance that all rows agree.
        orders = list(map(_log_orders, ranks))
        p = max(p, math.exp(max(orders) - sum(orders)))
    return Friedman(ranks.mean(axis=0).tolist(), p)


def least_rank_sum(n: int, m: int) -> float:
    """The lowest p-value that samples of these sizes can give."""
    return min(1.0, 2 / math.comb(n + m, n))


def least_signed_rank(pairs: int) -> float:
    return min(1.0, 2.0 ** (1 - pairs))


def pairs_tested(setups: int, has_baseline: bool) -> int:
    return max(1, setups - 1 if has_baseline else math.comb(setups, 2))


def trials_needed(alpha: float, family: int) -> int:
    """The fewest trials of each setup with which one of `family` tests can be significant."""
    return next(n for n in count(1) if least_rank_sum(n, n) * family <= alpha)


def instances_needed(alpha: float, family: int) -> int:
    return next(n for n in count(1) if least_signed_rank(n) * family <= alpha)


def _ranks(first: ArrayLike, second: ArrayLike) -> tuple[tuple[float, ...], tuple[float, ...]]:
    ours, theirs = np.asarray(first, np.float64), np.asarray(second, np.float64)
    ranks = stats.rankdata(np.concatenate([ours, theirs])).tolist()
    return tuple(sorted(ranks[: len(ours)])), tuple(sorted(ranks[len(ours) :]))


@lru_cache(maxsize=4096)
def _counted_rank_sum(ours: tuple[float, ...], theirs: tuple[float, ...]) -> float | None:
    """Over every way to deal the ranks out. None if that would take long.

    Ranks are doubled to be whole, and counted from the commonest, which then adds nothing to a
    sum. So a large sample that is nearly all ties, where the normal curve fits worst, is quick.
    """
    ranks = np.rint(2 * np.array(ours + theirs)).astype(np.int64)
    ranks -= stats.mode(ranks).mode
    others = ranks[ranks != 0]
    most, lowest, width = min(len(ours), len(others)), others[others < 0].sum(), abs(others).sum()
    if len(others) * most * width > _MOST_COUNTING:
        return None
    ways = np.zeros((most + 1, width + 1))  # by how many of the others are ours, and their sum
    ways[0, -lowest] = 1
    for rank in others:
        ways[1:] += np.roll(ways[:-1], rank, axis=1)
    chances = stats.hypergeom.pmf(range(most + 1), len(ranks), len(others), len(ours))
    return _two_sided((chances / ways.sum(axis=1)) @ ways, ranks[: len(ours)].sum() - lowest)


def _counted_signed_rank(signed: Floats) -> float:
    """Over every choice of signs."""
    doubled = np.rint(2 * abs(signed)).astype(np.int64)
    chances = np.zeros(doubled.sum() + 1)
    chances[0] = 1
    for rank in doubled:
        chances = (chances + np.roll(chances, rank)) / 2
    return _two_sided(chances, doubled[signed > 0].sum())


def _two_sided(chances: Floats, observed: int) -> float:
    return min(1.0, 2 * float(min(chances[: observed + 1].sum(), chances[observed:].sum())))


def _log_orders(ranks: Floats) -> float:
    """The logarithm of how many different orders these ranks have."""
    ties = np.unique(ranks, return_counts=True)[1]
    return math.lgamma(len(ranks) + 1) - sum(math.lgamma(count + 1) for count in ties)
