"""Which points to compute: a grid, or a sample from distributions."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aeroelastic.arrays import Array
from aeroelastic.case.inputs import check_number
from aeroelastic.case.schema import Case, value_of
from aeroelastic.errors import InputError
from aeroelastic.parallel import ignoring

MOST_POINTS = 2_000_000
MOST_KEYS = 30
FEWEST_SAMPLES = 8
SPEED = "speed"
_FORMS = (
    "X% (uniform about the case's value), uniform:LO:HI, normal:MEAN:SD, "
    "lognormal:MEDIAN:SIGMA or triangular:LO:PEAK:HI"
)


@dataclass(frozen=True)
class Design:
    keys: tuple[str, ...]
    axes: tuple[Array, ...]
    """Each key's values: along its own axis of a grid, or in every sample."""
    is_grid: bool

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes) if self.is_grid else (self.axes[0].size,)

    @property
    def count(self) -> int:
        return prod(self.shape)

    def values(self, indices: ArrayLike) -> Array:
        """One row of values for each point."""
        flat = np.asarray(indices, dtype=np.intp)
        places = np.unravel_index(flat, self.shape) if self.is_grid else [flat] * len(self.axes)
        return np.column_stack([axis[place] for axis, place in zip(self.axes, places, strict=True)])


def _checked_keys(given: object, name: str) -> list[str]:
    if not isinstance(given, Mapping) or not 1 <= len(given) <= MOST_KEYS:
        raise InputError(
            f"{name} must map 1 to {MOST_KEYS} keys, such as 'section.cg_offset', to their values."
        )
    keys = [str(key).lower() for key in given]
    if len(set(keys)) < len(keys):
        raise InputError(f"{name} names a key twice. Keep one.")
    return keys


def grid_design(vary: Mapping[str, ArrayLike]) -> Design:
    """The speed goes last, so that points which share a case are neighbours."""
    axes = {}
    for key, values in zip(_checked_keys(vary, "vary"), vary.values(), strict=True):
        try:
            axis = np.array(values, dtype=float) if len(values) <= MOST_POINTS else np.empty(0)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            axis = np.empty(0)
        if axis.ndim != 1 or not axis.size or not np.isfinite(axis).all() or (np.diff(axis) <= 0.0).any():
            raise InputError(f"{key}: give a list of up to {MOST_POINTS:,} finite numbers that increase.")
        axes[key] = axis
    keys = tuple(sorted(axes, key=lambda key: key == SPEED))
    design = Design(keys, tuple(axes[key] for key in keys), True)
    if design.count > MOST_POINTS:
        raise InputError(
            f"The grid has {design.count:,} points; the limit is {MOST_POINTS:,}. Use larger steps."
        )
    return design


def _distribution(case: Case, key: str, given: Any) -> Any:
    from scipy import stats

    if hasattr(given, "ppf"):
        return given
    if isinstance(given, Mapping) and isinstance(
        getattr(stats, str(given.get("name")), None), stats.rv_continuous
    ):
        return getattr(stats, given["name"])(*given["args"], **given["kwds"])
    name, *words = str(given).lower().split(":")
    try:
        numbers = [float(word) for word in words or [name.removesuffix("%").lstrip("±")]]
    except ValueError:
        numbers = []
    if not words and name.endswith("%") and numbers:
        centre = value_of(case, key)
        if not centre:
            raise InputError(f"{key}: the case gives it no value to take {given} of. Give uniform:LO:HI.")
        half = abs(centre) * numbers[0] / 100.0
        name, numbers = "uniform", [centre - half, centre + half]
    match name, numbers:
        case "uniform", [low, high] if low < high:
            return stats.uniform(low, high - low)
        case "normal", [mean, deviation] if deviation > 0.0:
            return stats.norm(mean, deviation)
        case "lognormal", [median, sigma] if median > 0.0 and sigma > 0.0:
            return stats.lognorm(sigma, scale=median)
        case "triangular", [low, peak, high] if low <= peak <= high and low < high:
            return stats.triang((peak - low) / (high - low), low, high - low)
    raise InputError(f"{key}: '{given}' is not a distribution with some width. Give {_FORMS}.")


def describe_distribution(given: Any) -> Any:
    """In a form that a summary can hold, and that `sample` accepts again."""
    if hasattr(given, "dist"):
        return {"name": given.dist.name, "args": given.args, "kwds": given.kwds}
    return given if isinstance(given, str | Mapping) else repr(given)


def sampled_design(case: Case, sample: Mapping[str, Any], samples: int, seed: int) -> Design:
    """A scrambled Sobol sequence, whose balance is best at a power of two."""
    from scipy.stats import qmc

    keys = _checked_keys(sample, "sample")
    count = int(check_number("samples", samples, FEWEST_SAMPLES, MOST_POINTS))
    engine = qmc.Sobol(len(keys), rng=int(check_number("seed", seed, 0, 2**53)))
    with ignoring("The balance properties"), np.errstate(all="ignore"):
        shares = np.clip(engine.random(count), 1e-12, 1.0 - 1e-12)
        axes = tuple(
            np.asarray(_distribution(case, key, given).ppf(column), dtype=float)
            for key, given, column in zip(keys, sample.values(), shares.T, strict=True)
        )
    for key, axis in zip(keys, axes, strict=True):
        if not np.isfinite(axis).all():
            raise InputError(f"{key}: its distribution gives values that are not finite. Check its numbers.")
    return Design(tuple(keys), axes, False)
