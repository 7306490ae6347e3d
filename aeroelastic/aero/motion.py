"""What every aerodynamic model sees, and what it returns."""

from math import atan, cos, sin, sqrt
from typing import NamedTuple

from aeroelastic.kernels.jit import jit


class Motion(NamedTuple):
    """The motion of the quarter-chord point. Plunge is positive down and pitch nose up; SI and radians."""

    speed: float
    pitch: float = 0.0
    """The angle of the chord to the stream, with any preset."""
    pitch_rate: float = 0.0
    pitch_acceleration: float = 0.0
    plunge: float = 0.0
    plunge_rate: float = 0.0
    plunge_acceleration: float = 0.0
    incidence_trend: float = 0.0
    """Its sign tells stall models whether incidence is increasing: α̇ if prescribed, else the pitch rate."""
    time: float = 0.0
    speed_rate: float = 0.0
    induced: float = 0.0
    """An angle added to the effective incidence after the wake's lags: a gust through Küssner's lag."""
    induced_rate: float = 0.0
    flap_incidence: float = 0.0
    """A flap's downwash as an angle. A model that takes a flap adds it to the section's, before the wake."""
    flap_incidence_rate: float = 0.0


class Coefficients(NamedTuple):
    """Loads over ½ρV²c, and over ½ρV²c² for the moment."""

    cl: float
    """Lift, across the stream."""
    cd: float
    cn: float
    """Normal force. Its lever carries the moment to the elastic axis."""
    cc: float
    """Chord force, positive forward."""
    cm: float
    """Moment about the quarter chord, nose up."""
    incidence: float
    """At the quarter chord."""
    separation: float
    """The separation point as a fraction of the chord; 1 is attached."""
    impulsive: float = 0.0
    """The part of the lift that carries no circulation, and so trails no wake from a wing."""
    circulatory: float = 0.0
    """The lift of the circulation if the flow were attached. It gives a flap's hinge moment."""


NO_MOTION = Motion(0.0)


@jit
def incidence_of(motion: Motion) -> float:
    """The angle of attack at the quarter chord."""
    return motion.pitch + atan(motion.plunge_rate / motion.speed)


@jit
def incidence_rate(speed: float, pitch_rate: float, plunge_rate: float, plunge_acceleration: float) -> float:
    """α̇ at the quarter chord, in a steady stream."""
    return pitch_rate + speed * plunge_acceleration / (speed**2 + plunge_rate**2)


@jit
def small_angle_incidence(motion: Motion) -> float:
    return motion.pitch + motion.plunge_rate / motion.speed


@jit
def small_angle_coefficients(cl: float, cm: float, motion: Motion, impulsive: float = 0.0) -> Coefficients:
    """The loads of a linear theory, in which lift and normal force are one."""
    return Coefficients(
        cl=cl,
        cd=0.0,
        cn=cl,
        cc=0.0,
        cm=cm,
        incidence=small_angle_incidence(motion),
        separation=1.0,
        impulsive=impulsive,
        circulatory=cl - impulsive,
    )


@jit
def resolve_forces(
    cn: float,
    cc: float,
    cm: float,
    cd0: float,
    separation: float,
    motion: Motion,
    impulsive: float = 0.0,
    apparent: float = 0.0,
    circulatory: float = 0.0,
) -> Coefficients:
    """Lift across the stream, and drag along the relative wind, from the normal and chord forces.

    `impulsive` is a part of `cn`. `apparent` is a further normal force that joins the mass matrix, and so is
    not turned with the chord.
    """
    cosine, sine = cos(motion.pitch), sin(motion.pitch)
    lift, drag = cn * cosine + cc * sine, cn * sine - cc * cosine
    # Turning by the plunge angle gives C_N sin α − C_C cos α without two more trigonometric calls.
    slope = motion.plunge_rate / motion.speed
    drag = (drag + slope * lift) / sqrt(1.0 + slope * slope)
    return Coefficients(
        cl=lift + apparent,
        cd=cd0 + drag,
        cn=cn + apparent,
        cc=cc,
        cm=cm,
        incidence=incidence_of(motion),
        separation=separation,
        impulsive=impulsive * cosine + apparent,
        circulatory=circulatory,
    )
