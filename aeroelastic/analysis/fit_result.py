"""What `fit` returns."""

from dataclasses import asdict, dataclass, field
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.analysis.result import Result
from aeroelastic.arrays import Array
from aeroelastic.case.inputs import STILL_AIR_MACH
from aeroelastic.files.airfoil_writer import write_airfoil
from aeroelastic.files.measurements import Measurement
from aeroelastic.files.output import Columns, PathLike
from aeroelastic.files.polars import Polar
from aeroelastic.solvers.fitting.attached import signed_degrees
from aeroelastic.solvers.fitting.bench import model_for
from aeroelastic.solvers.fitting.row import DEFAULT, keys_used_by
from aeroelastic.solvers.prescribed.response import Response, steady_loads

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_POLARS_DRAWN = 4
DRAWN_DEG: Array = np.linspace(-30.0, 30.0, 241)


@dataclass(frozen=True, kw_only=True)
class PolarFit:
    """One row of the airfoil's table."""

    mach: float
    constants: dict[str, float]
    origins: dict[str, str]
    """Where each constant came from: `polar`, `file` (stated in it), `loops` or `default`."""
    lift_rms: float | None
    """Of the model's steady curve from the polar, within ±30°. None for a row added for the loops' sake."""
    moment_rms: float | None
    _polar: Polar | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class LoopErrors:
    """RMS errors before calibration, after it, and after a calibration that left the loop out."""

    file: str | None
    """None for the mean over all loops."""
    uncalibrated_lift_rms: float | None
    uncalibrated_moment_rms: float | None
    lift_rms: float | None
    moment_rms: float | None
    left_out_lift_rms: float | None
    left_out_moment_rms: float | None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FitResult(Result):
    """The `airfoil`, where its constants came from, and how well it matches what it was given."""

    _analysis = "fit"

    airfoil: Airfoil
    table: tuple[PolarFit, ...]
    loops: tuple[LoopErrors, ...] = ()
    errors: LoopErrors | None = None
    """The means over `loops`."""
    _cycles: tuple[tuple[Measurement, Response], ...] = ()
    """Each loop, and its prediction by the calibration that left it out."""

    @property
    def defaults(self) -> tuple[str, ...]:
        """The constants of the airfoil's model that are only defaults, in any row."""
        keys = keys_used_by(self.airfoil.model)
        return tuple(key for key in keys if any(row.origins[key] == DEFAULT for row in self.table))

    @property
    def aero(self) -> str:
        """The model that the airfoil was fitted for."""
        return self.airfoil.model

    def to_toml(self, path: PathLike) -> None:
        """Write the airfoil file, which a case can name."""
        write_airfoil(path, self.airfoil, [row.origins for row in self.table], self._headline())

    def _summary(self) -> dict[str, Any]:
        public = ("mach", "constants", "origins", "lift_rms", "moment_rms")
        return {
            "airfoil": self.airfoil.name,
            "aero": self.airfoil.model,
            "table": [{name: getattr(row, name) for name in public} for row in self.table],
            "defaults": list(self.defaults),
            "errors": self.errors and {k: v for k, v in asdict(self.errors).items() if k != "file"},
            "loops": [asdict(loop) for loop in self.loops],
        }

    def _columns(self) -> Columns:
        keys = self.table[0].constants
        return {"mach": [row.mach for row in self.table]} | {
            key: [row.constants[key] for row in self.table] for key in keys
        }

    def _headline(self) -> str:
        fitted = [row for row in self.table if row.lift_rms is not None]
        moments = [row.moment_rms for row in fitted if row.moment_rms is not None]
        steady = _pair(max(row.lift_rms or 0.0 for row in fitted), max(moments, default=None))
        worst = " at worst" if len(fitted) > 1 else ""
        lines = [f"{self.airfoil.name}, for {self.airfoil.model}. RMS error on the polar{worst}: {steady}."]
        if errors := self.errors:
            count = f"{len(self.loops)} loop{'s' * (len(self.loops) > 1)}"
            before = _pair(errors.uncalibrated_lift_rms, errors.uncalibrated_moment_rms)
            after = _pair(errors.lift_rms, errors.moment_rms)
            lines += [f"On {count}, before calibration: {before}; after: {after}."]
            if left_out := _pair(errors.left_out_lift_rms, errors.left_out_moment_rms):
                lines += [f"On loops left out, which is the error to expect: {left_out}."]
        return "\n".join([*lines, self._default_note(110)])

    def _default_note(self, width: int) -> str:
        if not self.defaults:
            return "No constant of this model is a default."
        return fill(f"Only defaults: {', '.join(self.defaults)}.", width)

    def _figure(self) -> "Figure":
        from aeroelastic.plots.fit import LoopDrawing, PolarDrawing, draw_fit

        rows = [(row.mach, row._polar) for row in self.table if row._polar]
        shown = np.unique(np.linspace(0, len(rows) - 1, MOST_POLARS_DRAWN).round().astype(int))
        polars = []
        for mach, polar in (rows[index] for index in shown):
            curve = steady_curve(self.airfoil, mach, np.radians(DRAWN_DEG))
            model = {name: curve.load(name) for name in ("cl", "cd", "cm", "separation")}
            given = {
                name: values for name in ("cl", "cd", "cm") if (values := getattr(polar, name)) is not None
            }
            given["alpha_deg"] = signed_degrees(polar.alpha)
            polars.append(PolarDrawing(f"Mach {mach:g}", given, model | {"alpha_deg": DRAWN_DEG}))
        loops = []
        ranked = np.argsort(
            [loop.left_out_lift_rms or loop.left_out_moment_rms or 0.0 for loop in self.loops]
        )
        picks = {"Worst": ranked[-1], "Typical": ranked[(len(ranked) - 1) // 2]} if self.loops else {}
        for word, index in reversed(picks.items()):
            loop, cycle = self._cycles[index]
            model = {name: cycle.load(name) for name in (loop.lift_name, "cm")}
            model["alpha_deg"] = np.degrees(loop.mean + loop.amplitude * np.sin(cycle.at))
            label = f"{word} loop left out" if len(self.loops) > 1 else "Calibrated"
            given = loop.loads | {"alpha_deg": np.degrees(loop.alpha)}
            loops.append(LoopDrawing(f"{label}: {loop.path.name}", loop.lift_name, given, model))
        title = f"{self.airfoil.name}, fitted for {self.airfoil.model}"
        return draw_fit(title, polars, loops[: len(self.loops)], self._default_note(130))


def steady_curve(airfoil: Airfoil, mach: float, alpha: Array) -> Response:
    """The steady loads of the airfoil's own model."""
    model = model_for(airfoil.model, airfoil)
    return steady_loads(model, max(mach, STILL_AIR_MACH) * model.setting.speed_of_sound, alpha)


def _pair(lift: float | None, moment: float | None) -> str:
    named = (("lift", lift, 3), ("moment", moment, 4))
    return ", ".join(f"{name} {value:.{digits}f}" for name, value, digits in named if value is not None)
