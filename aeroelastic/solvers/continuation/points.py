"""The entries of a bifurcation diagram, as users see them."""

from dataclasses import dataclass, field
from math import degrees
from typing import Any

import numpy as np

from aeroelastic.arrays import ComplexArray
from aeroelastic.solvers.continuation.shooting import Orbit
from aeroelastic.system.coupling import PITCH


@dataclass(frozen=True, kw_only=True, eq=False)
class Cycle:
    """A periodic orbit."""

    branch: int
    speed: float
    stable: bool
    pitch_amplitude_deg: float
    pitch_mean_deg: float
    pitch_min_deg: float
    pitch_max_deg: float
    plunge_amplitude: float
    frequency_hz: float
    dominant_frequency_hz: float
    trivial_multiplier_error: float
    """How far the multiplier along the orbit lies from 1: a check on all the others."""
    artefact: bool
    multipliers: ComplexArray = field(repr=False)
    """Floquet's, the trivial one first and then the largest."""


@dataclass(frozen=True, kw_only=True)
class Bifurcation:
    kind: str
    """hopf, fold, period-doubling, symmetry-breaking, branch-point, torus, divergence or equilibrium-fold."""
    speed: float
    criticality: str | None = None
    """Of a Hopf point: subcritical or supercritical."""
    branch: int | None = None
    pitch_amplitude_deg: float = 0.0
    pitch_mean_deg: float = 0.0
    plunge_amplitude: float = 0.0
    frequency_hz: float = 0.0
    dominant_frequency_hz: float = 0.0
    artefact: bool = False


@dataclass(frozen=True, kw_only=True)
class Equilibrium:
    curve: int
    speed: float
    twist_deg: float
    plunge: float
    stable: bool
    """By its eigenvalues, which do not decide if it is `stalled`."""
    stalled: bool


def orbit_keys(orbit: Orbit) -> dict[str, Any]:
    """The fields that cycles and bifurcations share."""
    return {
        "speed": orbit.speed,
        "pitch_amplitude_deg": degrees(orbit.amplitudes[1]),
        "pitch_mean_deg": degrees(orbit.flow.samples.states[:, PITCH].mean()),
        "plunge_amplitude": orbit.amplitudes[0],
        "frequency_hz": 1.0 / orbit.period,
        "dominant_frequency_hz": orbit.dominant_frequency_hz,
    }


def cycle_of(orbit: Orbit, branch: int, artefact: bool) -> Cycle:
    return Cycle(
        **orbit_keys(orbit),
        branch=branch,
        stable=orbit.is_stable,
        pitch_min_deg=degrees(orbit.pitch_range[0]),
        pitch_max_deg=degrees(orbit.pitch_range[1]),
        trivial_multiplier_error=abs(orbit.trivial_multiplier - 1.0),
        artefact=artefact,
        multipliers=np.append(orbit.trivial_multiplier, orbit.multipliers),
    )
