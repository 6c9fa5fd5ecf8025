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
_MOST_ARRANGEMENTS = 13_000  # 8 against 8, or 13 pairs


class Friedman(NamedTuple):
    """Rank 1 goes to the lowest value. The test needs three columns and two rows."""

    mean_ranks: list[float]
    p: float | None


def rank_sum(first: ArrayLike, second: ArrayLike) -> float:
    """The p-value of the Wilcoxon-Mann-Whitney test, for independent samples.

    SciPy's own choice would approximate from 9 values on, and with any tie: it calls three equal
    values against three others significant.
    """
    ours, theirs = _ranks(first, second)
    n, m, distinct = len(ours), len(theirs), len({*ours, *theirs})
    if not (n and m) or distinct == 1:
        return 1.0
    if distinct == n + m and max(n, m) <= _MOST_EXACT:
        return float(stats.mannwhitneyu(ours, theirs, method="exact").pvalue)
    if math.comb(n + m, n) <= _MOST_ARRANGEMENTS:
        return _permuted_rank_sum(ours, theirs)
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
    if 2 ** len(ranks) <= _MOST_ARRANGEMENTS:
        flips = stats.permutation_test(
            (signed,), np.sum, permutation_type="samples", n_resamples=np.inf, vectorized=True
        )
        return float(flips.pvalue)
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
        p = max(p, math.exp((1 - rows) * math.lgamma(columns + 1)))
    return Friedman(ranks.mean(axis=0).tolist(), p)


def least_rank_sum(n: int, m: int) -> float:
    """The lowest p-value that samples of these sizes can give."""
    return min(1.0, 2 / math.comb(n + m, n))


def least_signed_rank(pairs: int) -> float:
    return min(1.0, 2.0 ** (1 - pairs))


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
def _permuted_rank_sum(ours: tuple[float, ...], theirs: tuple[float, ...]) -> float:
    if min(len(ours), len(theirs)) == 1:  # SciPy wants two values in each sample
        (lone,), ranks = min(ours, theirs, key=len), np.array(ours + theirs)
        return min(1.0, 2 * float(min((ranks <= lone).mean(), (ranks >= lone).mean())))
    test = stats.permutation_test(
        (ours, theirs), lambda x, _, axis: x.sum(axis=axis), n_resamples=np.inf, vectorized=True
    )
    return float(test.pvalue)
