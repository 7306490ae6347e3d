"""A model driven by a prescribed motion.

As an ODE, the states are the sine and cosine of the phase and then the air's. Carrying the phase as states
makes the forcing of the stiff lags linear, so that the compiled integrator follows it exactly.
"""

from math import copysign, cos, pi, sin

import numpy as np

from aeroelastic.aero.air_kernel import call_air
from aeroelastic.aero.model import StateSpaceModel
from aeroelastic.aero.motion import Coefficients, Motion, incidence_rate
from aeroelastic.arrays import Array
from aeroelastic.kernels.jit import jit
from aeroelastic.kernels.linking import Link
from aeroelastic.kernels.piecewise import Piecewise, link_piecewise, piecewise_at
from aeroelastic.kernels.record import Record
from aeroelastic.system.ode import State, SwitchedODE, ode_kernel
from aeroelastic.system.prescribed import History, Sinusoid

SINE, COSINE, PHASE_STATES = range(3)
AT_REST_TREND = 1e-8
"""A section that has stopped counts as rising, whichever way it came, and so returns to the steady curve."""


class Parameters(Record):
    air: Link
    speed: float
    axis_offset: float
    time_scale: float
    start_time: float
    frequency: float
    mean: float
    pitch_sine: float
    plunge_sine: float
    plunge_cosine: float
    pitch: Piecewise
    plunge: Piecewise


@jit
def _motion(p: Parameters, time: float, sine: float, cosine: float) -> Motion:
    pitch, pitch_rate, pitch_acceleration = piecewise_at(p.pitch, time)
    pitch += p.mean + p.pitch_sine * sine
    pitch_rate += p.frequency * p.pitch_sine * cosine
    pitch_acceleration -= p.frequency**2 * p.pitch_sine * sine
    plunge, plunge_rate, plunge_acceleration = piecewise_at(p.plunge, time)
    swing = p.plunge_sine * sine + p.plunge_cosine * cosine
    plunge += swing - p.axis_offset * pitch
    plunge_rate += (
        p.frequency * (p.plunge_sine * cosine - p.plunge_cosine * sine) - p.axis_offset * pitch_rate
    )
    plunge_acceleration -= p.frequency**2 * swing + p.axis_offset * pitch_acceleration
    # Models use the trend as a guard, which must be of order one to be located.
    trend = p.time_scale * incidence_rate(p.speed, pitch_rate, plunge_rate, plunge_acceleration)
    return Motion(
        speed=p.speed,
        pitch=pitch,
        pitch_rate=pitch_rate,
        pitch_acceleration=pitch_acceleration,
        plunge=plunge,
        plunge_rate=plunge_rate,
        plunge_acceleration=plunge_acceleration,
        incidence_trend=trend + AT_REST_TREND * pitch,
        time=p.start_time + time,
        speed_rate=0.0,
        induced=0.0,
        induced_rate=0.0,
        flap_incidence=0.0,
        flap_incidence_rate=0.0,
    )


@ode_kernel
def kernel(p: Parameters, time: float, y: Array, sides: Array, rates: Array, guards: Array) -> Coefficients:
    rates[SINE], rates[COSINE] = p.frequency * y[COSINE], -p.frequency * y[SINE]
    motion = _motion(p, time, y[SINE], y[COSINE])
    return call_air(p.air, motion, y[PHASE_STATES:], sides, rates[PHASE_STATES:], guards)


class Drive:
    """A motion at one speed, against a run's own time.

    A sinusoid starts at rest, at the extreme of pitch nearer zero: there the air settles soonest. Its phase
    is ω times `Motion.time`, which therefore starts below zero.
    """

    def __init__(self, speed: float, motion: Sinusoid | History) -> None:
        self.speed, self.motion, self.start_phase = speed, motion, 0.0
        keys: dict[str, object]
        if isinstance(motion, Sinusoid):
            self.start_phase = -pi + copysign(pi / 2.0, motion.mean * motion.amplitude)
            self.held_pitch = motion.mean + motion.amplitude * sin(self.start_phase)
            keys = {
                "start_time": self.start_phase / motion.frequency_rad_s,
                "frequency": motion.frequency_rad_s,
                "mean": motion.mean,
                "pitch_sine": motion.amplitude,
                "plunge_sine": motion.plunge_amplitude * cos(motion.plunge_phase),
                "plunge_cosine": motion.plunge_amplitude * sin(motion.plunge_phase),
            }
        else:
            self.held_pitch = motion.held_pitch
            keys = {"pitch": link_piecewise(motion.pitch), "plunge": link_piecewise(motion.plunge)}
        self._parameters = Parameters.pack(
            speed=speed, axis_offset=motion.axis_offset, time_scale=motion.period / (2.0 * pi), **keys
        )
        self._frequency = float(self._parameters.frequency)

    def at(self, time: float) -> Motion:
        phase = self.start_phase + self._frequency * time
        return _motion(self._parameters, time, sin(phase), cos(phase))

    def held(self) -> Motion:
        """The section at rest before the motion starts."""
        first = self.at(0.0)
        plunge = first.plunge + self.motion.axis_offset * (first.pitch - self.held_pitch)
        return Motion(float(self.speed), pitch=float(self.held_pitch), plunge=plunge, time=first.time)

    def ode(self, model: StateSpaceModel, period: float, scale: float) -> tuple[SwitchedODE, State]:
        """The equations and their start. Errors in the air's states are measured against `scale`."""
        air = model.equations(self.speed)
        self._parameters.air = air.link
        y = np.empty(PHASE_STATES + len(model.state_names))
        y[SINE], y[COSINE] = sin(self.start_phase), cos(self.start_phase)
        y[PHASE_STATES:] = model.settled(self.speed, self.held_pitch)
        scales = np.full(y.size, scale)
        scales[:PHASE_STATES] = 1.0
        resets = np.array([each + PHASE_STATES if each >= 0 else -1 for each in air.resets], dtype=np.int64)
        period = min(period, model.shortest_period, model.forcing_period(self.speed) or np.inf)
        ode = SwitchedODE(kernel.link(self._parameters), resets, scales, period, owns=(self, air))
        return ode, ode.state(y)
