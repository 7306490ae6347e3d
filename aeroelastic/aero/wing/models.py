"""A section's model on a lifting surface, in time and in harmonic motion."""

from functools import lru_cache, partial
from math import atanh
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.interpolate import CubicSpline

from aeroelastic.aero.air_kernel import AirEquations
from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.deficiency import Theodorsen
from aeroelastic.aero.edwards import Edwards, EdwardsOptions
from aeroelastic.aero.finite_state import FiniteStateModel
from aeroelastic.aero.frequency_response import flap_response
from aeroelastic.aero.model import FrequencyModel, Model, Setting, StateSpaceModel, per_speed
from aeroelastic.aero.motion import Coefficients, Motion
from aeroelastic.aero.surroundings.wrapper import Wrapper
from aeroelastic.aero.wing import correction
from aeroelastic.aero.wing.loading import Loading, prandtl_glauert, surface_loading
from aeroelastic.aero.wing.planform import MountedWing, Wing
from aeroelastic.aero.wing.strips import OnStrips, evenly_loaded
from aeroelastic.aero.wing.surface import HIGHEST_MACH, surface_of, surface_warnings
from aeroelastic.arrays import Array, ComplexArray
from aeroelastic.kernels.cache import fingerprint, stored

NOTABLE_FIT_ERROR = 0.02
_MACHS = np.tanh(np.linspace(0.0, atanh(HIGHEST_MACH), 16))
_LOADS = ("lift", "moment", "hinge")


class _Plate(NamedTuple):
    """A flat plate with the wake that a model has."""

    kind: type[FiniteStateModel]
    options: Any

    def model(self, setting: Setting) -> FiniteStateModel:
        return self.kind("a flat plate", setting, self.options)


def _plate_of(model: Model) -> _Plate:
    if not isinstance(model, FiniteStateModel):
        return _Plate(Edwards, EdwardsOptions())
    return _Plate(
        type(model), model.Options(**{key: value for key, value in model.options if key != "lift_slope"})
    )


def _fits(wing: MountedWing, plate: _Plate) -> Array:
    """For each Mach number, the loading and then the correction's terms, in one row."""
    surface, rows = surface_of(wing.planform, wing.hinge), []
    section = plate.model(Setting(1.0, 1.0, Airfoil(naca="0012")))
    for mach in _MACHS.tolist():
        loading = surface_loading(wing, mach)
        strips = evenly_loaded(section, wing, loading, prandtl_glauert(mach))
        terms = correction.fitted_terms(surface.response, flap_response(strips, 1.0), mach)
        rows.append(np.concatenate([each.ravel() for each in (*loading, terms)]))
    return np.array(rows)


@lru_cache(maxsize=64)
def _fits_by_mach(wing: MountedWing, plate: _Plate) -> Any:
    key = wing, plate, fingerprint(plate.kind.__module__)
    return CubicSpline(np.arctanh(_MACHS) ** 2, stored(__name__, key, partial(_fits, wing, plate)))


def _shape_alone(wing: MountedWing) -> MountedWing:
    """Wings that differ in nothing else share their fits."""
    keys = {key: getattr(wing.table, key) for key in ("planform", "taper_ratio", "strips")}
    return MountedWing(Wing(**keys), wing.aspect_ratio, wing.hinge)


