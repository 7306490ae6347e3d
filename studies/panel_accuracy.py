"""The panel method against exact solutions: Kármán-Trefftz, Wagner and Theodorsen.

These need motions that no analysis prescribes, so the model is stepped directly. Chord and speed are 1.
Run with `python -m studies.panel_accuracy`.
"""

import numpy as np

import aeroelastic as ae
from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.model import Setting
from aeroelastic.aero.motion import Coefficients, Motion
from aeroelastic.aero.panel.model import Panel, PanelOptions

SMALL = 1e-3
REFINED = {"panels": 160, "steps_per_period": 200}


def panel(shape, **options):
    airfoil = Airfoil(naca=shape) if isinstance(shape, str) else shape
    return Panel("panel", Setting(0.5, 340.3, airfoil), PanelOptions(**options))


def drive(model, motion, step, steps, *, held=None):
    """The loads at steps 1, 2, … of `motion(time)`, and the stepper."""
    stepper, _ = model.start(held or motion(0.0), step)
    loads = []
    for time in step * np.arange(1, steps + 1):
        loads.append(stepper.trial(motion(time)))
        stepper.commit()
    return Coefficients(*np.transpose(loads)), stepper


def sinusoid(k, *, pitch=0.0, plunge=0.0, mean=0.0, pivot=0.25):
    def motion(time):
        sine, cosine = np.sin(2 * k * time), np.cos(2 * k * time)
        wave = np.array([sine, 2 * k * cosine, -4 * k * k * sine])
        return Motion(1.0, *(pitch * wave + [mean, 0, 0]), *(plunge + (0.25 - pivot) * pitch) * wave)

    return motion


def first_harmonic(model, k, **amplitudes):
    """Complex lift and leading-edge moment of the settled cycle, with the motion's own phase at zero."""
    steps = round(np.pi / k / model.time_step(1.0, np.pi / k))
    cycles = max(4, round(10 * k))
    loads, _ = drive(model, sinusoid(k, **amplitudes), np.pi / k / steps, steps * cycles, held=Motion(1.0))
    wave = 2j / steps * np.exp(-2j * np.pi * np.arange(1, steps + 1) / steps)
    return np.array([loads.cl, loads.cm - loads.cn / 4])[:, -steps:] @ wave


def karman_trefftz(centre=-0.1 + 0.1j, edge_angle_deg=10):
    """The airfoil mapped from a circle through 1, and its exact lift against incidence."""
    power = 2 - edge_angle_deg / 180
    circle = centre + (1 - centre) * np.exp(1j * np.linspace(0, 2 * np.pi, 801))
    ratio = ((circle - 1) / (circle + 1)) ** power
    z = power * (1 + ratio) / (1 - ratio)
    slope = 8 * np.pi * abs(1 - centre) / np.ptp(z.real)
    airfoil = Airfoil(outline=np.column_stack([z.real, z.imag]).tolist())
    return airfoil, lambda alpha: slope * np.sin(alpha - np.angle(1 - centre))


def steady_error(panels, **shape):
    airfoil, exact = karman_trefftz(**shape)
    alpha = np.radians(5)
    return panel(airfoil, panels=panels).start(Motion(1.0, alpha), 0.1)[1].cl / exact(alpha) - 1


def wagner_error(panels, step):
    """The largest relative error from one chord of travel to twenty."""
    model = panel("0001", panels=panels)
    loads, _ = drive(model, lambda _: Motion(1.0, SMALL), step, round(20 / step), held=Motion(1.0))
    chords = step * np.arange(1, loads.cl.size + 1)
    return np.abs(loads.cl / (2 * np.pi * SMALL * ae.wagner(2 * chords)) - 1)[chords >= 1].max()


def theodorsen_error(k, **options):
    """The largest relative error in amplitude, and in phase in degrees, over both loads and both motions."""
    circulatory = 2 * np.pi * ae.theodorsen(k)
    exact = {
        "pitch": (circulatory * (1 + 1j * k) + np.pi * k * (1j - k / 2), np.pi * k * (3 * k / 16 - 0.5j)),
        "plunge": (2 * k * (1j * circulatory - np.pi * k), np.pi * k * k / 2),
    }
    model = panel("0001", **options)
    ratios = [
        first_harmonic(model, k, **{motion: SMALL}) / SMALL / [lift, moment - lift / 4]
        for motion, (lift, moment) in exact.items()
    ]
    return np.abs(np.abs(ratios) - 1).max(), np.abs(np.angle(ratios, deg=True)).max()


def thick_lift(k, **options):
    """The complex lift of a NACA 0012 per radian of pitch, for which there is no exact solution."""
    return first_harmonic(panel("0012", **options), k, pitch=SMALL)[0] / SMALL


if __name__ == "__main__":
    for panels in (20, 40, 80, 160, 320):
        print(f"Kármán-Trefftz lift, {panels} panels: {steady_error(panels):+.3%}")
    for panels, step in ((80, 0.1), (160, 0.02)):
        print(f"Wagner, {panels} panels, step {step}: {wagner_error(panels, step):.2%}")
    for options in ({}, REFINED):
        for k in (0.1, 0.2, 0.3, 0.5, 0.7, 1.0):
            amplitude, phase = theodorsen_error(k, **options)
            print(f"Theodorsen, k = {k}, {options or 'defaults'}: {amplitude:.2%}, {phase:.2f}°")
    for k in (0.2, 1.0):
        for options in ({"panels": 320}, {"steps_per_period": 400}, {"steps_per_period": 1600}):
            change = thick_lift(k, **options) / thick_lift(k)
            print(
                f"NACA 0012, k = {k}, {options}: {abs(change) - 1:+.2%}, {np.angle(change, deg=True):+.2f}°"
            )
    for k, pitch_deg in ((0.3, 5), (0.2, 20), (1.0, 17)):
        motion = sinusoid(k, pitch=np.radians(pitch_deg))
        whole, *merged = (
            drive(panel("0012", wake_merging=merging), motion, np.pi / k / 100, 2000)[0].cl
            for merging in (0.0, 0.1, 0.05)
        )
        errors = np.abs(merged - whole).max(axis=1) / np.abs(whole).max()
        print(f"merging at 0.1 and 0.05, ±{pitch_deg}° at k = {k}: {errors[0]:.3%}, {errors[1]:.3%}")
    for name in ("hodges-pierce", "wind-tunnel", "lightly-damped", "lee-cubic", "naca-496", "bristol"):
        case = ae.load_case(name).updated({"aero.airfoil": "naca0001"})
        exact, *speeds = (ae.flutter(case, aero=aero).speed for aero in ("theodorsen", "panel", "axiomatic"))
        errors = ", ".join(f"{speed:.3f} ({speed / exact - 1:+.2%})" for speed in speeds)
        print(f"{name}: flutter at {exact:.3f} m/s; panel and axiomatic {errors}")
