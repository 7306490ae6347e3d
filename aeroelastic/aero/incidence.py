"""The rate of change of incidence."""

from aeroelastic.kernels.jit import jit


@jit
def incidence_rate(speed: float, pitch_rate: float, plunge_rate: float, plunge_acceleration: float) -> float:
    """α̇ at the quarter chord, in a steady stream."""
    return pitch_rate + speed * plunge_acceleration / (speed**2 + plunge_rate**2)
