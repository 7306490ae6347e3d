"""Theodorsen's incompressible loads about the quarter chord, in the parts that several models share."""

from math import pi

from aeroelastic.aero.motion import Motion
from aeroelastic.kernels.jit import jit

JONES_WEIGHTS = (0.165, 0.335)
JONES_RATES = (0.0455, 0.3)
"""R. T. Jones's fit of Wagner's function, 1 − Σ weight·exp(−rate·s), with s in semichords of travel."""
KUSSNER_WEIGHTS = (0.5, 0.5)
KUSSNER_RATES = (0.13, 1.0)
"""The same for Küssner's function."""


@jit
def reduced_pitch_rate(semichord: float, motion: Motion) -> float:
    """q = cθ̇/V."""
    return 2.0 * semichord * motion.pitch_rate / motion.speed


@jit
def downwash_angle(semichord: float, motion: Motion) -> float:
    """The small-angle incidence at three-quarter chord, which sets the circulation."""
    own = motion.pitch + (motion.plunge_rate + semichord * motion.pitch_rate) / motion.speed
    return own + motion.flap_incidence


@jit
def pitch_rate_loads(semichord: float, motion: Motion) -> tuple[float, float]:
    """The non-circulatory C_N and C_M that come from the pitch rate."""
    q = reduced_pitch_rate(semichord, motion)
    return pi * q / 2.0, -pi * q / 4.0


@jit
def apparent_mass_loads(semichord: float, motion: Motion) -> tuple[float, float]:
    """The C_N and C_M that come from accelerations, the stream's own among them."""
    factor = pi * semichord / motion.speed**2
    heave = motion.plunge_acceleration + motion.speed_rate * motion.pitch
    turn = semichord * motion.pitch_acceleration
    return factor * (heave + turn / 2.0), -factor * (heave / 4.0 + 3.0 * turn / 16.0)


@jit
def stream_stretch(motion: Motion) -> float:
    """V̇/V. The air remembers velocities, so an angle that it holds shrinks at this rate."""
    return motion.speed_rate / motion.speed
