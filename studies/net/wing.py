"""The routes on a wing: the fitted states against the surface itself, and speed against density."""

from collections.abc import Iterator
from math import inf, isclose

import numpy as np

import aeroelastic as ae
from aeroelastic.case.schema import model_of, structure_of
from aeroelastic.solvers.stability.boundary import find_boundary
from studies.net import linear

MODELS = {"edwards": 0.8, "beddoes-leishman-linear": 0.2}
WINGS = (
    {"aspect_ratio": 2.0, "mount": "wall"},
    {"aspect_ratio": 1.5, "strips": 4},
    {"aspect_ratio": 8.0, "taper_ratio": 0.4, "tip_twist_deg": -2.0},
    {"aspect_ratio": 25.0, "planform": "elliptic"},
)
"""Few, since each planform's table takes seconds."""
SAME_SPEED, SAME_DAMPING = 0.01, 0.002
"""The fit may move a shallow crossing farther, so long as the damping ratio there is this near zero."""


def on_a_wing(case: ae.Case, seed: int) -> ae.Case:
    return case.updated({"wing": WINGS[seed % len(WINGS)]} | ({"flap.hinge": 0.6} if case.flap else {}))


def check(case: ae.Case) -> Iterator[str]:
    """Each fault found."""
    result = ae.flutter(case)
    yield from linear.curves_show_no_earlier_flutter(result)
    yield from linear.roots_agree_with_the_boundary(case, result)
    yield from linear.small_motion_follows_the_roots(case, result)
    yield from the_density_search_finds_the_same_point(case, result)
    if case.aero.model == "edwards" and not any("states miss" in line for line in result.warnings):
        yield from the_states_follow_the_surface(case, result)


def the_states_follow_the_surface(case: ae.Case, result: ae.FlutterResult) -> Iterator[str]:
    exact = find_boundary(case, model_of(case, "theodorsen"))
    if not isclose(result.divergence_speed or inf, exact.divergence_speed or inf, rel_tol=1e-3):
        yield f"the states diverge at {result.divergence_speed}, and the surface at {exact.divergence_speed}"
    speeds = result.flutter_speed or inf, exact.flutter_speed or inf
    if isclose(*speeds, rel_tol=SAME_SPEED) or min(speeds) > (result.divergence_speed or inf):
        return
    for speed in np.linspace(min(speeds), min(max(speeds), result.ceiling), 5).tolist():
        fitted, direct = ae.linearise(case, speed).roots, exact.spectrum.at(speed)
        ratios = [
            np.nanmax(each[each.imag > 0.0].real / np.abs(each[each.imag > 0.0])) for each in (fitted, direct)
        ]
        if max(ratios) > SAME_DAMPING:
            yield f"the states flutter at {speeds[0]:.6g} m/s, and the surface at {speeds[1]:.6g}"
            return


def the_density_search_finds_the_same_point(case: ae.Case, result: ae.FlutterResult) -> Iterator[str]:
    """Or else one in thinner air, at which the search in speed has a crossing too."""
    if not result.flutter_mach or result.flutter_mach < 1e-3 or result.flutter_speed <= result.speeds[0]:
        return
    (point,) = ae.flutter_at_mach(case, result.flutter_mach).points
    if point.density and isclose(point.density, case.air.density, rel_tol=1e-4):
        return
    if not point.density or point.density > case.air.density:
        yield f"at Mach {point.mach:.4g} the density search gives {point.density}, not {case.air.density}"
        return
    mass = case.section.masses(case.air.density)[0]
    roots = ae.linearise(
        case.updated({"section.mass": mass, "air.density": point.density}), point.speed
    ).roots
    if np.abs(roots - 2j * np.pi * point.frequency_hz).min() > 1e-4 * structure_of(case).lower_frequency:
        yield f"at Mach {point.mach:.4g} there is no neutral root in the air that the density search gives"