class OnSurface(Wrapper):
    """Strips with the surface's steady loading, and the correction that gives them its unsteady loads."""

    inner: OnStrips

    def __init__(self, section: StateSpaceModel, wing: MountedWing) -> None:
        # The surface holds the effects of compressibility, so the strips need no waves of their own.
        section = section.incompressible_twin() or section
        self.section, self.wing, self._plate = section, wing, _plate_of(section)
        self._by_mach = _fits_by_mach(_shape_alone(wing), self._plate)
        self._loads = (2 if wing.hinge is None else 3) * _has_apparent_mass(section)
        lags = range(1, correction.LAGS + 1)
        names = tuple(f"surface_{load}_{lag}" for load in _LOADS[: self._loads] for lag in lags)
        super().__init__(OnStrips(section, wing, self._loading), names)
        self.compressible = self.depends_on_speed = True
        self.takes_flap = section.takes_flap

    def around(self, inner: StateSpaceModel) -> Self:
        assert isinstance(inner, OnStrips)
        return type(self)(inner.inner, self.wing)

    @per_speed
    def _fit(self, speed: float) -> tuple[Loading, Array]:
        count, mach = self.wing.table.strips, min(self.section.mach(speed), HIGHEST_MACH)
        row = self._by_mach(atanh(mach) ** 2)
        size = count * (count + 2)
        loading = row[:size].reshape(-1, count)
        return Loading(loading[:count], *loading[count:]), row[size:].reshape(3, -1, 3)[: self._loads]

    def _loading(self, speed: float) -> tuple[Loading, float]:
        section = self.section
        knows_mach = section.compressible or section.uses_constants
        gain = 1.0 if knows_mach else prandtl_glauert(min(section.mach(speed), HIGHEST_MACH))
        return self._fit(speed)[0], gain

    @per_speed
    def _equations(self, speed: float) -> AirEquations:
        air = self.inner.equations(speed)
        parameters = correction.Parameters.pack(
            inner=air.link,
            inner_states=len(self.inner.state_names),
            loads=self._loads,
            semichord=self.setting.semichord,
            lag_rates=correction.LAG_RATES,
            terms=self._fit(speed)[1],
        )
        return AirEquations(correction.kernel, parameters, air.resets, air.rates_use_acceleration, air)

    def equations(self, speed: float) -> AirEquations:
        return self._equations(speed)

    def settled(self, speed: float, pitch: float, flap_incidence: float = 0.0) -> Array:
        lags = correction.settled_lags(self._fit(speed)[1], pitch, flap_incidence)
        return np.concatenate([self.inner.settled(speed, pitch, flap_incidence), lags])

    def still_air(self) -> FrequencyModel:
        return HarmonicSurface(Theodorsen(self.name, self.setting, Theodorsen.Options()), self.wing)

    def fit_and_source(self) -> tuple[StateSpaceModel, FrequencyModel] | None:
        return (
            (OnSurface(self._plate.model(self.setting), self.wing), self.still_air()) if self._loads else None
        )

    def fit_error(self, speed: float, reduced_frequency: float) -> float:
        """The largest miss of a flat plate's loads, as a share of those of the surface in the same motion."""
        k, size = np.array([max(reduced_frequency, 1e-6)]), 2 if self.wing.hinge is None else 3
        fitted = flap_response(OnSurface(self._plate.model(self.setting), self.wing), speed)(k)
        exact = surface_of(self.wing.planform, self.wing.hinge).response(k, self.mach(speed))
        misses, loads = (np.linalg.norm(each[0, :size, :size], axis=0) for each in (fitted - exact, exact))
        return float((misses / loads).max())

    def further_warnings(self, speed: float, reduced_frequency: float) -> list[str]:
        lines = super().further_warnings(speed, reduced_frequency)
        lines += surface_warnings(self.mach(speed), reduced_frequency)
        if not self._loads:
            lines.append(
                f"'{self.name}' has no apparent mass, so it takes only the steady loading of the lifting "
                "surface. For its unsteady loads, choose 'edwards'."
            )
        elif (error := self.fit_error(speed, reduced_frequency)) > NOTABLE_FIT_ERROR:
            lines.append(
                f"At k = {reduced_frequency:.3g} and Mach {self.mach(speed):.2g}, the wing's states miss the "
                f"lifting surface's loads by {100.0 * error:.0f} %. `flutter --aero theodorsen` takes them "
                "directly."
            )
        return lines


def _has_apparent_mass(model: StateSpaceModel) -> bool:
    """A model without it is no theory of unsteady attached flow, and the correction would mend nothing."""
    speed = 0.1 * model.setting.speed_of_sound
    air = model.equations(speed)
    held = model.settled(speed, 0.0), np.full(len(air.resets), -1.0)
    return (
        len({air.evaluate(Motion(speed, plunge_acceleration=each), *held)[0].cl for each in (0.0, speed)}) > 1
    )


class HarmonicSurface(FrequencyModel):
    """The lifting surface's own loads, which are to a wing what Theodorsen's are to a section."""

    compressible = takes_flap = True

    def __init__(self, section: FrequencyModel, wing: MountedWing) -> None:
        super().__init__(section.name, section.setting, section.options)
        self.wing, self._surface = wing, surface_of(wing.planform, wing.hinge)
        self.in_time = OnSurface(_plate_of(section).model(section.setting), wing)

    def response(self, reduced_frequency: Array | float, speed: float) -> ComplexArray:
        return self.flap_response(np.asarray(reduced_frequency, dtype=float), speed)[..., :2, :2]

    def flap_response(self, reduced_frequency: Array, speed: float) -> ComplexArray:
        return self._surface.response(reduced_frequency, self.mach(speed))

    def still_air(self) -> FrequencyModel:
        return self

    def steady_loads(self, speed: float, pitch: float, flap_incidence: float = 0.0) -> Coefficients:
        return self.in_time.steady_loads(speed, pitch, flap_incidence)

    def further_warnings(self, speed: float, reduced_frequency: float) -> list[str]:
        return self.wing.warnings() + surface_warnings(self.mach(speed), reduced_frequency)
