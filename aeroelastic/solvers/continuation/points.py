"""The entries of a bifurcation diagram, as users see them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import degrees
from typing import Any

import numpy as np

from aeroelastic.arrays import ComplexArray
from aeroelastic.solvers.continuation.shooting import Orbit
from aeroelastic.solvers.settling.settled import amplitude_fields
from aeroelastic.structure.coordinate import PITCH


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
    flap_amplitude_deg: float | None
    frequency_hz: float
    dominant_frequency_hz: float
    reduced_speed: float | None
    trivial_multiplier_error: float
    """How far the multiplier along the orbit lies from 1: a check on all the others."""
    artefact: bool
    amplitudes: Mapping[str, float] = field(repr=False)
    """Of every coordinate that can move."""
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
    flap_amplitude_deg: float | None = None
    frequency_hz: float = 0.0
    dominant_frequency_hz: float = 0.0
    artefact: bool = False
    amplitudes: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Equilibrium:
    curve: int
    speed: float
    twist_deg: float
    plunge: float
    flap_deg: float | None = None
    stable: bool
    """By its eigenvalues, which do not decide if it is `stalled`."""
    stalled: bool


def orbit_keys(orbit: Orbit) -> dict[str, Any]:
    """The fields that cycles and bifurcations share."""
    return {
        "speed": orbit.speed,
        **amplitude_fields(orbit.structure, orbit.amplitudes),
        "pitch_mean_deg": degrees(orbit.structure.of(PITCH, orbit.flow.samples.states).mean()),
        "frequency_hz": 1.0 / orbit.period,
        "dominant_frequency_hz": orbit.dominant_frequency_hz,
    }


def cycle_of(orbit: Orbit, branch: int, artefact: bool) -> Cycle:
    return Cycle(
        **orbit_keys(orbit),
        branch=branch,
        stable=orbit.is_stable,
        pitch_min_deg=degrees(orbit.structure.of(PITCH, orbit.extremes[0])),
        pitch_max_deg=degrees(orbit.structure.of(PITCH, orbit.extremes[1])),
        reduced_speed=orbit.structure.reduced_speed(orbit.speed),
        trivial_multiplier_error=abs(orbit.trivial_multiplier - 1.0),
        artefact=artefact,
        multipliers=np.append(orbit.trivial_multiplier, orbit.multipliers),
    )
