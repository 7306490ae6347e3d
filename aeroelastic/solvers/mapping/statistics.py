"""What a sample says about the flutter speed."""

from typing import Any

import numpy as np

from aeroelastic.arrays import Array

PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
DEGREE = 3


def percentiles(speeds: Array) -> dict[str, float | None]:
    """Infinity stands for no flutter below the ceiling. It counts as high, and a percentile in it is None."""
    values = (
        np.percentile(speeds, PERCENTILES, method="inverted_cdf")
        if speeds.size
        else [np.inf] * len(PERCENTILES)
    )
    return {
        str(level): float(value) if value < np.inf else None
        for level, value in zip(PERCENTILES, values, strict=True)
    }


def importance(keys: tuple[str, ...], inputs: Array, speeds: Array) -> tuple[dict[str, Any], ...]:
    """For each key, its rank correlation and the share of the variance that it explains alone.

    The shares come from a sum of cubics, one in each key. They estimate first-order Sobol indices, and add up
    to less than one where keys act together. If some samples do not flutter, ranks stand in for the speeds.
    """
    from scipy import stats

    if speeds.size < 2 * (DEGREE * len(keys) + 1) or not (speeds != speeds[0]).any():
        return ()
    ranks = stats.rankdata(speeds)
    output = speeds if np.isfinite(speeds).all() else ranks
    standard = (inputs - inputs.mean(axis=0)) / inputs.std(axis=0)
    terms = standard[:, :, None] ** np.arange(1, DEGREE + 1)
    terms -= terms.mean(axis=0)
    weights = np.linalg.lstsq(terms.reshape(speeds.size, -1), output - output.mean())[0].reshape(
        len(keys), DEGREE
    )
    shares = (terms * weights).sum(axis=2).var(axis=0) / output.var()
    rows = [
        {
            "key": key,
            "variance_share": float(share),
            "rank_correlation": float(stats.spearmanr(column, ranks).statistic),
        }
        for key, share, column in zip(keys, shares, inputs.T, strict=True)
    ]
    return tuple(rows[index] for index in np.argsort(-shares, kind="stable"))
