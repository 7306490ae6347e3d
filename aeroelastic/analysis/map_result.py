"""The result of `map`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from aeroelastic.analysis.result import Result
from aeroelastic.arrays import Array
from aeroelastic.files.output import PathLike, replacing, to_json
from aeroelastic.files.units import labelled, unit_of
from aeroelastic.solvers.mapping.design import SPEED, Design
from aeroelastic.solvers.mapping.table import PointTable
from aeroelastic.version import FORMAT_VERSION, __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MapResult(Result):
    """A grid or a sample of results. The statistics are a sample's, and leave out the points that failed."""

    _analysis = "map"

    aero: str
    solve_seconds: float
    checkpoint: Path | None = None
    percentiles: dict[str, float | None] | None = None
    """Of the flutter speed, by level: "5", "50", "95" and others."""
    probability_below: float | None = None
    """The share of samples that flutter below the speed `below`."""
    importance: tuple[dict[str, Any], ...] = ()
    _design: Design
    _table: PointTable

    @property
    def points(self) -> list[dict[str, Any]]:
        """For each point, the varied keys, the results, and the `error` if it failed."""
        columns = self._columns()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _columns(self) -> dict[str, list[Any]]:
        done = np.flatnonzero(self._table.done)
        columns = dict(zip(self._design.keys, self._design.values(done).T.tolist(), strict=True))
        columns |= {
            name: np.ma.masked_invalid(each[done]).tolist() for name, each in self._table.numbers.items()
        }
        return columns | {name: each[done].tolist() for name, each in self._table.words.items()}

    def _summary(self) -> dict[str, Any]:
        keys = ("aero", "solve_seconds", "percentiles", "probability_below", "importance", "points")
        return {key: getattr(self, key) for key in keys}

    def _headline(self) -> str:
        speeds = self._table.numbers["flutter_speed"]
        words = f"{self.aero}: {self._table.done.sum()} {'points' if self._design.is_grid else 'samples'}"
        if self.percentiles:
            low, middle, high = (
                f"{self.percentiles[level]:.4g}" if self.percentiles[level] else "none"
                for level in ("5", "50", "95")
            )
            words += f"; median flutter speed {middle} m/s, 90 % from {low} to {high}"
        elif np.isfinite(speeds).any():
            words += f"; flutter from {np.nanmin(speeds):.5g} to {np.nanmax(speeds):.5g} m/s"
        if self.probability_below is not None:
            words += f"; {100.0 * self.probability_below:.3g} % below {self.settings['below']:g} m/s"
        return words

    def to_xarray(self) -> "Dataset":
        """With a dimension for each varied key, or one named `sample`. NaN marks what is missing."""
        from xarray import Dataset

        design, table = self._design, self._table
        dims = design.keys if design.is_grid else ("sample",)
        coords = {
            key: (key if design.is_grid else "sample", axis, {"units": unit_of(key)})
            for key, axis in zip(design.keys, design.axes, strict=True)
        }
        variables: dict[str, Any] = {
            name: (dims, values.reshape(design.shape).copy(), {"units": unit_of(name)})
            for name, values in table.numbers.items()
        }
        for name, words in table.words.items():
            variables[name] = (dims, np.where(words.astype(bool), words, "").reshape(design.shape))
        attrs = {"format_version": FORMAT_VERSION, "version": __version__, "aero": self.aero}
        return Dataset(
            variables, coords, attrs | {"case": to_json(self.case.to_dict() if self.case else None)}
        )

    def to_netcdf(self, path: PathLike) -> None:
        with replacing(path) as scratch:
            self.to_xarray().to_netcdf(scratch, engine="scipy")

    def save(self, folder: PathLike) -> list[Path]:
        """Also writes NetCDF."""
        paths = [*super().save(folder), Path(folder) / "map.nc"]
        self.to_netcdf(paths[-1])
        return paths

    def _figure(self) -> "Figure":
        from aeroelastic.plots.maps import draw_contours, draw_curves, draw_sample

        design, numbers, title = self._design, self._table.numbers, f"{self._title}\n{self._headline()}"
        if not design.is_grid:
            shares = {row["key"]: 100.0 * row["variance_share"] for row in self.importance}
            return draw_sample(
                numbers["flutter_speed"][self._table.done & ~self._table.failed],
                shares,
                self.settings["below"],
                title,
            )

        # Keys past the first two that vary are held at their middle values.
        varying = [axis for axis, size in enumerate(design.shape) if size > 1] or [0]
        shown = [varying[0], varying[-1]] if len(varying) > 2 and design.keys[-1] == SPEED else varying[:2]
        cut = tuple(slice(None) if axis in shown else size // 2 for axis, size in enumerate(design.shape))
        held = [
            f"{design.keys[axis]} = {design.axes[axis][design.shape[axis] // 2]:g}"
            for axis in varying
            if axis not in shown
        ]
        title += f"\nat {', '.join(held)}" if held else ""
        axes = {labelled(design.keys[axis]): design.axes[axis] for axis in shown}
        fields: dict[str, Array] = {
            name: values.reshape(design.shape)[cut] for name, values in numbers.items()
        }
        words = self._table.words
        motion = (
            np.where(self._table.failed, "failed", words.get("motion", ""))
            .reshape(design.shape)[cut]
            .astype(str)
        )
        against_speed = design.keys[shown[-1]] == SPEED
        return (draw_curves if len(shown) == 1 else draw_contours)(axes, fields, motion, against_speed, title)
